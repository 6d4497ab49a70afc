"""retdb phase, column and program."""

from typing import Annotated

from retdb.cli import options as o
from retdb.cli.twins import group, twin
from retdb.cli.view import View, view

phases = group("Stationary phases and their classes.")
columns = group("The lab's physical columns.")
programs = group("Oven and carrier-gas programs.")

_CLASSES = 'dimethyl, "5% phenyl", "35-50% phenyl", cyanopropyl, wax or other.'
PhaseClass = Annotated[str | None, o.option("CLASS", _CLASSES, "--class")]
Polarity = Annotated[float | None, o.option("P", "The McReynolds polarity.", "--polarity")]
Aliases = Annotated[list[str] | None, o.option("NAME", "Another name; may be repeated.", "--alias")]
Serial = Annotated[str | None, o.option("TEXT", "The serial number.", "--serial")]
_PHASE = 'The phase, perhaps with sizes: "DB-5 (30 m x 0.25 mm x 0.25 um)".'


@twin(phases, 'retdb phase add "House wax" --class wax')
def phase_add(
    name: o.Name,
    phase_class: PhaseClass = None,
    polarity: Polarity = None,
    aliases: Aliases = None,
    notes: o.Notes = None,
) -> None:
    """Add a phase. A known trade name brings its class."""


@twin(phases, "retdb phase list --known", shows=View())
def phase_list(
    known: Annotated[bool, o.switch("--known", "The trade names that retdb knows.")] = False,
) -> None:
    """List the phases."""


@twin(phases, "retdb phase show db5")
def phase_show(name: o.Name) -> None:
    """Show one phase."""


@twin(phases, 'retdb phase edit "House wax" --alias HW-1')
def phase_edit(
    phase: o.Name,
    name: o.NewName = None,
    phase_class: PhaseClass = None,
    polarity: Polarity = None,
    aliases: Aliases = None,
    notes: o.Notes = None,
    unset: o.Unset = None,
) -> None:
    """Change a phase."""


@twin(phases, 'retdb phase remove "House wax"')
def phase_remove(name: o.Name) -> None:
    """Remove a phase that nothing uses."""


@twin(columns, "retdb column add gc1 --phase DB-5 --length 30 --diameter 0.25 --film 0.25")
def column_add(
    name: o.Name,
    phase: Annotated[str, o.option("NAME", _PHASE, "--phase")],
    length: o.Length = None,
    diameter: o.Diameter = None,
    film: o.Film = None,
    packed: Annotated[bool, o.switch("--packed", "A packed column, not a capillary.")] = False,
    serial: Serial = None,
    notes: o.Notes = None,
) -> None:
    """Add a column, and its phase if that is new."""


@twin(
    columns,
    "retdb column list",
    shows=view("name phase phase_class length_m diameter_mm film_um packed"),
)
def column_list() -> None:
    """List the columns."""


@twin(columns, "retdb column show gc1")
def column_show(name: o.Name) -> None:
    """Show one column."""


@twin(columns, "retdb column edit gc1 --length 29.5")
def column_edit(
    column: o.Name,
    name: o.NewName = None,
    phase: Annotated[str | None, o.option("NAME", _PHASE, "--phase")] = None,
    length: o.Length = None,
    diameter: o.Diameter = None,
    film: o.Film = None,
    packed: Annotated[bool | None, o.switch("--packed/--capillary", "Its kind.")] = None,
    serial: Serial = None,
    notes: o.Notes = None,
    unset: o.Unset = None,
) -> None:
    """Correct a column, for all the runs made on it."""


@twin(columns, "retdb column remove gc1")
def column_remove(name: o.Name) -> None:
    """Remove a column that nothing uses."""


@twin(programs, 'retdb program add ramp --oven "50 C (2 min), 10 C/min to 250 C" --flow 1.2')
def program_add(
    name: o.Name,
    oven: o.NeededOven,
    gas: o.Gas = None,
    flow: o.Flow = None,
    inlet: o.Inlet = None,
    gauge: o.Gauge = False,
    absolute: o.Absolute = False,
    constant_flow: o.ConstantFlow = False,
    outlet: o.Outlet = None,
    ambient: o.Ambient = None,
    notes: o.Notes = None,
) -> None:
    """Add a program, and show how it was understood."""


@twin(programs, "retdb program list", shows=view("name oven gas flow_ml_min inlet inlet_scale"))
def program_list() -> None:
    """List the programs."""


@twin(programs, "retdb program show ramp")
def program_show(name: o.Name) -> None:
    """Show one program."""


@twin(programs, "retdb program edit ramp --gas He --outlet vacuum")
def program_edit(
    program: o.Name,
    name: o.NewName = None,
    oven: o.Oven = None,
    gas: o.Gas = None,
    flow: o.Flow = None,
    inlet: o.Inlet = None,
    gauge: o.Gauge = False,
    absolute: o.Absolute = False,
    constant_flow: Annotated[
        bool | None, o.switch("--constant-flow/--constant-pressure", "What --inlet keeps constant.")
    ] = None,
    outlet: o.Outlet = None,
    ambient: o.Ambient = None,
    notes: o.Notes = None,
    unset: o.Unset = None,
) -> None:
    """Correct a program. The indices of its runs follow."""


@twin(programs, "retdb program remove ramp")
def program_remove(name: o.Name) -> None:
    """Remove a program that nothing uses."""
