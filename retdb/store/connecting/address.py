"""Where an archive is: a SQLite file or a PostgreSQL database. Its password is never shown."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from sqlalchemy import URL

from retdb import notices
from retdb.store.connecting import conninfo

DEFAULT_FILE = "retdb.db"

_FILE_ENDINGS = (".db", ".db3", ".sqlite", ".sqlite3")


@dataclass(frozen=True, repr=False)
class Address:
    """Exactly one of `path` and `url` is set. The URL's query holds libpq's settings."""

    path: Path | None = None
    url: URL | None = None

    @classmethod
    def parse(cls, given: str | os.PathLike[str] | None) -> Self:
        if given is None:
            given = os.environ.get("RETDB_DB") or DEFAULT_FILE
        text = os.fspath(given)
        if isinstance(given, str) and _means_settings(text):
            return cls._on_server(conninfo.from_keywords(text))
        scheme, is_url, rest = text.partition("://")
        backend = scheme.partition("+")[0].lower()
        if is_url and backend == "sqlite" and rest[1:]:
            return cls(path=Path(rest[1:]).expanduser().absolute())
        if is_url and backend in ("postgresql", "postgres"):
            return cls._on_server(conninfo.from_url(rest))
        mistyped = re.match(r"postgres(ql)?:", text, re.IGNORECASE)
        if is_url or mistyped or not text or conninfo.SECRET_SETTING.search(text):
            raise conninfo.malformed()
        return cls(path=Path(text).expanduser().absolute())

    @classmethod
    def _on_server(cls, settings: dict[str, str]) -> Self:
        password = settings.pop("password", None)
        return cls(url=URL.create("postgresql+psycopg", password=password, query=settings))

    @property
    def settings(self) -> dict[str, str]:
        """What libpq connects with, secrets included. A file has none."""
        if self.url is None:
            return {}
        settings = {**self.url.query, "password": self.url.password}
        return {key: value for key, value in settings.items() if isinstance(value, str)}

    def __str__(self) -> str:
        return str(self.path) if self.url is None else conninfo.shown(self.settings)

    def without_password(self, message: str) -> str:
        """A driver's message, made safe to show."""
        for secret in filter(None, map(self.settings.get, conninfo.SECRETS)):
            message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return conninfo.SECRET_SETTING.sub(r"\1***", message)


def _means_settings(text: str) -> bool:
    """`dbname=gc user=me` does. `T=100.db` and `user=anna.db` are files."""
    keywords = conninfo.KEYWORD.findall(text)
    if not keywords or not re.match(r"\s*\w+\s*=", text):
        return False
    if len(keywords) == 1 and text.lower().endswith(_FILE_ENDINGS):
        return False
    # Unlike Path.is_file, this takes a text that is too long for a file name.
    if os.path.isfile(text) and not conninfo.SECRET_SETTING.search(text):  # noqa: PTH113
        notices.warn(
            f"'{text}' is taken as the file of that name here, and not as a PostgreSQL address. "
            "Put ./ before it to mean the file, or rename the file to reach the server."
        )
        return False
    return True
