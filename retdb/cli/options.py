"""The options that several commands share, so that each is spelled and explained once."""

from typing import Annotated, Any

import typer


def option(metavar: str, description: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=description, show_default=False)


def switch(flag: str, description: str) -> Any:
    return typer.Option(flag, help=description, show_default=False)


def argument(metavar: str, description: str) -> Any:
    return typer.Argument(metavar=metavar, help=description, show_default=False)


Name = Annotated[str, argument("NAME", "Its name, in any letter case.")]
RunName = Annotated[str, argument("RUN", "The name of a stored run.")]
CompoundName = Annotated[str, argument("COMPOUND", "A name, synonym, CAS number or InChIKey.")]
AnyCompound = Annotated[
    str | None, argument("[COMPOUND]", "A name, synonym, CAS number or InChIKey. Default: all.")
]

SourceName = Annotated[str, argument("SOURCE", "A citation, or the name of an imported file.")]

NewName = Annotated[str | None, option("NAME", "A new name.", "--name")]
Notes = Annotated[str | None, option("TEXT", "Free text.", "--notes")]
Unset = Annotated[
    list[str] | None, option("OPTION", "Clear this option's value; may be repeated.", "--unset")
]
Limit = Annotated[int | None, option("N", "Show at most this many rows.", "--limit")]
Since = Annotated[str | None, option("DATE", "From this day on, as 2024-03-01.", "--since")]
Column = Annotated[str | None, option("NAME", "A column's name or description.", "--column")]
Program = Annotated[str | None, option("NAME", "A stored program.", "--program")]
NeededColumn = Annotated[str, option("NAME", "A stored column.", "--column")]
NeededProgram = Annotated[str, option("NAME", "A stored program.", "--program")]
Citation = Annotated[str | None, option("TEXT", "Where the data was published.", "--source")]
DryRun = Annotated[bool, switch("--dry-run", "Show what would be stored, and store nothing.")]

Length = Annotated[str | None, option("L", "Length, in m unless a unit is typed.", "--length")]
Diameter = Annotated[str | None, option("D", "Inner diameter, in mm.", "--diameter")]
Film = Annotated[str | None, option("F", "Film thickness, in µm.", "--film")]

_OVEN = 'The oven program: "120 C", or "50 C (2 min), 10 C/min to 250 C (5 min)".'
Oven = Annotated[str | None, option("TEXT", _OVEN, "--oven")]
NeededOven = Annotated[str, option("TEXT", _OVEN, "--oven")]
Gas = Annotated[str | None, option("He|H2|N2|Ar", "The carrier gas.", "--gas")]
Flow = Annotated[str | None, option("F", "Constant flow, in mL/min at 25 °C and 1 atm.", "--flow")]
Inlet = Annotated[
    str | None,
    option(
        "TEXT", 'Inlet pressure: "12 psi", or "49 kPa (3 min), 4 kPa/min to 92 kPa".', "--inlet"
    ),
]
Gauge = Annotated[bool, switch("--gauge", "--inlet is above ambient, as most instruments show it.")]
Absolute = Annotated[bool, switch("--absolute", "--inlet is an absolute pressure.")]
ConstantFlow = Annotated[
    bool, switch("--constant-flow", "--inlet is only the start; the mass flow stays constant.")
]
Outlet = Annotated[
    str | None, option("P", "ambient, vacuum (MS), or an absolute pressure.", "--outlet")
]
Ambient = Annotated[str | None, option("P", "The air pressure. Default: 1 atm.", "--ambient")]

_METHODS = (
    "auto (kovats if the run is isothermal, else linear), linear, kovats, bspline:N, bspline:auto, "
    "bezier, interpolating-spline:N, cubic, natural-cubic, pchip or polynomial:N."
)
Method = Annotated[str, option("M", _METHODS, "--method")]
Fill = Annotated[
    str, option("F", "Estimate missing markers: none, iterate, spline, model or auto.", "--fill")
]
UseMarkers = Annotated[
    str | None,
    option("LIST", "Only these markers: C16-C30, 12,14,18, even or odd.", "--use-markers"),
]
Markers = Annotated[
    list[str] | None,
    option("C19=TIME", "Find an unnamed ladder from this member; may be repeated.", "--marker"),
]
Extrapolate = Annotated[
    bool, switch("--extrapolate", "Give peaks outside the ladder a flagged, rough index.")
]
Series = Annotated[
    str | None, option("S", "The index scale: alkane, fame, fiehn, lee or custom.", "--series")
]
HoldUp = Annotated[str | None, option("T", "The hold-up time, as 1.5 or 90s.", "--hold-up")]
Methods = Annotated[
    list[str] | None, option("M", "A method, as for `retdb index`; may be repeated.", "--method")
]
Subsets = Annotated[
    list[str] | None, option("LIST", "A subset of the markers; may be repeated.", "--use-markers")
]

AnyRun = Annotated[str | None, argument("[RUN]", "A stored run, to compare with.")]
Anchor = Annotated[str | None, option("RUN", "Correct with this standards run.", "--anchor")]
HoldUps = Annotated[
    list[str] | None,
    option("T", "The hold-up time at the start; or several, each as 1.5@100kPa.", "--hold-up"),
]
Model = Annotated[
    str, option("M", "kovats, antoine (a + b/(T + c)) or linear (a + b T).", "--model")
]

TimeUnit = Annotated[
    str | None, option("min|s", "The unit of times, if the file does not say.", "--time-unit")
]
Map = Annotated[
    list[str] | None,
    option("FIELD=HEADER", "Name a field's column, as rt=Apex or rt=3; may be repeated.", "--map"),
]
Signal = Annotated[str | None, option("S", "A report's signal, by name or number.", "--signal")]
Sheet = Annotated[
    str | None,
    option(
        "NAME", "A workbook's sheet or a page's table, by name or number.", "--sheet", "--table"
    ),
]
Decimal = Annotated[
    str | None, option("point|comma", "The decimal mark, if the file leaves doubt.", "--decimal")
]
Encoding = Annotated[
    str | None, option("NAME", "The file's code page, such as cp1250.", "--encoding")
]
SkipBadRows = Annotated[
    bool,
    switch("--skip-bad-rows", "Leave out rows and runs that cannot be read, and store the rest."),
]
Again = Annotated[bool, switch("--again", "Store a file that is already imported once more.")]

CandidateWindow = Annotated[
    float | None, option("W", "A candidate's largest difference. Default: three sd.", "--window")
]
CandidateLimit = Annotated[int, option("N", "Candidates for each peak. Default: 3.", "--limit")]
