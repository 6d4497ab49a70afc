"""A ladder's markers with their residuals, for stored runs and for plain numbers."""

import numpy as np
import pandas as pd

from retdb import notices
from retdb.science.base.flags import Flag
from retdb.science.conditions.run_conditions import Conditions
from retdb.science.indices.calibration import calibrate, checked
from retdb.science.indices.indexing import IndexOptions, set_up
from retdb.science.indices.methods import Method
from retdb.science.ladders.ladder import Ladder
from retdb.services.common import frames


def ladder_table(ladder: Ladder, options: IndexOptions, conditions: Conditions) -> pd.DataFrame:
    setup = set_up(ladder, options, conditions)
    check = checked(setup.ladder, setup.scale, conditions)
    calibration = calibrate(setup.ladder, setup.scale, conditions, Method("linear"), options.fill)
    notices.warn(*setup.warnings, *calibration.warnings)
    whole, measured = calibration.ladder, ~calibration.estimated
    residual, bits = np.full(len(whole), np.nan), np.full(len(whole), Flag.ESTIMATED.value)
    residual[measured] = check.residual
    bits[measured] = np.where(check.out_of_line, Flag.OUT_OF_LINE, 0)
    return frames.from_columns(
        {
            "compound": whole.labels,
            "carbon": whole.carbon,
            "time_min": whole.retention.times_min(conditions.oven),
            "temperature_c": whole.retention.temperatures_c(conditions.oven),
            "retention_index": whole.index,
            "estimated": calibration.estimated,
            "residual": residual,
            "flags": frames.flag_lists(bits),
            "series": whole.series,
        }
    )
