"""Printed names, joined names and structures. No compound is merged."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

V_INDICES = """
SELECT co.name AS compound, co.cas, co.derivative,
       i.retention_index, i.uncertainty, st.series, st.method, i.flags,
       k.number AS peak, k.time_min, k.temperature_c, k.area,
       k.marker_index IS NOT NULL AS marker,
       r.phase, r.phase_class, r.column_name, r.program, r.oven, r.isothermal_c,
       r.run_id, r.run, r.date, r.ladder, r.source, k.printed_name
FROM peak_index i
JOIN index_set st ON st.run_id = i.run_id AND st.options = i.options
JOIN peak k ON k.run_id = i.run_id AND k.number = i.number
JOIN v_runs r ON r.run_id = i.run_id
LEFT JOIN compound co ON co.id = k.compound_id
WHERE i.options = 'default'
"""

V_LITERATURE = """
SELECT co.name AS compound, co.cas, co.derivative,
       r.retention_index, r.printed, r.deviation, r.count, r.series, r.method, r.predicted,
       ph.name AS phase, ph.phase_class, c.name AS column_name,
       coalesce(r.length_m, c.length_m) AS length_m,
       coalesce(r.diameter_mm, c.diameter_mm) AS diameter_mm,
       coalesce(r.film_um, c.film_um) AS film_um,
       coalesce(p.isothermal_c, r.temperature_c) AS isothermal_c,
       coalesce(p.oven, r.oven, r.oven_text) AS oven,
       coalesce(r.cited, s.citation) AS source, f.name AS file, r.file_row, r.printed_name
FROM reported_index r
JOIN compound co ON co.id = r.compound_id
JOIN source s ON s.id = r.source_id
JOIN original_file f ON f.id = r.file_id
LEFT JOIN gc_column c ON c.id = r.column_id
LEFT JOIN phase ph ON ph.id = coalesce(r.phase_id, c.phase_id)
LEFT JOIN program p ON p.id = r.program_id
"""

# A compound that was never renamed and has no synonym was printed under its name, but for letter
# case. Of the others, and of markers with their many spellings, the printed name is not known.
FILL_PRINTED_NAMES = """
UPDATE {table} SET printed_name = (SELECT name FROM compound WHERE id = {table}.compound_id)
WHERE {condition} AND compound_id IN (
    SELECT id FROM compound c
    WHERE NOT EXISTS (SELECT 1 FROM compound_synonym WHERE compound_id = c.id)
    AND NOT EXISTS (
        SELECT 1 FROM change_log
        WHERE kind = 'compound' AND subject_id = c.id AND substr(summary, 1, 6) = 'name: '))
"""
NAMED_IN_A_FILE = {
    "peak": "marker_index IS NULL AND named_by_index IS NULL",
    "reported_index": "TRUE",
    "retention_model": "TRUE",
}


def upgrade() -> None:
    # Columns are only added: a rebuilt table would lose the user's own constraints.
    for name in ("stated_formula", "stated_smiles", "stated_inchi"):
        op.add_column("compound", sa.Column(name, sa.Text()))
    op.add_column("compound_synonym", sa.Column("joined_by", sa.Text()))
    op.add_column("compound_synonym", sa.Column("brought", sa.JSON(none_as_null=True)))
    for table in ("compound", "compound_synonym"):
        for name, kind in (("spelling_key", sa.Text()), ("spelling_version", sa.Integer())):
            op.add_column(table, sa.Column(name, kind))
            op.create_index(f"ix_{table}_{name}", table, [name])
    for table, condition in NAMED_IN_A_FILE.items():
        op.add_column(table, sa.Column("printed_name", sa.Text()))
        op.execute(FILL_PRINTED_NAMES.format(table=table, condition=condition))
    op.add_column("peak", sa.Column("stated_formula", sa.Text()))
    _replace_view("v_indices", V_INDICES)
    _replace_view("v_literature", V_LITERATURE)


def _replace_view(name: str, query: str) -> None:
    """PostgreSQL keeps the grants on a replaced view, and the user's views that are built on it."""
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"DROP VIEW IF EXISTS {name}")
        op.execute(f"CREATE VIEW {name} AS {query}")
    else:
        op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
