"""Using a SQLite archive of an older schema: it is upgraded, or else read through a copy."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Literal

from sqlalchemy import Connection

from retdb import notices
from retdb.errors import ArchiveError, NotWritableError
from retdb.store.connecting import sqlite_file
from retdb.store.connecting.address import Address
from retdb.store.schema import revisions

if TYPE_CHECKING:  # It loads Alembic, which is slow to import.
    from retdb.store.schema.temporary_copy import TemporaryCopy

Purpose = Literal["read", "write", "fill cache", "dry run"]
Look = Callable[[], AbstractContextManager[tuple[Connection, str]]]


class FirstUse:
    """What one `Database` has found out about its older archive. Threads may share it."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._turn = threading.RLock()
        self._copy: TemporaryCopy | None = None
        self._copied_state: object = None
        self._refusal: str | None = None
        self._said: set[str] = set()

    def prepare(self, purpose: Purpose, look: Look) -> "TemporaryCopy | None":
        """The copy to use, or None once the archive itself is up to date.

        What is to be stored never gets a copy, where it would be lost.
        """
        with self._turn:
            if purpose == "dry run":
                return self._fresh_copy(look, "A dry run does not upgrade it.")
            if purpose == "write" or not self._refusal_stands(look):
                self._refusal = self._try_upgrade()
            if self._refusal is None:
                return None
            if purpose != "read":
                raise NotWritableError(self._refusal)
            return self._fresh_copy(look, self._refusal)

    def let_go(self) -> None:
        """The copy is removed as soon as no transaction is on it."""
        self._copy = None

    def close(self) -> None:
        if copy := self._copy:
            copy.file.remove()
        self.let_go()

    def _try_upgrade(self) -> str | None:
        """Why it was refused, if it was."""
        from retdb.store.schema import in_place, safety_copy

        assert self._address.path is not None
        if safety_copy.is_one(self._address.path):
            return (
                f"{self._address} is the backup from an upgrade, and so is read-only; to change "
                "it, copy it to another name."
            )
        try:
            in_place.upgrade(self._address)
        except ArchiveError as error:
            return str(error)
        return None

    def _refusal_stands(self, look: Look) -> bool:
        """Each attempt may cost a backup, so a reader tries again only after a change."""
        return self._refusal is not None and self._copy_is_of(self._state(look))

    def _copy_is_of(self, state: object) -> bool:
        copy = self._copy
        return copy is not None and copy.file.path.exists() and state == self._copied_state

    def _state(self, look: Look) -> object:
        """The log tells changes apart that fall within one tick of the file's clock."""
        assert self._address.path is not None
        with look() as (connection, _):
            logged = connection.exec_driver_sql("SELECT max(id) FROM change_log").scalar()
        return logged, sqlite_file.content_stamp(self._address.path)

    def _fresh_copy(self, look: Look, reason: str) -> "TemporaryCopy | None":
        from retdb.store.schema.temporary_copy import TemporaryCopy

        state = self._state(look)  # Before copying, or a change could pass unseen.
        copy = self._copy
        if not self._copy_is_of(state):
            self._copy = copy = None
            with look() as (connection, revision):
                if revision == revisions.REVISIONS[-1]:
                    return None
                copy = TemporaryCopy(connection, self._address, revision)
            self._copy, self._copied_state = copy, state
        if reason not in self._said:
            self._said.add(reason)
            notices.announce(
                f"The archive is from an older retdb, so a temporary copy of it is read. {reason}"
            )
        return copy
