"""Reading a file as peaks, literature values or models, from the one table in it that suits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from retdb.errors import InputError
from retdb.formats.choice import chosen
from retdb.formats.grids.header_search import HeaderScore
from retdb.formats.grids.table import NoHeaderError, Table
from retdb.formats.meaning.peaks import peak_table
from retdb.formats.meaning.roles import Vocabulary
from retdb.formats.parts import Part, parts_of
from retdb.formats.source import ReadOptions, Source
from retdb.text import listing, quoted

# These need pandas and SciPy, which `calc` must not wait for; each reader loads its own.
if TYPE_CHECKING:
    from retdb.formats.meaning.literature.index_headers import Given
    from retdb.formats.meaning.literature.literature_table import Reported
    from retdb.formats.meaning.model_table import Model

Read = TypeVar("Read")


def read_peak_table(
    source: Source, options: ReadOptions, *, retention_only: bool = False
) -> peak_table.PeakTable:
    """With `retention_only`, columns that an index does not need cannot make a row bad."""
    vocabulary = Vocabulary("peaks", options)
    read, notes = _read(
        source,
        options,
        partial(peak_table.header_score, vocabulary),
        lambda parts: peak_table.peaks_in(
            parts, vocabulary, options, retention_only=retention_only
        ),
    )
    read.table.notes[:0] = notes
    return read


def read_literature(
    source: Source, options: ReadOptions, given: "Given | None" = None
) -> "Reported":
    from retdb.formats.meaning.literature import index_headers, literature_table

    options, known = replace(options, kind="literature"), given or index_headers.Given()
    vocabulary = Vocabulary("literature", options)
    read, notes = _read(
        source,
        options,
        partial(literature_table.header_score, vocabulary, known),
        lambda sections: literature_table.values_in(sections, vocabulary, options, known),
    )
    read.table.notes[:0] = notes
    return read


def read_models(source: Source, options: ReadOptions) -> tuple[Table, list["Model"]]:
    from retdb.formats.meaning import model_table

    vocabulary = Vocabulary("models", options)

    def models(sections: list[Table]) -> tuple[Table, list[model_table.Model]]:
        table = Table.stacked(sections)
        return table, model_table.models_in(table, vocabulary, options)

    read, notes = _read(source, options, partial(model_table.header_score, vocabulary), models)
    read[0].notes[:0] = notes
    return read


def _read(
    source: Source,
    options: ReadOptions,
    score: HeaderScore,
    interpret: Callable[[list[Table]], Read],
) -> tuple[Read, list[str]]:
    """What `interpret` makes of the table that was named or that alone suits it, and notes."""
    parts = dict(enumerate(parts_of(source, score, options), 1))
    if not parts:
        raise InputError(f"{source.name} is empty. Export the table again.")
    for part in parts.values():
        for section in part.sections if part.noun == "sheet" or len(parts) > 1 else ():
            section.part = part.title
    if len(parts) == 1 and (options.sheet is None or parts[1].noun != "sheet"):
        return interpret(parts[1].sections), []
    option = options.sheet_option[2:]
    option = parts[1].noun if option == "sheet" else option
    titles = {number: part.title for number, part in parts.items()}
    if options.sheet is not None:
        number = chosen(source.name, titles, options.sheet, option, parts[1].noun)
        return interpret(parts[number].sections), _choice_notes(source, parts, number, None)
    outcomes: dict[int, Read | InputError] = {}
    for number, part in parts.items():
        try:
            outcomes |= {} if part.hidden else {number: interpret(part.sections)}
        except InputError as error:
            outcomes[number] = error
    suitable = {n: titles[n] for n, each in outcomes.items() if not isinstance(each, NoHeaderError)}
    if not suitable:
        largest = max(outcomes, key=lambda n: _size(parts[n]), default=None)
        cause = outcomes[largest] if largest else f"{source.name} has only hidden sheets."
        raise NoHeaderError(
            f"{cause} Its {parts[1].noun}s are {_listed(parts)}; choose one with --{option}."
        )
    number = chosen(source.name, suitable, None, option, parts[1].noun)
    if isinstance(outcome := outcomes[number], InputError):
        raise outcome
    return outcome, _choice_notes(source, parts, number, f"--{option}")


def _size(part: Part) -> int:
    return sum(len(each.rows) * len(each.header) for each in part.sections)


def _listed(parts: dict[int, Part]) -> str:
    return listing(
        (f"{number} ({part.title}{', hidden' * part.hidden})" for number, part in parts.items()), 12
    )


def _choice_notes(
    source: Source, parts: dict[int, Part], number: int, option: str | None
) -> list[str]:
    if len(parts) == 1:
        return []
    part = parts[number]
    note = f"{source.name}: read the {'hidden ' * part.hidden}{part.noun} {quoted([part.title])}."
    others = {n: each for n, each in parts.items() if n != number and _size(each)}
    if option and others:
        note += f" It also has {_listed(others)}; {option} chooses."
    return [note]
