"""retdb library."""

from typing import Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin

library = group("The open reference library of volatiles that comes with retdb.")


@twin(library, "retdb library load")
def library_load() -> None:
    """Put the library into the archive.

    It holds authors' identifications from CC BY papers, mostly of essential oils, with
    model-labelled conditions.
    """


@twin(library, "retdb library show", "retdb library show --papers -o credits.csv")
def library_show(
    papers: Annotated[
        bool, o.switch("--papers", "List the papers, with their authors and licences.")
    ] = False,
) -> None:
    """Describe the library, and say whether it is loaded."""


@twin(library, "retdb library remove")
def library_remove() -> None:
    """Take the library out, but for what your own data uses."""
