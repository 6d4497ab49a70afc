"""retdb literature."""

from pathlib import Path
from typing import Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

literature = group("Published indices: import them here.")

Temperature = Annotated[
    str | None, o.option("T", "An isothermal temperature, as 120 or 393K.", "--temperature")
]


@twin(
    literature,
    'retdb literature import table2.csv --source "Author 2003" --phase DB-5',
    shows=View(),
)
def literature_import(
    files: Annotated[list[Path], o.argument("FILE...", "Tables, libraries, or folders of them.")],
    source: Annotated[str, o.option("TEXT", "Where the values were published.", "--source")],
    compound: Annotated[
        str | None, o.option("NAME", "For a table of one compound's values.", "--compound")
    ] = None,
    phase: Annotated[
        str | None, o.option("NAME", "For rows that name none; may hold sizes.", "--phase")
    ] = None,
    column: o.Column = None,
    length: o.Length = None,
    diameter: o.Diameter = None,
    film: o.Film = None,
    temperature: Temperature = None,
    oven: o.Oven = None,
    program: o.Program = None,
    series: o.Series = None,
    method: Annotated[
        str | None,
        o.option(
            "M",
            "Their index type: kovats, linear, 'normal alkane', or as for `retdb index`.",
            "--method",
        ),
    ] = None,
    ladder: Annotated[
        str | None, o.option("RUN", "The stored standards run that they rest on.", "--ladder")
    ] = None,
    use_markers: o.UseMarkers = None,
    predicted: Annotated[bool, o.switch("--predicted", "The values were not measured.")] = False,
    sheet: o.Sheet = None,
    map: o.Map = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    skip_bad_rows: o.SkipBadRows = False,
    dry_run: o.DryRun = False,
) -> None:
    """Store published indices with their conditions."""


@twin(
    literature,
    "retdb literature list",
    shows=view("source file phase n compounds shared shift scatter flags", shared="file"),
)
def literature_list(
    cited: Annotated[
        bool, o.switch("--cited", "A row for each paper and phase of a file.")
    ] = False,
) -> None:
    """List the sources, with their shift and scatter against the others."""


@twin(literature, 'retdb literature remove "Author 2003"', shows=View())
def literature_remove(source: o.SourceName) -> None:
    """Remove the values of one source or file."""
