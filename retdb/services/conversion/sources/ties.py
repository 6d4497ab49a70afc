"""The compounds that tie sources together, with their values brought to the standard program."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from retdb.formats.meaning.phase_names import INTERCHANGEABLE_CLASSES
from retdb.science.base.arrays import Floats, Mask
from retdb.science.base.groups import Groups
from retdb.science.conversion.curve_shapes import temperature_k
from retdb.science.conversion.response import Response
from retdb.science.conversion.setting import STANDARD_GEOMETRY, STANDARD_PROGRAM, Setting
from retdb.science.conversion.slope_prior import prior_slopes
from retdb.science.conversion.source_effects import FEWEST_SHARED, Shared
from retdb.science.indices.namesakes import BETWEEN_SOURCES_GAP
from retdb.science.ladders.marker_model import MarkerModel
from retdb.services.common import frames
from retdb.services.conversion import compound_shapes
from retdb.services.conversion.evidence import Evidence

STANDARD = Setting(STANDARD_PROGRAM, STANDARD_GEOMETRY)


@dataclass(frozen=True)
class Ties:
    """The sources of one series on like phases. But for `shared`, a row is a source.

    `first` has one of its values. Its stated conditions are `hotter_k` than the standard ones.
    They are `doubted` if they are a program that a paper states, and may also be `unstated`.
    """

    phase_class: str | None
    shared: Shared
    first: pd.DataFrame
    hotter_k: Floats
    doubted: Mask
    unstated: Mask
    derivatised: Mask


def ties_in(evidence: Evidence) -> Iterator[Ties]:
    values = evidence.values
    values = values[~values["marker"] & ~values["predicted"] & values["phase"].notna()]
    alike = values["phase_class"].where(values["phase_class"].isin(INTERCHANGEABLE_CLASSES))
    for _, rows in values.groupby([values["series"], alike.fillna(values["phase"])]):
        if len(tying := _in_common(rows)):
            yield _ties(evidence, tying)


def _in_common(values: pd.DataFrame) -> pd.DataFrame:
    """A name at two indices of one table ties nothing, and nor does a source with too few names."""
    in_table = values.groupby(["lab", "setting", "compound_id"])["retention_index"]
    spread = in_table.transform("max") - in_table.transform("min")
    values = values[spread <= BETWEEN_SOURCES_GAP * frames.units_of(values["series"])]
    while len(values):
        enough = values.groupby("compound_id")["lab"].transform("nunique") > 1
        enough &= values.groupby("lab")["compound_id"].transform("nunique") >= FEWEST_SHARED
        if enough.all():
            break
        values = values[enough]
    return values


def _groups(*columns: pd.Series) -> Groups:
    return Groups.by(*(each.to_numpy(np.int64) for each in columns))


def _placed(
    evidence: Evidence, values: pd.DataFrame, markers: MarkerModel
) -> tuple[Floats, Floats]:
    """Each value's z, and how much hotter [K] it migrated than under the standard program.

    A value of unknown conditions is read as under that program, and gets NaN for the second.
    """
    index, places = values["retention_index"].to_numpy(), values["setting"].to_numpy()
    z, hotter_k = markers.rough_z(index), np.full(len(index), np.nan)
    if (standard := Response.of(STANDARD, markers, index)) is None:
        return z, hotter_k
    z = np.where(np.isnan(under_standard := standard.z_of(index)), z, under_standard)
    for place in np.unique(places[places >= 0]).tolist():
        rows = np.flatnonzero(places == place)
        if response := Response.of(evidence.settings[place], markers, index[rows]):
            found = response.z_of(index[rows])
            rows, found = rows[~np.isnan(found)], found[~np.isnan(found)]
            kelvin = [temperature_k(each.terms_at(found)) for each in (response, standard)]
            z[rows], hotter_k[rows] = found, kelvin[0] - kelvin[1]
    return z, hotter_k


def _ties(evidence: Evidence, values: pd.DataFrame) -> Ties:
    series, phase_class = values["series"].iloc[0], values["phase_class"].iloc[0]
    phase_class = None if pd.isna(phase_class) else phase_class
    markers = MarkerModel.of(series, phase_class, {})
    z, hotter_k = _placed(evidence, values, markers)
    compounds = _groups(values["compound_id"])
    shapes = compound_shapes.of_groups(evidence.shapes, values, compounds)
    slope, slope_sd = prior_slopes(
        compound_shapes.skeletons(shapes), compounds.median(z), phase_class, series, markers
    )

    cells = _groups(values["compound_id"], values["lab"])
    first, compound = values.iloc[cells.first], Groups(compounds.of[cells.first])
    source, cell_k = _groups(first["lab"]), cells.median(np.nan_to_num(hotter_k))
    slope, apart_k = slope[compound.of], cell_k - compound.median(cell_k)[compound.of]
    variance = (slope_sd[compound.of] * apart_k) ** 2
    doubted = first["program_id"].isna() & first["isothermal_c"].isna()
    return Ties(
        phase_class=phase_class,
        shared=Shared(compound, source, cells.median(z) - slope * cell_k, slope, variance),
        first=first.iloc[source.first],
        hotter_k=source.mean(cell_k),
        doubted=source.any(doubted.to_numpy(bool)),
        unstated=source.mean(cells.mean(np.isnan(hotter_k) * 1.0)) > 0.5,
        derivatised=source.mean(first["derivative"].notna().to_numpy(float)) > 0.5,
    )
