"""The Python twin of the command line."""

import os
from typing import TYPE_CHECKING, Self

from retdb.arguments import checked
from retdb.binding import twin
from retdb.store.database import Database

if TYPE_CHECKING:
    from retdb import services
else:
    from retdb.binding import UNLOADED_SERVICES as services


class Archive:
    """An archive in a SQLite file or on a PostgreSQL server.

    `db` is a path or a URL; the default is RETDB_DB, or else retdb.db. Each method is the command
    of the same name, is one transaction, and returns the command's table as a DataFrame.
    Refusals raise `RetdbError`. Notes and warnings go to the `retdb` logger.
    """

    @checked
    def __init__(self, db: str | os.PathLike[str] | None = None) -> None:
        self._database = Database(db)

    def __repr__(self) -> str:
        return f"Archive({str(self._database.address)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the connections to the server."""
        self._database.close()

    @classmethod
    @checked
    def demo(cls, folder: str | os.PathLike[str] = "retdb-demo") -> Self:
        """An archive of published measurements, built in `folder` unless it is there."""
        from retdb.services.demo import build_demo

        return cls(build_demo(folder))

    init = twin(services.upkeep.init)
    info = twin(services.upkeep.info)
    upgrade = twin(services.upkeep.upgrade)
    cache_clear = twin(services.check.cache_clear)
    check = twin(services.check.check)
    backup = twin(services.copies.backup)
    dump = twin(services.copies.dump)
    restore = twin(services.upkeep.restore)
    log = twin(services.provenance.log)
    original = twin(services.provenance.original)

    phase_add = twin(services.phases.phase_add)
    phase_list = twin(services.phases.phase_list)
    phase_show = twin(services.phases.phase_show)
    phase_edit = twin(services.phases.phase_edit)
    phase_remove = twin(services.phases.phase_remove)

    column_add = twin(services.columns.column_add)
    column_list = twin(services.columns.column_list)
    column_show = twin(services.columns.column_show)
    column_edit = twin(services.columns.column_edit)
    column_remove = twin(services.columns.column_remove)

    program_add = twin(services.programs.program_add)
    program_list = twin(services.programs.program_list)
    program_show = twin(services.programs.program_show)
    program_edit = twin(services.programs.program_edit)
    program_remove = twin(services.programs.program_remove)

    compound_add = twin(services.compounds.compound_add)
    compound_list = twin(services.compounds.compound_list)
    compound_show = twin(services.compounds.compound_show)
    compound_edit = twin(services.compounds.compound_edit)
    compound_remove = twin(services.compounds.compound_remove)
    compound_merge = twin(services.compounds.compound_merge)

    run_import = twin(services.run_import.run_import)
    run_add = twin(services.runs.run_add)
    run_list = twin(services.runs.run_list)
    run_show = twin(services.runs.run_show)
    run_edit = twin(services.runs.run_edit)
    run_remove = twin(services.runs.run_remove)
    run_restore = twin(services.provenance.run_restore)

    peak_add = twin(services.peaks.peak_add)
    peak_list = twin(services.peaks.peak_list)
    peak_edit = twin(services.peaks.peak_edit)
    peak_remove = twin(services.peaks.peak_remove)

    ladder = twin(services.index.ladder)
    index = twin(services.index.index)
    compare = twin(services.compare.compare)
    query = twin(services.query.query)
    export = twin(services.export.export)

    model_import = twin(services.retention_models.model_import)
    model_list = twin(services.retention_models.model_list)
    model_show = twin(services.retention_models.model_show)
    model_remove = twin(services.sources.model_remove)
    fit_retention = twin(services.retention_fits.fit_retention)
    simulate = twin(services.simulate.simulate)

    literature_import = twin(services.literature.literature_import)
    literature_list = twin(services.sources.literature_list)
    literature_remove = twin(services.sources.literature_remove)
    fit_kovats = twin(services.kovats_fits.fit_kovats)
    convert = twin(services.convert.convert)
    identify = twin(services.identify.identify)

    plot_ladder = twin(services.plotting.plot_ladder)
    plot_compare = twin(services.plotting.plot_compare)
    plot_kovats = twin(services.plotting.plot_kovats)
    plot_simulation = twin(services.plotting.plot_simulation)
    plot_drift = twin(services.plotting.plot_drift)
    report = twin(services.report.report)

    standard_add = twin(services.standards.standard_add)
    standard_list = twin(services.standards.standard_list)
    standard_show = twin(services.standards.standard_show)
    standard_edit = twin(services.standards.standard_edit)
    standard_remove = twin(services.standards.standard_remove)
