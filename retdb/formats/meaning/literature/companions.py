"""Roles that depend on the other columns: whose SD or reference it is, and where the names are."""

from retdb.errors import InputError
from retdb.formats.grids.table import Table
from retdb.formats.meaning import cell_kinds
from retdb.formats.meaning.headers import Heading
from retdb.formats.meaning.literature.index_columns import Choice
from retdb.formats.meaning.literature.origins import Origin
from retdb.formats.meaning.roles import Roles, described, several_columns, taken_by

# These say whose they are, as "SD" and "n" do not. What --map names has no alias.
_OF_THE_INDEX = ("", "deviation", "risd", "count")
_NOBODY = -1


def compound_column(table: Table, roles: Roles) -> Roles:
    """The names, where no header announces them, or the announced column holds only codes."""
    known = roles.get("compound", [])
    if known and (not known[0].alias or table.interpreted):
        return {}
    if any(cell_kinds.share(table.columns[h.position], cell_kinds.is_chemical) for h in known):
        return {}
    taken = taken_by(roles)
    free = [at for at in range(len(table.header)) if at not in taken]
    places = [at for at in free if cell_kinds.are_chemical_names(table.columns[at])]
    numbered = known and cell_kinds.stated(table.columns[known[0].position])[:2] == ["1", "2"]
    if numbered and not places:
        raise InputError(
            f"{table.name}: {described(table, known[0].position)} holds row numbers, not names. "
            "Name the column of the compounds with --map compound=HEADER."
        )
    if known and not numbered and (len(places) != 1 or len(table.rows) < 3):
        return {}
    if len(places) > 1:
        raise several_columns(table, "compound", places, "--map")
    if places:
        table.warn(f"took {described(table, places[0])} for the compounds, by its cells.")
    elif 0 in free and not table.header[0].strip() and not cell_kinds.are_numbers(table.columns[0]):
        places = [0]
    named = [Heading(at, table.header[at], alias="cells") for at in places]
    return {"compound": named} if named else {}


def companions(table: Table, roles: Roles, choice: Choice) -> list[dict[str, Heading]]:
    """For each column of indices, those of its deviation and count, which leave `roles`."""
    found = {key: roles.pop(key, []) for key in ("deviation", "count")}
    quotes = any(each.says.origin is Origin.QUOTED for each in choice.left)
    if quotes and all(heading.alias for heading in roles.get("source", ())):
        roles.pop("source", None)  # It says where the quoted index is from.
    known = taken_by(roles | found)
    beside: list[dict[str, Heading]] = [{} for _ in choice.own]
    for key, headings in found.items():
        for heading in headings:
            owner = _owner(table, heading, known)
            for column, others in zip(choice.own, beside, strict=True):
                if owner in (column.position, _NOBODY) or (
                    heading.alias in _OF_THE_INDEX and not headings[1:]
                ):
                    others.setdefault(key, heading)
    return beside


def _owner(table: Table, heading: Heading, known: set[int]) -> int | None:
    """An SD belongs to the nearest column of numbers on its left, under the same group header."""
    for at in reversed(range(heading.position)):
        if at not in known and cell_kinds.are_numbers(table.columns[at]):
            return at if heading.label[:-1] in ((), table.labels[at][:-1]) else None
    return _NOBODY
