import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tests.support import RAMP, absent

HOSTILE = '</script><img src=x onerror="alert(1)">{{ 7 * 7 }}'


@pytest.fixture
def visit():
    """Opens a file in Chromium. Any error, dialog or request to elsewhere fails the test."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        absent("no Chromium")
    with sync_playwright() as playwright:
        page, trouble = playwright.chromium.launch(executable_path=chromium).new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda each: trouble.append(each))
        page.on("request", lambda r: r.url.startswith(("data:", "file:")) or trouble.append(r))

        def open_file(name):
            page.goto(Path(name).absolute().as_uri())
            return page

        yield open_file
        assert trouble == []


def column(page, title):
    place = page.locator("#values th").all_inner_texts().index(title) + 1
    return page.locator(f"#values td:nth-child({place})").all_inner_texts()


def test_search_sort_and_escaping(full, visit):
    full.run_add(HOSTILE, peaks={HOSTILE: 9.0}, source=HOSTILE, **RAMP)
    full.report("all.html")
    page = visit("all.html")
    page.fill("#search", "ALPHA")
    assert column(page, "Compound") == ["alpha-pinene", "α-phellandrene", "α-phellandrene"]
    page.fill("#search", "")
    page.fill("#near", "1030")
    page.fill("#window", "5")
    page.click("#values th:has-text('Index')")
    page.click("#values th:has-text('Index')")
    assert column(page, "Index") == ["1034.0", "1031.0", "1026.5"]
    assert "50 C (2 min)" in column(page, "Conditions")[1]
    page.fill("#near", "1150")
    assert column(page, "Compound") == [HOSTILE]
    assert "1034.0 (1026.5 to 1043.5, n = 3)" in page.inner_text("#beside")
    widths = page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth)")
    assert len(widths) >= 3
    assert min(widths) > 0


@pytest.mark.parametrize("backend", ["sqlite"])
def test_twenty_thousand_rows_and_none(archive, visit):
    archive.report("empty.html")
    assert visit("empty.html").inner_text("#count") == "0 of 0 values."
    table = pd.DataFrame({"name": [f"c-{n}" for n in range(20_000)], "ri": 900.5, "oven": "slow"})
    archive.literature_import(table, source="big", phase="DB-5")
    archive.report("big.html")
    page = visit("big.html")
    assert page.locator("#values tbody tr").count() == 200
    assert "kept as text" in page.inner_text("dl")
    page.fill("#search", "c-19999")
    assert column(page, "Compound") == ["c-19999"]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_report_of_one_run_brings_its_literature(full):
    rows = full.report("run.html", run="oil")
    assert set(rows["compound"].dropna()) == {"alpha-pinene", "limonene"}
    assert list(rows["origin"].value_counts()) == [3, 3]
    assert set(full.report("one.html", compound="dipentene")["compound"]) == {"limonene"}
