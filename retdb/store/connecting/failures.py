"""Turning a database driver's failure into one sentence."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError

from retdb.errors import ArchiveError, NotWritableError
from retdb.store.connecting.address import Address
from retdb.store.connecting.sqlite_file import blocking_side_files
from retdb.text import listing

_READ_ONLY = ("SQLITE_READONLY", "42501", "25006")
_BUSY = ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03")
_FULL = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "53100")
_NAME_TAKEN = "rename what you added under that name"
_REMEDIES = {
    "22P05": "dump the archive, and restore it into a database created with ENCODING 'UTF8'",
    "2BP01": "drop the views that you built on retdb's, and create them again afterwards",
    "42701": _NAME_TAKEN,
    "42P07": _NAME_TAKEN,
    "57014": "if the server limits a statement's time, have its statement_timeout raised",
}


@contextmanager
def explained(address: Address, *, writing: bool) -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        raise _explain(error, address, writing) from None


def not_an_archive(address: Address) -> ArchiveError:
    return ArchiveError(f"{address} is not a retdb archive; point --db at one, or at a new name.")


def cannot_open(address: Address) -> ArchiveError:
    return NotWritableError(f"{address} cannot be opened; check its folder and permissions.")


def read_only(address: Address) -> ArchiveError:
    return NotWritableError(f"{address} is read-only for you; ask its owner for write access.")


def _explain(error: DBAPIError, address: Address, writing: bool) -> ArchiveError:
    code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None)
    code = code or ""
    lines = address.without_password(str(error.orig)).strip().split("\n")
    cause = lines[0].rstrip(".")
    if code == "SQLITE_NOTADB":
        return not_an_archive(address)
    if code.startswith("SQLITE_CORRUPT"):
        return ArchiveError(f"{address} is damaged ({cause}); go back to a backup.")
    if code.startswith(_BUSY):
        return NotWritableError(f"{address} is held by another program; close that and try again.")
    if code.startswith(_FULL):
        return NotWritableError(
            f"The disk of {address} is full; nothing was stored, so free some space and try again."
        )
    blocked = code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN"))
    if blocked and address.path and (files := blocking_side_files(address.path)):
        return NotWritableError(
            f"{address} is blocked by another user's {listing(each.name for each in files)}; "
            "have that user make them writable for you, or delete them if no program has the "
            "archive open and the -wal file is empty."
        )
    if writing and code.startswith(_READ_ONLY):
        return read_only(address)
    if code.startswith("SQLITE_CANTOPEN"):
        return cannot_open(address)
    if error.connection_invalidated:
        return ArchiveError(
            f"The connection to {address} was lost; reconnect, and see in `retdb log` whether "
            "the command took effect, which it did wholly or not at all."
        )
    if address.url is not None and error.statement is None and not code:
        # Of several hosts, one that answered says more than one that did not.
        cause = next((line for line in lines if "FATAL:" in line), cause).rstrip(".")
        cause = re.sub(r"^.*(failed|FATAL):\s*", "", cause)
        remedy = (
            "check the name, or have it created on the server and run `retdb init`"
            if re.match(r"database .* does not exist", cause)
            else "check the address, the login and that the server is running"
        )
        return ArchiveError(f"Cannot connect to {address} ({cause}); {remedy}.")
    taken = code == "SQLITE_ERROR" and re.search("already|duplicate column", cause)
    advice = _NAME_TAKEN if taken else _REMEDIES.get(code)
    ending = f", so {advice}." if advice else "."
    return ArchiveError(f"{address} refused the request ({cause}); nothing was changed{ending}")
