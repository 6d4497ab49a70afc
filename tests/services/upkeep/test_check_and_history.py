import json
import os
import random
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import pytest

from retdb import Archive, ArchiveError, InputError
from tests.history import answers, assert_same_answers
from tests.support import SAMPLE, sql


def statuses(frame):
    return dict(frame[frame["status"] != "ok"][["check", "status"]].values)


@pytest.mark.parametrize(
    ("damage", "found"),
    [
        ("UPDATE peak_index SET retention_index = 999 WHERE options = 'default'", "indices"),
        ("UPDATE peak_index SET uncertainty = 9 WHERE options <> 'default'", "indices"),
        ("DELETE FROM peak_index WHERE number = 2", "indices"),
        ("DELETE FROM index_set", "indices"),
        ("UPDATE index_set SET series = 'lee'", "indices"),
        ("UPDATE cached_result SET result = '{}' WHERE kind = 'simulate'", "cached results"),
    ],
)
def test_check_finds_and_repairs_what_is_derived(full, location, damage, found):
    def results():
        return {
            "query": full.query(),
            "pchip": full.index("oil", method="pchip"),
            "simulate": full.simulate("oil"),
        }

    expected = results()
    assert statuses(full.check()) == {}
    sql(location, damage)
    assert statuses(full.check())[found] == "damaged"
    assert statuses(full.check(repair=True))[found] == "repaired"
    assert_same_answers(results(), expected)


def test_check_finds_results_that_an_outside_edit_made_stale(full, location):
    full.convert()
    sql(location, "UPDATE reported_index SET retention_index = retention_index + 5")
    sql(location, "UPDATE peak SET time_min = 6.1 WHERE carbon = 10")
    assert statuses(full.check()) == {"indices": "damaged", "cached results": "damaged"}


def test_check_finds_what_it_cannot_repair(full, location, backend, cli):
    sql(
        location,
        "UPDATE original_file SET content = (SELECT content FROM original_file WHERE id = 2)",
    )
    orphan = "DELETE FROM compound WHERE name = 'alpha-pinene'"
    if backend == "sqlite":
        with closing(sqlite3.connect(location)) as connection, connection:
            connection.execute(orphan)
    else:
        sql(location, f"SET LOCAL session_replication_role = replica; {orphan}")
    assert statuses(full.check(repair=True)) == {
        "foreign keys": "damaged",
        "original files": "damaged",
    }
    assert "oil.csv" in cli("check", "--db", location, code=1).stdout
    with pytest.raises(ArchiveError, match="damaged"):
        full.original("oil", output="out.csv")
    sql(location, "DROP VIEW v_indices")
    assert statuses(full.check()) == {"integrity": "damaged"}


def test_an_index_leads_to_its_ladder_file_and_changes(full):
    [row] = full.query("limonene", origin="lab").itertuples()
    shown = full.run_show(row.run).iloc[0]
    assert list(shown[["ladder", "method", "file"]]) == ["alkanes", "linear", "oil.csv"]
    assert json.loads(full.log(row.run)["before"].iloc[-1])["time_min"] == 6.6
    full.original(row.run, output="again.csv")
    assert Path("again.csv").read_bytes() == SAMPLE.encode()
    with pytest.raises(InputError, match="exists"):
        full.original("paper.csv")


def test_a_removed_run_comes_back_after_its_compounds_have_changed(lab):
    expected = lab.index("oil")
    lab.run_remove("oil")
    lab.compound_remove("alpha-pinene")
    lab.compound_add("dipentene")
    lab.compound_merge("limonene", "dipentene")
    lab.run_restore("OIL")
    pd.testing.assert_frame_equal(
        lab.index("oil"), expected.replace({"compound": {"limonene": "dipentene"}})
    )
    with pytest.raises(InputError, match="No run 'oil' has been removed"):
        lab.run_restore("oil")


def change_at_random(archive, chance, number):
    runs, names = list(archive.run_list()["name"]), ["limonene", "a", "b", "c", "methane"]
    run, program = chance.choice(runs), chance.choice(["ramp", "other"])
    solutes = {name: chance.uniform(4.1, 11.9) for name in chance.sample(names[:4], 2)}
    markers = {f"C{n}": 2 * n - 14 + chance.uniform(-0.1, 0.1) for n in (9, 10, 12, 13)}
    table = pd.DataFrame({"name": list(solutes), "rt": list(solutes.values())})
    published = table.assign(ri=1000 + table.pop("rt"), temperature=chance.choice([60, 140]))
    where = {"column": "gc1", "program": program, "sample": chance.choice([None, "s"])}
    chance.choice(
        [
            lambda: archive.run_import(table.assign(rt=list(solutes.values())), **where),
            lambda: archive.run_add(f"l{number}", peaks=markers | solutes, standards=True, **where),
            lambda: archive.peak_edit(run, 2, time=chance.uniform(5.8, 6.8)),
            lambda: archive.peak_edit(run, 1, compound=chance.choice(names)),
            lambda: archive.peak_remove(run, 3),
            lambda: archive.run_edit(run, hold_up=chance.uniform(1.1, 1.4), sample="s"),
            lambda: archive.run_edit(run, program=program),
            lambda: archive.program_edit(program, oven=f"50 C, {chance.randint(8, 12)} C/min"),
            lambda: archive.column_edit("gc1", film=chance.choice([0.1, 0.5])),
            lambda: archive.column_edit("gc1", phase=chance.choice(["DB-5", "HP-5"])),
            lambda: archive.compound_merge(*chance.sample(names[:4], 2)),
            lambda: archive.run_remove(run) if len(runs) > 1 else None,
            lambda: archive.run_restore(chance.choice(["oil", "gone", "table"])),
            lambda: archive.literature_import(published, source=f"s{number % 2}", phase="DB-5"),
            lambda: archive.literature_remove(chance.choice(["s0", "s1", "Paper"])),
            lambda: archive.fit_retention(column="gc1"),
            lambda: archive.identify(run, accept=True),
        ]
    )()


def test_no_answer_is_ever_stale(full, location, backend):
    """Each database gets another history; RETDB_TEST_SEED chooses further ones."""
    chance = random.Random(backend + os.environ.get("RETDB_TEST_SEED", ""))
    full.program_add("other", oven="45 C, 11 C/min", gas="He", flow=1)
    for number in range(14):
        with suppress(InputError):
            change_at_random(full, chance, number)
        scratch = f"scratch-{number}.db"
        full.backup(scratch)
        sql(scratch, "DELETE FROM index_set"), sql(scratch, "DELETE FROM cached_result")
        Archive(scratch).check(repair=True)
        expected = answers(Archive(scratch))
        assert_same_answers(answers(full), expected)
    full.cache_clear()
    assert_same_answers(answers(full), expected)


def test_superseded_entries_do_not_pile_up(full, location):
    counts = set()
    for step in range(3):
        full.peak_edit("alkanes", "C10", time=6 + step / 100)
        answers(full)
        counts.add(
            tuple(
                sql(location, f"SELECT count(*) FROM {t}")[0]
                for t in ("cached_result", "peak_index")
            )
        )
    assert len(counts) == 1
