"""What adding, finding, editing and removing have in common for everything with a name."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from sqlalchemy import func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from retdb import notices
from retdb.errors import InputError
from retdb.store import changes
from retdb.store.attached import attached_to
from retdb.store.models import Base, Named, Peak, Run
from retdb.text import (
    as_list,
    checked_name,
    counted,
    did_you_mean,
    listing,
    name_key,
    one_of,
    quoted,
)

Row = TypeVar("Row", bound=Named)


def not_found(kind: str, name: str, known: Iterable[str]) -> InputError:
    names = list(known)
    how = "import" if kind in ("run", "compound") else "add"
    command = f"retdb {'run' if kind == 'compound' else kind} {how}"
    hint = did_you_mean(name, names) or (
        f"`retdb {kind} list` shows those that exist." if names else f"Add one with `{command}`."
    )
    return InputError(f"There is no {kind} '{name}' in the archive. {hint}")


def find(session: Session, model: type[Row], name: str) -> Row:
    row = session.scalar(select(model).where(model.key == name_key(name)))
    if row is None:
        raise not_found(model.kind, name, session.scalars(select(model.name)))
    return row


def by_id(session: Session, model: type[Row], row_id: int) -> Row:
    if (row := session.get(model, row_id)) is None:
        raise InputError(f"The {model.kind} has been removed.")
    return row


def in_name_order(rows: Iterable[Row]) -> list[Row]:
    """Sorted here, because the databases collate differently."""
    return sorted(rows, key=lambda row: (row.key, row.id))


def name_taken(kind: str, name: str) -> InputError:
    return InputError(
        f"The {kind} '{name}' already exists. Choose another name, or change it "
        f"with `retdb {kind} edit`."
    )


def give_name(session: Session, row: Named, name: str) -> None:
    """Name or rename a row, unless the name is taken."""
    name, model = checked_name(name, row.kind), type(row)
    other = session.scalar(select(model).where(model.key == name_key(name)))
    if other is not None and other is not row:
        raise name_taken(row.kind, other.name)
    row.name, row.key = name, name_key(name)


def unset_fields(unset: str | Iterable[str] | None, allowed: Iterable[str]) -> set[str]:
    choices = list(allowed)
    return {one_of(field.replace("_", "-"), choices, "--unset") for field in as_list(unset)}


def assign(
    row: Base,
    fields: Mapping[str, tuple[str, Any]],
    unset: str | Iterable[str] | None = None,
    also_unsettable: Iterable[str] = (),
) -> set[str]:
    """Set each attribute whose option was given, and clear those named in `unset`.

    `fields` maps an option to its attribute and new value. Returns the options to clear.
    """
    cleared = unset_fields(unset, [*fields, *also_unsettable])
    for option, (attribute, value) in fields.items():
        if option in cleared and value is not None:
            raise InputError(f"--{option} and --unset {option} contradict each other. Give one.")
        if option in cleared or value is not None:
            setattr(row, attribute, value)
    return cleared


def _users(session: Session, row: Named) -> list[str]:
    """Found from the foreign keys, so that no table can be forgotten."""
    users = []
    for mapper in sorted(Base.registry.mappers, key=lambda each: each.class_.__name__):
        model = mapper.class_
        for key in model.__table__.foreign_keys:
            if key.column.table is not row.__table__ or key.ondelete == "CASCADE":
                continue
            refers = key.parent == row.id
            if model is Peak:
                model, refers = Run, Run.id.in_(select(Peak.run_id).where(refers))
            if issubclass(model, Named):
                names = session.scalars(select(model.name).where(refers).order_by(model.id)).all()
                users += [f"{model.kind}{'s' * (len(names) > 1)} {quoted(names)}"] if names else []
            elif number := session.scalar(select(func.count()).where(refers)):
                users.append(counted(number, f"{model.__tablename__.replace('_', ' ')} record"))
    return users


def delete(session: Session, row: Base, described: str) -> None:
    """Says what of the user's own data goes with the row, or forbids it to go."""
    attached = attached_to(session, row)
    session.delete(row)
    try:
        session.flush()
    except IntegrityError:
        if not attached.tables:
            raise
        raise InputError(
            f"Your own {listing(attached.tables)} refers to {described}. Remove those rows first."
        ) from None
    cascading = [table for table, cascades in attached.tables.items() if cascades]
    if lost := [*attached.values, *cascading]:
        notices.warn(
            f"Your own {listing(lost)} had entries for {described}. They go with it, and no "
            "command brings them back."
        )


def remove(session: Session, row: Named, **also_logged: Any) -> None:
    if users := _users(session, row):
        raise InputError(
            f"The {row.kind} '{row.name}' is used by {' and by '.join(users)}. "
            "Edit or remove what uses it first."
        )
    changes.record(session, "remove", row, before=changes.values_of(row) | also_logged)
    delete(session, row, f"the {row.kind} '{row.name}'")
    notices.note(f"Removed the {row.kind} '{row.name}'.")
