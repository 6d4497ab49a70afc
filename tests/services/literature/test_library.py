"""`library load`, `show` and `remove`."""

import pytest

from retdb import Archive, InputError
from retdb.services.common import held_library
from retdb.services.literature.library import loading, shipped
from retdb.store.database import Database
from retdb.store.models import Base
from tests.support import RAMP, sql

SHIPPED = shipped.rows_of(shipped.values())
DERIVED = ("change_log", "cached_result")


def content(location):
    tables = (name for name in Base.metadata.tables if name not in DERIVED)
    return {name: sorted(map(repr, sql(location, f"SELECT * FROM {name}"))) for name in tables}


def load_only(location, *compounds):
    header, *lines = shipped.values().splitlines(keepends=True)
    kept = (line for line, row in zip(lines, SHIPPED, strict=True) if row["compound"] in compounds)
    return loading.load(Database(location), header + b"".join(kept))


def test_each_value_has_its_conditions_its_citation_and_its_printed_name(archive, caplog):
    shown = archive.library_load().iloc[0]
    assert len(caplog.messages) == 1
    values = archive.query()
    assert shown["loaded"]
    assert shown["values"] == len(values) == len(SHIPPED)
    assert shown["compounds"] == len(archive.compound_list())
    assert shown["sources"] == len(values[["source", "phase", "oven"]].drop_duplicates())
    assert set(values["compound"]) == {row["compound"] for row in SHIPPED}
    assert not values.duplicated(["source", "compound"]).any()
    assert values["phase_class"].notna().all()
    assert not values["flags"].map(len).any()
    first = archive.query("beta-pinene", source="Sousa E").iloc[0]
    assert first[["compound", "printed_name", "printed"]].tolist() == [
        "β-pinene",
        "ß-pinene",
        "973",
    ]
    assert first["source"].endswith("doi:10.4103/0973-1296.62890, Table 1, DB-1")
    assert first["oven"] == "35 C, 4 C/min to 180 C, 10 C/min to 250 C"
    assert set(values["compound"][values["printed_name"] == "D-Limonene"]) == {"limonene"}


def test_a_second_load_changes_nothing(archive, location):
    archive.library_load()
    before, log = content(location), len(archive.log())
    archive.library_load()
    assert (content(location), len(archive.log())) == (before, log)


def test_another_version_is_replaced(archive, location, caplog):
    before = content(location)
    load_only(location, "limonene")
    assert archive.library_show()["compounds"].item() == 1
    assert "another version" in caplog.text
    archive.library_load()
    assert len(archive.query()) == len(SHIPPED)
    archive.library_remove()
    assert content(location) == before


def test_the_users_compounds_are_joined_keep_their_names_and_come_back(lab, location, caplog):
    lab.compound_add("Methyl chavicol")
    before, names = content(location), lab.compound_list().set_index("id")["name"]
    caplog.clear()
    lab.library_load()
    assert len(caplog.messages) == 2
    assert "'estragole' as 'Methyl chavicol'" in caplog.text
    assert lab.compound_list().set_index("id")["name"][names.index].equals(names)
    assert set(lab.query("α-pinene")["compound"]) == {"alpha-pinene"}
    assert set(lab.query("α-pinene")["origin"]) == {"lab", "literature"}
    lab.identify("oil")
    lab.library_remove()
    assert content(location) == before
    assert set(lab.check()["status"]) == {"ok"}


def test_what_the_user_now_uses_or_has_edited_stays(lab, location, write, caplog):
    lab.compound_add("Methyl chavicol")
    load_only(location, "estragole", "linalool", "camphor", "sabinene", "thymol")
    lab.run_import(write("new.csv", "compound,time (min)\nLinalool,8\nestragole,9.9\n"), **RAMP)
    lab.compound_edit("camphor", notes="in stock")
    lab.column_add("polar", phase="DB-WAX")
    sql(location, "CREATE TABLE stock (id INTEGER REFERENCES compound (id) ON DELETE CASCADE)")
    sql(location, "INSERT INTO stock SELECT id FROM compound WHERE name = 'thymol'")
    removed = lab.library_remove().iloc[0]
    assert removed[["compounds", "compounds_kept", "phases_kept"]].tolist() == [1, 3, 1]
    assert "Kept what your own data uses, or you have edited: 3 compounds" in caplog.text
    assert lab.compound_show("Methyl chavicol")["synonyms"].item() == "estragole"
    assert len(sql(location, "SELECT * FROM stock")) == 1
    assert set(lab.check()["status"]) == {"ok"}


def test_the_users_entries_for_its_values_are_not_lost(archive, location):
    load_only(location, "thymol")
    sql(location, "CREATE TABLE seen (id INTEGER REFERENCES reported_index (id) ON DELETE CASCADE)")
    sql(location, "INSERT INTO seen SELECT min(id) FROM reported_index")
    with pytest.raises(InputError, match=r"Your own .*seen"):
        archive.library_remove()


def test_a_failed_load_stores_nothing(lab, location, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before, log = content(location), len(lab.log())
    monkeypatch.setattr(loading, "_say_joins", interrupt)
    with pytest.raises(KeyboardInterrupt):
        lab.library_load()
    assert (content(location), len(lab.log())) == (before, log)


def test_literature_lists_it_once_and_does_not_remove_it(archive, location, write):
    load_only(location, "thymol")
    archive.literature_import(write("own.csv", "compound,RI\nthymol,1290\n"), source="Own")
    assert archive.literature_list()["source"].tolist() == [held_library.CITATION, "Own"]
    for name in (held_library.CITATION, held_library.FILE_NAME, SHIPPED[0]["source"]):
        with pytest.raises(InputError, match="library"):
            archive.literature_remove(name)
    archive.library_remove()
    assert archive.query()["source"].tolist() == ["Own"]


def test_it_is_still_one_unit_after_a_dump(lab, tmp_path):
    before = lab.info().iloc[0, 3:]
    lab.library_load()
    lab.dump(tmp_path / "all.retdb")
    with Archive(tmp_path / "copy.db") as copy:
        copy.restore(tmp_path / "all.retdb")
        assert set(copy.check()["status"]) == {"ok"}
        assert copy.library_show().equals(lab.library_show())
        copy.library_remove()
        assert copy.info().iloc[0, 3:].equals(before)


def test_show_credits_every_paper_before_a_load(archive):
    shown, papers = archive.library_show().iloc[0], archive.library_show(papers=True)
    assert not shown["loaded"]
    assert "model-labelled" in shown["description"]
    assert (len(papers), papers["values"].sum()) == (shown["papers"], shown["values"])
    assert papers["licence"].str.fullmatch(r"CC BY [234]\.0").all()
    assert papers[["title", "authors"]].notna().all(axis=None)
    with pytest.raises(InputError, match="does not hold"):
        archive.library_remove()


def test_it_is_offered_until_it_is_loaded(cli):
    assert "library load" in cli("init").stderr
    assert "library load" in cli("query", "thymol").stderr
    cli("library", "load")
    assert "library load" not in cli("query", "glycine").stderr
