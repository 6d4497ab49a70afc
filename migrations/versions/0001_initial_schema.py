"""The initial schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

V_RUNS = """
CREATE VIEW v_runs AS
SELECT r.id AS run_id, r.name AS run, r.date, r.sample,
       c.name AS column_name, ph.name AS phase, ph.phase_class,
       c.packed, c.length_m, c.diameter_mm, c.film_um,
       p.name AS program, p.oven, p.isothermal_c, p.gas, p.flow_ml_min, p.inlet, p.gauge,
       r.hold_up_min, r.series IS NOT NULL AS standards,
       CASE WHEN r.series IS NULL THEN l.name ELSE r.name END AS ladder,
       coalesce(r.series, l.series) AS series,
       coalesce(s.citation, f.name) AS source, f.name AS file, f.sha256
FROM run r
JOIN gc_column c ON c.id = r.column_id
JOIN phase ph ON ph.id = c.phase_id
JOIN program p ON p.id = r.program_id
LEFT JOIN run l ON l.id = r.ladder_id
LEFT JOIN source s ON s.id = r.source_id
LEFT JOIN original_file f ON f.id = r.file_id
"""

V_INDICES = """
CREATE VIEW v_indices AS
SELECT co.name AS compound, co.cas, co.derivative,
       i.retention_index, i.uncertainty, st.series, st.method, i.flags,
       k.number AS peak, k.time_min, k.temperature_c, k.area,
       k.marker_index IS NOT NULL AS marker,
       r.phase, r.phase_class, r.column_name, r.program, r.oven, r.isothermal_c,
       r.run_id, r.run, r.date, r.ladder, r.source
FROM peak_index i
JOIN index_set st ON st.run_id = i.run_id AND st.options = i.options
JOIN peak k ON k.run_id = i.run_id AND k.number = i.number
JOIN v_runs r ON r.run_id = i.run_id
LEFT JOIN compound co ON co.id = k.compound_id
WHERE i.options = 'default'
"""

V_LITERATURE = """
CREATE VIEW v_literature AS
SELECT co.name AS compound, co.cas, co.derivative,
       r.retention_index, r.printed, r.deviation, r.count, r.series, r.method, r.predicted,
       ph.name AS phase, ph.phase_class, c.name AS column_name,
       coalesce(r.length_m, c.length_m) AS length_m,
       coalesce(r.diameter_mm, c.diameter_mm) AS diameter_mm,
       coalesce(r.film_um, c.film_um) AS film_um,
       coalesce(p.isothermal_c, r.temperature_c) AS isothermal_c,
       coalesce(p.oven, r.oven, r.oven_text) AS oven,
       coalesce(r.cited, s.citation) AS source, f.name AS file, r.file_row
