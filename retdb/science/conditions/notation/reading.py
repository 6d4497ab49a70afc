"""Taking a text through the stages, from its tokens to its schedule."""

from dataclasses import replace

from retdb.science.conditions.notation.binding import bind
from retdb.science.conditions.notation.clauses import clauses_of, oven_clauses
from retdb.science.conditions.notation.roles import check_words
from retdb.science.conditions.notation.statements import Statement, statements_of
from retdb.science.conditions.notation.steps import schedule_of
from retdb.science.conditions.notation.tokens import is_prose, tokenise
from retdb.science.conditions.notation.words import UnreadableError
from retdb.science.conditions.schedule import Schedule
from retdb.science.conditions.units import TEMPERATURE, Dimension, Unit, tidy


def read(text: str, dimension: Dimension) -> Schedule:
    is_oven, prose = dimension is TEMPERATURE, is_prose(text)
    tokens = tokenise(text, dimension)
    clauses = oven_clauses(clauses_of(tokens)) if is_oven else clauses_of(tokens)
    statements = statements_of(clauses, prose)
    check_words(statements, is_oven)
    unit = _common_unit(statements, dimension)
    steps, total = bind([_converted(each, unit) for each in statements], dimension.name, prose)
    if total and not steps[-1].hold and any(token.text == "postrun" for token in tokens):
        # The total may include the post-run, so it can confirm the steps but not extend them.
        steps[-1].hold = replace(total, value=0.0)
    return schedule_of(steps, total, unit.symbol, may_fall=not is_oven)


def _common_unit(statements: list[Statement], dimension: Dimension) -> Unit:
    lab_unit = dimension.units[0]
    # A rate is the same in kelvin as in degrees Celsius.
    kinds = ("level",) if dimension is TEMPERATURE else ("level", "rate")
    units = [each.quantity.unit for each in statements if each.kind in kinds]
    if None in units and set(units) - {None, lab_unit}:
        raise UnreadableError("some numbers have a unit and some have none")
    return lab_unit if dimension is TEMPERATURE or not units else units[0] or lab_unit


def _converted(statement: Statement, unit: Unit) -> Statement:
    if statement.kind == "time":
        return statement
    typed = statement.quantity.unit or unit
    offset = typed.offset if statement.kind == "level" else 0
    value = tidy(statement.quantity.value * typed.factor / unit.factor + offset)
    return replace(statement, quantity=replace(statement.quantity, value=value))
