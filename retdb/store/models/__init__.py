"""The tables. Missing is NULL, every constraint has a name, and a column names its unit.

Each `key` is its name as `retdb.text.name_key` folds it, since the databases fold differently.
"""

from retdb.store.models.base import PHASE_CLASSES, Base, Json, Named
from retdb.store.models.compounds import Compound, Synonym
from retdb.store.models.derived import CachedResult, IndexSet, PeakIndex
from retdb.store.models.equipment import Column, Phase, PhaseAlias, Program, StandardConditions
from retdb.store.models.literature import ReportedIndex, RetentionModel
from retdb.store.models.provenance import Change, OriginalFile, Source
from retdb.store.models.runs import Peak, Run

__all__ = [
    "PHASE_CLASSES",
    "Base",
    "CachedResult",
    "Change",
    "Column",
    "Compound",
    "IndexSet",
    "Json",
    "Named",
    "OriginalFile",
    "Peak",
    "PeakIndex",
    "Phase",
    "PhaseAlias",
    "Program",
    "ReportedIndex",
    "RetentionModel",
    "Run",
    "Source",
    "StandardConditions",
    "Synonym",
]
