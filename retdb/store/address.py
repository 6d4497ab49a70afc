"""Where an archive is: a SQLite file or a PostgreSQL URL. Its password is never shown."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from retdb.errors import ArchiveError

DEFAULT_FILE = "retdb.db"

_PASSWORD_SETTING = re.compile(r"(password\s*=\s*)('[^']*'|[^&\s]*)", re.IGNORECASE)
# The password runs to the last @ that is not in a setting, so it may hold @, / and ? as typed.
_CREDENTIALS = re.compile(r"([^:]*):(?!\d+/[^@]*\?[^@]*=)(.*)@(?=[^@]*$)", re.DOTALL)


@dataclass(frozen=True, repr=False)
class Address:
    """Exactly one of `path` and `url` is set."""

    path: Path | None = None
    url: URL | None = None

    @classmethod
    def parse(cls, given: str | os.PathLike[str] | None) -> Self:
        if given is None:
            given = os.environ.get("RETDB_DB") or DEFAULT_FILE
        text = os.fspath(given)
        scheme, is_url, rest = text.partition("://")
        backend = scheme.partition("+")[0].lower()
        if is_url and backend == "sqlite" and rest[1:]:
            return cls(path=Path(rest[1:]).expanduser().absolute())
        if is_url and backend in ("postgresql", "postgres"):
            return cls(url=_postgres_url(rest))
        mistyped = re.match(r"postgres(ql)?:", text, re.IGNORECASE)
        if is_url or mistyped or not text or _PASSWORD_SETTING.search(text):
            raise _malformed()
        return cls(path=Path(text).expanduser().absolute())

    def __str__(self) -> str:
        if self.url is None:
            return str(self.path)
        shown = self.url.set(drivername="postgresql", query={})
        return shown.render_as_string(hide_password=True)

    def without_password(self, message: str) -> str:
        """A driver's message, made safe to show."""
        secrets = [self.url.password, self.url.query.get("password")] if self.url else []
        for secret in secrets:
            if secret and isinstance(secret, str):
                message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return _PASSWORD_SETTING.sub(r"\1***", message)


def _postgres_url(rest: str) -> URL:
    if match := _CREDENTIALS.match(rest):
        user, password = (quote(unquote(part), safe="") for part in match.groups())
        rest = f"{user}:{password}@{rest[match.end() :]}"
    else:
        place, mark, settings = rest.partition("?")
        rest = place + mark + settings.replace("@", "%40")
    try:
        return make_url(f"postgresql+psycopg://{rest}")
    except (ArgumentError, ValueError):
        raise _malformed() from None


def _malformed() -> ArchiveError:
    """The text is not quoted, because it may hold a password in an unknown place."""
    return ArchiveError(
        "--db must be a file name or a URL such as postgresql://user:password@host:5432/database."
    )
