"""The methods of `Archive`. Each is the function of its name in a module of `retdb.services`.

Type checkers read archive_methods.pyi, which `python -m tests.generated` writes from this list.
"""

from retdb.binding import Service


class ArchiveMethods:
    init = Service("upkeep.lifecycle")
    info = Service("upkeep.lifecycle")
    upgrade = Service("upkeep.lifecycle")
    cache_clear = Service("upkeep.check")
    check = Service("upkeep.check")
    backup = Service("upkeep.copies")
    dump = Service("upkeep.copies")
    restore = Service("upkeep.lifecycle")
    log = Service("upkeep.history")
    original = Service("upkeep.history")

    phase_add = Service("equipment.phases")
    phase_list = Service("equipment.phases")
    phase_show = Service("equipment.phases")
    phase_edit = Service("equipment.phases")
    phase_remove = Service("equipment.phases")

    column_add = Service("equipment.columns")
    column_list = Service("equipment.columns")
    column_show = Service("equipment.columns")
    column_edit = Service("equipment.columns")
    column_remove = Service("equipment.columns")

    program_add = Service("equipment.programs")
    program_list = Service("equipment.programs")
    program_show = Service("equipment.programs")
    program_edit = Service("equipment.programs")
    program_remove = Service("equipment.programs")

    compound_add = Service("compounds.catalogue")
    compound_list = Service("compounds.catalogue")
    compound_show = Service("compounds.catalogue")
    compound_edit = Service("compounds.catalogue")
    compound_remove = Service("compounds.catalogue")
    compound_duplicates = Service("compounds.merges.duplicates")
    compound_merge = Service("compounds.merges.merging")
    compound_split = Service("compounds.merges.splitting")

    run_import = Service("runs.run_import")
    run_add = Service("runs.run_add")
    run_list = Service("runs.listing")
    run_show = Service("runs.listing")
    run_edit = Service("runs.editing")
    run_remove = Service("runs.editing")
    run_restore = Service("runs.run_restore")

    peak_add = Service("runs.peaks")
    peak_list = Service("runs.peaks")
    peak_edit = Service("runs.peaks")
    peak_remove = Service("runs.peaks")

    ladder = Service("indexing.index")
    index = Service("indexing.index")
    compare = Service("indexing.compare")
    query = Service("lookup.query")
    export = Service("lookup.export")

    model_import = Service("models.model_import")
    model_list = Service("models.model_list")
    model_show = Service("models.model_list")
    model_remove = Service("models.model_import")
    fit_retention = Service("models.fit_retention")
    simulate = Service("simulation.simulate")

    literature_import = Service("literature.literature_import")
    literature_list = Service("conversion.sources.source_list")
    literature_remove = Service("literature.citations")
    library_load = Service("literature.library.loading")
    library_show = Service("literature.library.showing")
    library_remove = Service("literature.library.removing")
    fit_kovats = Service("conversion.fit_kovats")
    convert = Service("conversion.convert")
    identify = Service("conversion.identifying.identify")

    plot_ladder = Service("pictures.plotting")
    plot_compare = Service("pictures.plotting")
    plot_kovats = Service("pictures.plotting")
    plot_simulation = Service("pictures.plotting")
    plot_drift = Service("pictures.plotting")
    report = Service("pictures.report")

    standard_add = Service("conversion.standard_conditions")
    standard_list = Service("conversion.standard_conditions")
    standard_show = Service("conversion.standard_conditions")
    standard_edit = Service("conversion.standard_conditions")
    standard_remove = Service("conversion.standard_conditions")
