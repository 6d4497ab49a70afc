"""The Python twin of the command line."""

import functools
import os
from collections.abc import Callable
from typing import Concatenate, ParamSpec, Self, TypeVar

from retdb.services import (
    calc,
    check,
    columns,
    compare,
    compounds,
    convert,
    copies,
    demo,
    export,
    identify,
    index,
    inspection,
    kovats_fits,
    literature,
    peaks,
    phases,
    plotting,
    programs,
    provenance,
    query,
    report,
    retention_fits,
    retention_models,
    run_import,
    runs,
    simulate,
    sources,
    standards,
    upkeep,
)
from retdb.store.database import Database

P = ParamSpec("P")
R = TypeVar("R")


def _twin(
    service: Callable[Concatenate[Database, P], R],
) -> Callable[Concatenate["Archive", P], R]:
    @functools.wraps(service)
    def method(self: "Archive", /, *args: P.args, **kwargs: P.kwargs) -> R:
        return service(self._database, *args, **kwargs)

    return method


class Archive:
    """An archive in a SQLite file or on a PostgreSQL server.

    `db` is a path or a URL; the default is RETDB_DB, or else retdb.db. Each method is the command
    of the same name, is one transaction, and returns the command's table as a DataFrame.
    Refusals raise `RetdbError`. Notes and warnings go to the `retdb` logger.
    """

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
    def demo(cls, folder: str | os.PathLike[str] = demo.DEFAULT_FOLDER) -> Self:
        """An archive of published measurements, built in `folder` unless it is there."""
        return cls(demo.build_demo(folder))

    calc = staticmethod(calc.calc)
    inspect = staticmethod(inspection.inspect)

    init = _twin(upkeep.init)
    info = _twin(upkeep.info)
    upgrade = _twin(upkeep.upgrade)
    cache_clear = _twin(check.cache_clear)
    check = _twin(check.check)
    backup = _twin(copies.backup)
    dump = _twin(copies.dump)
    restore = _twin(upkeep.restore)
    log = _twin(provenance.log)
    original = _twin(provenance.original)

    phase_add = _twin(phases.phase_add)
    phase_list = _twin(phases.phase_list)
    phase_show = _twin(phases.phase_show)
    phase_edit = _twin(phases.phase_edit)
    phase_remove = _twin(phases.phase_remove)

    column_add = _twin(columns.column_add)
    column_list = _twin(columns.column_list)
    column_show = _twin(columns.column_show)
    column_edit = _twin(columns.column_edit)
    column_remove = _twin(columns.column_remove)

    program_add = _twin(programs.program_add)
    program_list = _twin(programs.program_list)
    program_show = _twin(programs.program_show)
    program_edit = _twin(programs.program_edit)
    program_remove = _twin(programs.program_remove)

    compound_add = _twin(compounds.compound_add)
    compound_list = _twin(compounds.compound_list)
    compound_show = _twin(compounds.compound_show)
    compound_edit = _twin(compounds.compound_edit)
    compound_remove = _twin(compounds.compound_remove)
    compound_merge = _twin(compounds.compound_merge)

    run_import = _twin(run_import.run_import)
    run_add = _twin(runs.run_add)
    run_list = _twin(runs.run_list)
    run_show = _twin(runs.run_show)
    run_edit = _twin(runs.run_edit)
    run_remove = _twin(runs.run_remove)
    run_restore = _twin(provenance.run_restore)

    peak_add = _twin(peaks.peak_add)
    peak_list = _twin(peaks.peak_list)
    peak_edit = _twin(peaks.peak_edit)
    peak_remove = _twin(peaks.peak_remove)

    ladder = _twin(index.ladder)
    index = _twin(index.index)
    compare = _twin(compare.compare)
    query = _twin(query.query)
    export = _twin(export.export)

    model_import = _twin(retention_models.model_import)
    model_list = _twin(retention_models.model_list)
    model_show = _twin(retention_models.model_show)
    model_remove = _twin(sources.model_remove)
    fit_retention = _twin(retention_fits.fit_retention)
    simulate = _twin(simulate.simulate)

    literature_import = _twin(literature.literature_import)
    literature_list = _twin(sources.literature_list)
    literature_remove = _twin(sources.literature_remove)
    fit_kovats = _twin(kovats_fits.fit_kovats)
    convert = _twin(convert.convert)
    identify = _twin(identify.identify)

    plot_ladder = _twin(plotting.plot_ladder)
    plot_compare = _twin(plotting.plot_compare)
    plot_kovats = _twin(plotting.plot_kovats)
    plot_simulation = _twin(plotting.plot_simulation)
    plot_drift = _twin(plotting.plot_drift)
    report = _twin(report.report)

    standard_add = _twin(standards.standard_add)
    standard_list = _twin(standards.standard_list)
    standard_show = _twin(standards.standard_show)
    standard_edit = _twin(standards.standard_edit)
    standard_remove = _twin(standards.standard_remove)
