"""`model list` and `model show`."""

import numpy as np
import pandas as pd

from retdb.errors import InputError
from retdb.science.elution.retention_model import shifted
from retdb.services.common import cache
from retdb.services.compounds.finding import find_compound
from retdb.services.equipment.described_columns import find_column
from retdb.services.equipment.finding_phases import announced_name, find_phase
from retdb.services.models.fit_retention import parameter_columns
from retdb.services.models.model_choice import all_models
from retdb.store.database import Database

# A model of K has no Tchar of its own, so it is shown for 0.25 mm and 0.25 µm.
_USUAL_PHASE_RATIO = 250.0


def listed(models: pd.DataFrame) -> pd.DataFrame:
    of_distribution = (models["phase_ratio"] == 1).to_numpy()
    coefficients = models[["a", "b", "c"]].to_numpy(float)
    columns = parameter_columns(
        shifted(coefficients, -np.log(_USUAL_PHASE_RATIO) * of_distribution)
    )
    ratio = models["phase_ratio"].mask(of_distribution, _USUAL_PHASE_RATIO)
    frame = models.assign(**columns, phase_ratio=ratio)
    first = ["compound", "phase", "column", "origin", "tchar_c", "thetachar", "delta_cp"]
    return frame[[*first, *(key for key in frame if key not in first)]].reset_index(drop=True)


def model_list(
    db: Database,
    compound: str | None = None,
    *,
    column: str | None = None,
    phase: str | None = None,
) -> pd.DataFrame:
    """The imported and the fitted models, as ln k = a + b/T + c ln T at their `phase_ratio`."""
    with cache.reading(db) as cached:
        session, models = cached.session, all_models(cached)
        if compound is not None:
            models = models[models["compound_id"] == find_compound(session, compound).id]
        if column is not None:
            models = models[models["column"] == find_column(session, column).name]
        if phase is not None:
            stored = find_phase(session, announced_name(session, phase))
            models = models[models["phase"] == stored.name]
        return listed(models)


def model_show(
    db: Database, compound: str, *, column: str | None = None, phase: str | None = None
) -> pd.DataFrame:
    """One compound's models, with their errors, range and origin."""
    models = model_list(db, compound, column=column, phase=phase)
    if models.empty:
        raise InputError(
            f"'{compound}' has no retention model here. `retdb fit retention` and "
            "`retdb model import` make some."
        )
    return models
