"""Fixtures that several subjects share."""

import pytest

from retdb.examples import FOLDER
from tests.services.hydrocarbons import NITROGEN, STEPS


@pytest.fixture
def paper(archive):
    archive.column_add("at1", phase="AT-1", length=30, diameter=0.25, film=0.25)
    archive.model_import(FOLDER / "hydrocarbons_models.csv", column="at1")
    archive.program_add("steps", oven=STEPS, inlet="1546 Torr", **NITROGEN)
    return archive
