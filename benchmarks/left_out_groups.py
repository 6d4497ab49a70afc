"""Each group of papers against the library without it: `python -m benchmarks.left_out_groups`.

The tests judge one table of each group that was put aside. This judges all, in some minutes.
"""

import logging
import tempfile
from pathlib import Path

from retdb import Archive
from scripts.build_library import LITERATURE
from tests import left_out


def main() -> None:
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        with Archive(template := Path(folder) / "empty.db") as archive:
            archive.init()
        groups = set(left_out.papers(LITERATURE)["group"])
        results = left_out.judged(LITERATURE, groups, template, Path(folder))
    aside, wax = results["group"].isin(left_out.ASIDE), results["phase"].str.contains("(?i)wax")
    for label, rows in (("All", results), ("Put aside", results[aside]), ("Wax", results[wax])):
        figures = left_out.figures(rows).items()
        print(f"{label}: {', '.join(f'{name} {value:.3g}' for name, value in figures)}")


if __name__ == "__main__":
    main()
