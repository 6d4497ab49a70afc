"""An archive with something of every kind, and every answer that it gives."""

import pandas as pd
from sqlalchemy import select

from retdb import InputError
from retdb.store.models import Base
from tests.support import LADDER, OVEN, RAMP, SAMPLE, connected

LITERATURE = "compound,80 C,120 C,160 C\nlimonene,1026.5,1034.0,1043.5\nα-phellandrene,1001,1009,\n"


def furnish(archive, folder):
    def file(name, text):
        (folder / name).write_bytes(text.encode())
        return folder / name

    archive.column_add("gc1", phase="DB-5", length=30, diameter=0.25, film=0.25)
    archive.phase_edit("DB-5", aliases="ours")
    archive.program_add("ramp", oven=OVEN, gas="He", flow=1.2, outlet="vacuum")
    archive.standard_add("warm", temperature=100)
    archive.run_import(file("oil.csv", SAMPLE), date="2024-03-02 14:30", **RAMP)
    archive.run_import(file("alkanes.csv", LADDER), standards=True, date="2024-03-01", **RAMP)
    archive.compound_edit("limonene", synonyms="dipentene")
    archive.peak_edit("oil", "limonene", time=6.62)
    archive.literature_import(file("paper.csv", LITERATURE), source="Paper", phase="DB-5")
    models = "name,dh_over_r,a_over_beta\nxylene,4262,6.924e-06\n"
    archive.model_import(file("models.csv", models), column="gc1")
    archive.fit_retention(column="gc1")
    archive.run_add("gone", peaks={"myrcene": 5.8}, **RAMP)
    archive.run_remove("gone")
    return archive


def answers(archive):
    """Each result, or the refusal in its place."""
    calls = {
        "query": archive.query,
        "models": archive.model_list,
        "kovats": archive.fit_kovats,
        "standard": archive.convert,
        "convert": lambda: archive.convert(to_column="gc1", to_program="ramp"),
        "simulate": lambda: archive.simulate(**RAMP),
    }
    for run in archive.run_list()["name"][-2:]:
        calls |= {
            f"index {run}": lambda run=run: archive.index(run, method="bezier", extrapolate=True),
            f"simulate {run}": lambda run=run: archive.simulate(run),
            f"identify {run}": lambda run=run: archive.identify(run),
        }
    results = {}
    for name, call in calls.items():
        try:
            results[name] = call()
        except InputError as error:
            results[name] = pd.DataFrame({"refusal": [str(error)]})
    return results


def assert_same_answers(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name in ours:
        pd.testing.assert_frame_equal(ours[name], theirs[name], rtol=1e-9, obj=name)


def rows_of(location, *, but=("cached_result",)):
    with connected(location) as connection:
        return {
            table.name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for table in Base.metadata.sorted_tables
            if table.name not in but
        }