FROM reported_index r
JOIN compound co ON co.id = r.compound_id
JOIN source s ON s.id = r.source_id
JOIN original_file f ON f.id = r.file_id
LEFT JOIN gc_column c ON c.id = r.column_id
LEFT JOIN phase ph ON ph.id = coalesce(r.phase_id, c.phase_id)
LEFT JOIN program p ON p.id = r.program_id
"""


def upgrade() -> None:

    op.create_table(
        "cached_result",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("slot", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("request", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("input_hash", sa.Text(), nullable=False),
        sa.Column("change_id", sa.Integer(), nullable=False),
        sa.Column("remarks", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("result", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_cached_result")),
        sa.UniqueConstraint("slot", name=op.f("uq_cached_result_slot")),
    )

    op.create_table(
        "change_log",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("time_utc", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject_id", sa.Integer()),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("before", sa.JSON(none_as_null=True)),
        sa.Column("after", sa.JSON(none_as_null=True)),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_change_log")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_change_log_kind_subject_id", "change_log", ["kind", "subject_id"])

    op.create_table(
        "compound",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("cas", sa.Text()),
        sa.Column("inchikey", sa.Text()),
        sa.Column("derivative", sa.Text()),
        sa.Column("identity", sa.Text(), nullable=False),
        sa.Column("notes", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_compound")),
        sa.UniqueConstraint("identity", name=op.f("uq_compound_identity")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_compound_cas", "compound", ["cas"])
    op.create_index("ix_compound_inchikey", "compound", ["inchikey"])
    op.create_index("ix_compound_key", "compound", ["key"])

    op.create_table(
        "original_file",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("size_bytes", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_original_file")),
        sa.UniqueConstraint("sha256", "name", name=op.f("uq_original_file_sha256_name")),
        sqlite_autoincrement=True,
    )

    op.create_table(
        "phase",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("phase_class", sa.Text()),
        sa.Column("polarity", sa.Double()),
        sa.Column("notes", sa.Text()),
        sa.CheckConstraint(
            "phase_class IN ('dimethyl', '5% phenyl', '35-50% phenyl', "
            "'cyanopropyl', 'wax', 'other')",
            name=op.f("ck_phase_phase_class"),
        ),
        sa.CheckConstraint("polarity > 0 AND polarity < 1e300", name=op.f("ck_phase_polarity")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_phase")),
        sa.UniqueConstraint("key", name=op.f("uq_phase_key")),
        sqlite_autoincrement=True,
    )

    op.create_table(
        "program",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("oven", sa.Text(), nullable=False),
        sa.Column("isothermal_c", sa.Double()),
        sa.Column("gas", sa.Text()),
        sa.Column("flow_ml_min", sa.Double()),
        sa.Column("inlet", sa.Text()),
        sa.Column("gauge", sa.Boolean()),
        sa.Column("constant_flow", sa.Boolean(), nullable=False),
        sa.Column("outlet", sa.Text()),
        sa.Column("outlet_pa", sa.Double()),
        sa.Column("ambient_pa", sa.Double()),
        sa.Column("notes", sa.Text()),
        sa.CheckConstraint(
            "(coalesce(outlet, '') = 'stated') = (outlet_pa IS NOT NULL)",
            name=op.f("ck_program_stated_outlet"),
        ),
        sa.CheckConstraint("gas IN ('He', 'H2', 'N2', 'Ar')", name=op.f("ck_program_gas")),
        sa.CheckConstraint(
            "outlet IN ('ambient', 'vacuum', 'stated')", name=op.f("ck_program_outlet")
        ),
        sa.CheckConstraint("(inlet IS NULL) = (gauge IS NULL)", name=op.f("ck_program_gauge")),
        sa.CheckConstraint(
            "ambient_pa > 0 AND ambient_pa < 1e300", name=op.f("ck_program_ambient_pa")
        ),
        sa.CheckConstraint(
            "flow_ml_min > 0 AND flow_ml_min < 1e300", name=op.f("ck_program_flow_ml_min")
        ),
        sa.CheckConstraint(
            "flow_ml_min IS NULL OR inlet IS NULL", name=op.f("ck_program_flow_or_inlet")
        ),
        sa.CheckConstraint(
            "inlet IS NOT NULL OR NOT constant_flow", name=op.f("ck_program_constant_flow")
        ),
        sa.CheckConstraint(
            "isothermal_c > -273.15 AND isothermal_c < 1000", name=op.f("ck_program_isothermal_c")
        ),
        sa.CheckConstraint(
            "outlet_pa > 0 AND outlet_pa < 1e300", name=op.f("ck_program_outlet_pa")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_program")),
        sa.UniqueConstraint("key", name=op.f("uq_program_key")),
        sqlite_autoincrement=True,
    )

    op.create_table(
        "source",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("citation", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_source")),
        sa.UniqueConstraint("key", name=op.f("uq_source_key")),
        sqlite_autoincrement=True,
    )

    op.create_table(
        "compound_synonym",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["compound_id"],
            ["compound.id"],
            name=op.f("fk_compound_synonym_compound_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_compound_synonym")),
        sa.UniqueConstraint("key", "compound_id", name=op.f("uq_compound_synonym_key_compound_id")),
    )
    op.create_index("ix_compound_synonym_compound_id", "compound_synonym", ["compound_id"])

    op.create_table(
        "gc_column",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("phase_id", sa.Integer(), nullable=False),
        sa.Column("packed", sa.Boolean(), nullable=False),
        sa.Column("length_m", sa.Double()),
        sa.Column("diameter_mm", sa.Double()),
        sa.Column("film_um", sa.Double()),
        sa.Column("serial", sa.Text()),
        sa.Column("notes", sa.Text()),
        sa.CheckConstraint(
            "diameter_mm > 0 AND diameter_mm < 1e300", name=op.f("ck_gc_column_diameter_mm")
        ),
        sa.CheckConstraint("film_um > 0 AND film_um < 1e300", name=op.f("ck_gc_column_film_um")),
        sa.CheckConstraint("length_m > 0 AND length_m < 1e300", name=op.f("ck_gc_column_length_m")),
        sa.ForeignKeyConstraint(["phase_id"], ["phase.id"], name=op.f("fk_gc_column_phase_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_gc_column")),
        sa.UniqueConstraint("key", name=op.f("uq_gc_column_key")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_gc_column_phase_id", "gc_column", ["phase_id"])

    op.create_table(
        "phase_alias",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("phase_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name=op.f("fk_phase_alias_phase_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_phase_alias")),
        sa.UniqueConstraint("key", name=op.f("uq_phase_alias_key")),
    )
    op.create_index("ix_phase_alias_phase_id", "phase_alias", ["phase_id"])

    op.create_table(
        "standard_conditions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("temperature_c", sa.Double()),
        sa.Column("program_id", sa.Integer()),
        sa.Column("length_m", sa.Double()),
        sa.Column("diameter_mm", sa.Double()),
        sa.Column("film_um", sa.Double()),
        sa.Column("notes", sa.Text()),
        sa.CheckConstraint(
            "(temperature_c IS NULL) <> (program_id IS NULL)",
            name=op.f("ck_standard_conditions_conditions"),
        ),
        sa.CheckConstraint(
            "diameter_mm > 0 AND diameter_mm < 1e300",
            name=op.f("ck_standard_conditions_diameter_mm"),
        ),
        sa.CheckConstraint(
            "film_um > 0 AND film_um < 1e300", name=op.f("ck_standard_conditions_film_um")
        ),
        sa.CheckConstraint(
            "length_m > 0 AND length_m < 1e300", name=op.f("ck_standard_conditions_length_m")
        ),
        sa.CheckConstraint(
            "temperature_c > -273.15 AND temperature_c < 1000",
            name=op.f("ck_standard_conditions_temperature_c"),
        ),
        sa.ForeignKeyConstraint(
            ["program_id"], ["program.id"], name=op.f("fk_standard_conditions_program_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_standard_conditions")),
        sa.UniqueConstraint("key", name=op.f("uq_standard_conditions_key")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_standard_conditions_program_id", "standard_conditions", ["program_id"])

    op.create_table(
        "retention_model",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("phase_id", sa.Integer()),
        sa.Column("column_id", sa.Integer()),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("a", sa.Double(), nullable=False),
        sa.Column("b", sa.Double(), nullable=False),
        sa.Column("c", sa.Double(), nullable=False),
        sa.Column("phase_ratio", sa.Double()),
        sa.Column("t_low_c", sa.Double()),
        sa.Column("t_high_c", sa.Double()),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "abs(a) + abs(b) + abs(c) < 1e300", name=op.f("ck_retention_model_finite")
        ),
        sa.CheckConstraint(
            "column_id IS NOT NULL OR phase_id + phase_ratio IS NOT NULL",
            name=op.f("ck_retention_model_home"),
        ),
        sa.CheckConstraint(
            "phase_ratio > 0 AND phase_ratio < 1e300", name=op.f("ck_retention_model_phase_ratio")
        ),
        sa.CheckConstraint(
            "t_high_c > -273.15 AND t_high_c < 1000", name=op.f("ck_retention_model_t_high_c")
        ),
        sa.CheckConstraint("t_low_c <= t_high_c", name=op.f("ck_retention_model_range")),
        sa.CheckConstraint(
            "t_low_c > -273.15 AND t_low_c < 1000", name=op.f("ck_retention_model_t_low_c")
        ),
        sa.ForeignKeyConstraint(
            ["column_id"], ["gc_column.id"], name=op.f("fk_retention_model_column_id")
        ),
        sa.ForeignKeyConstraint(
            ["compound_id"], ["compound.id"], name=op.f("fk_retention_model_compound_id")
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["original_file.id"], name=op.f("fk_retention_model_file_id")
        ),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name=op.f("fk_retention_model_phase_id")
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name=op.f("fk_retention_model_source_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_retention_model")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_retention_model_column_id", "retention_model", ["column_id"])
    op.create_index("ix_retention_model_compound_id", "retention_model", ["compound_id"])
    op.create_index("ix_retention_model_file_id", "retention_model", ["file_id"])
    op.create_index("ix_retention_model_phase_id", "retention_model", ["phase_id"])
    op.create_index("ix_retention_model_source_id", "retention_model", ["source_id"])

    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("column_id", sa.Integer(), nullable=False),
        sa.Column("program_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date()),
        sa.Column("time_of_day", sa.Time()),
        sa.Column("sample", sa.Text()),
        sa.Column("hold_up_min", sa.Double()),
        sa.Column("series", sa.Text()),
        sa.Column("ladder_id", sa.Integer()),
        sa.Column("axis", sa.Text(), nullable=False),
        sa.Column("rounding", sa.Double(), nullable=False),
        sa.Column("source_id", sa.Integer()),
        sa.Column("file_id", sa.Integer()),
        sa.Column("file_part", sa.Text()),
        sa.Column("read_options", sa.JSON(none_as_null=True)),
        sa.Column("in_fit", sa.Boolean(), nullable=False),
        sa.Column("notes", sa.Text()),
        sa.CheckConstraint("axis IN ('time', 'temperature')", name=op.f("ck_run_axis")),
        sa.CheckConstraint(
            "series IN ('alkane', 'fame', 'fiehn', 'lee', 'custom')", name=op.f("ck_run_series")
        ),
        sa.CheckConstraint(
            "hold_up_min > 0 AND hold_up_min < 1e300", name=op.f("ck_run_hold_up_min")
        ),
        sa.CheckConstraint("ladder_id <> id", name=op.f("ck_run_ladder_id")),
        sa.CheckConstraint("rounding >= 0 AND rounding < 1e300", name=op.f("ck_run_rounding")),
        sa.CheckConstraint("series IS NULL OR ladder_id IS NULL", name=op.f("ck_run_one_ladder")),
        sa.CheckConstraint(
            "time_of_day IS NULL OR date IS NOT NULL", name=op.f("ck_run_time_of_day")
        ),
        sa.ForeignKeyConstraint(["column_id"], ["gc_column.id"], name=op.f("fk_run_column_id")),
        sa.ForeignKeyConstraint(["file_id"], ["original_file.id"], name=op.f("fk_run_file_id")),
        sa.ForeignKeyConstraint(["ladder_id"], ["run.id"], name=op.f("fk_run_ladder_id")),
        sa.ForeignKeyConstraint(["program_id"], ["program.id"], name=op.f("fk_run_program_id")),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name=op.f("fk_run_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
        sa.UniqueConstraint("key", name=op.f("uq_run_key")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_run_column_id", "run", ["column_id"])
    op.create_index("ix_run_file_id", "run", ["file_id"])
    op.create_index("ix_run_ladder_id", "run", ["ladder_id"])
    op.create_index("ix_run_program_id", "run", ["program_id"])
    op.create_index("ix_run_source_id", "run", ["source_id"])

    op.create_table(
        "index_set",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("input_hash", sa.Text(), nullable=False),
        sa.Column("algorithm_version", sa.Integer(), nullable=False),
        sa.Column("series", sa.Text()),
        sa.Column("method", sa.Text()),
        sa.Column("details", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.id"], name=op.f("fk_index_set_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "options", name=op.f("pk_index_set")),
    )
    op.create_index("ix_index_set_algorithm_version", "index_set", ["algorithm_version"])

    op.create_table(
        "peak",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("time_min", sa.Double()),
        sa.Column("temperature_c", sa.Double()),
        sa.Column("sd", sa.Double()),
        sa.Column("area", sa.Double()),
        sa.Column("compound_id", sa.Integer()),
        sa.Column("carbon", sa.Integer()),
        sa.Column("marker_index", sa.Double()),
        sa.Column("named_by_index", sa.Boolean()),
        sa.CheckConstraint(
            "(time_min IS NULL) <> (temperature_c IS NULL)", name=op.f("ck_peak_retention")
        ),
        sa.CheckConstraint("area > 0 AND area < 1e300", name=op.f("ck_peak_area")),
        sa.CheckConstraint("carbon BETWEEN 1 AND 100", name=op.f("ck_peak_carbon")),
        sa.CheckConstraint(
            "marker_index > 0 AND marker_index < 1e300", name=op.f("ck_peak_marker_index")
        ),
        sa.CheckConstraint("sd > 0 AND sd < 1e300", name=op.f("ck_peak_sd")),
        sa.CheckConstraint(
            "temperature_c > -273.15 AND temperature_c < 1000", name=op.f("ck_peak_temperature_c")
        ),
        sa.CheckConstraint("time_min > 0 AND time_min < 1e300", name=op.f("ck_peak_time_min")),
        sa.ForeignKeyConstraint(["compound_id"], ["compound.id"], name=op.f("fk_peak_compound_id")),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.id"], name=op.f("fk_peak_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "number", name=op.f("pk_peak")),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_peak_compound_id", "peak", ["compound_id"])

    op.create_table(
        "reported_index",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("compound_id", sa.Integer(), nullable=False),
        sa.Column("retention_index", sa.Double(), nullable=False),
        sa.Column("printed", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("method", sa.Text()),
        sa.Column("deviation", sa.Double()),
        sa.Column("count", sa.Integer()),
        sa.Column("predicted", sa.Boolean(), nullable=False),
        sa.Column("phase_id", sa.Integer()),
        sa.Column("column_id", sa.Integer()),
        sa.Column("packed", sa.Boolean()),
        sa.Column("length_m", sa.Double()),
        sa.Column("diameter_mm", sa.Double()),
        sa.Column("film_um", sa.Double()),
        sa.Column("temperature_c", sa.Double()),
        sa.Column("oven", sa.Text()),
        sa.Column("oven_text", sa.Text()),
        sa.Column("gas", sa.Text()),
        sa.Column("flow_ml_min", sa.Double()),
        sa.Column("program_id", sa.Integer()),
        sa.Column("ladder_id", sa.Integer()),
        sa.Column("use_markers", sa.Text()),
        sa.Column("cited", sa.Text()),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("file_row", sa.Integer(), nullable=False),
        sa.CheckConstraint("gas IN ('He', 'H2', 'N2', 'Ar')", name=op.f("ck_reported_index_gas")),
        sa.CheckConstraint(
            "series IN ('alkane', 'fame', 'fiehn', 'lee', 'custom')",
            name=op.f("ck_reported_index_series"),
        ),
        sa.CheckConstraint("count > 0", name=op.f("ck_reported_index_count")),
        sa.CheckConstraint(
            "deviation > 0 AND deviation < 1e300", name=op.f("ck_reported_index_deviation")
        ),
        sa.CheckConstraint(
            "diameter_mm > 0 AND diameter_mm < 1e300", name=op.f("ck_reported_index_diameter_mm")
        ),
        sa.CheckConstraint(
            "film_um > 0 AND film_um < 1e300", name=op.f("ck_reported_index_film_um")
        ),
        sa.CheckConstraint(
            "flow_ml_min > 0 AND flow_ml_min < 1e300", name=op.f("ck_reported_index_flow_ml_min")
        ),
        sa.CheckConstraint(
            "length_m > 0 AND length_m < 1e300", name=op.f("ck_reported_index_length_m")
        ),
        sa.CheckConstraint(
            "retention_index > 0 AND retention_index < 1e300",
            name=op.f("ck_reported_index_retention_index"),
        ),
        sa.CheckConstraint(
            "temperature_c > -273.15 AND temperature_c < 1000",
            name=op.f("ck_reported_index_temperature_c"),
        ),
        sa.CheckConstraint(
            "temperature_c IS NULL OR oven IS NULL", name=op.f("ck_reported_index_one_oven")
        ),
        sa.ForeignKeyConstraint(
            ["column_id"], ["gc_column.id"], name=op.f("fk_reported_index_column_id")
        ),
        sa.ForeignKeyConstraint(
            ["compound_id"], ["compound.id"], name=op.f("fk_reported_index_compound_id")
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["original_file.id"], name=op.f("fk_reported_index_file_id")
        ),
        sa.ForeignKeyConstraint(
            ["ladder_id"], ["run.id"], name=op.f("fk_reported_index_ladder_id")
        ),
        sa.ForeignKeyConstraint(
            ["phase_id"], ["phase.id"], name=op.f("fk_reported_index_phase_id")
        ),
        sa.ForeignKeyConstraint(
            ["program_id"], ["program.id"], name=op.f("fk_reported_index_program_id")
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["source.id"], name=op.f("fk_reported_index_source_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reported_index")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_reported_index_column_id", "reported_index", ["column_id"])
    op.create_index("ix_reported_index_compound_id", "reported_index", ["compound_id"])
    op.create_index("ix_reported_index_file_id", "reported_index", ["file_id"])
    op.create_index("ix_reported_index_ladder_id", "reported_index", ["ladder_id"])
    op.create_index("ix_reported_index_phase_id", "reported_index", ["phase_id"])
    op.create_index("ix_reported_index_program_id", "reported_index", ["program_id"])
    op.create_index("ix_reported_index_retention_index", "reported_index", ["retention_index"])
    op.create_index("ix_reported_index_series", "reported_index", ["series"])
    op.create_index("ix_reported_index_source_id", "reported_index", ["source_id"])

    op.create_table(
        "peak_index",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("retention_index", sa.Double()),
        sa.Column("uncertainty", sa.Double()),
        sa.Column("flags", sa.Text()),
        sa.CheckConstraint(
            "retention_index > 0 AND retention_index < 1e300",
            name=op.f("ck_peak_index_retention_index"),
        ),
        sa.CheckConstraint(
            "uncertainty >= 0 AND uncertainty < 1e300", name=op.f("ck_peak_index_uncertainty")
        ),
        sa.ForeignKeyConstraint(
            ["run_id", "options"],
            ["index_set.run_id", "index_set.options"],
            name=op.f("fk_peak_index_run_id_options"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "options", "number", name=op.f("pk_peak_index")),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_peak_index_retention_index", "peak_index", ["retention_index"])

    op.execute(V_RUNS)
    op.execute(V_INDICES)
    op.execute(V_LITERATURE)
