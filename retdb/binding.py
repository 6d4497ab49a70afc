"""Making a function of `retdb.services` a method of `Archive`."""

import functools
from collections.abc import Callable
from importlib import import_module
from typing import Any, Concatenate, ParamSpec, TypeVar

from retdb import collector
from retdb.arguments import checked
from retdb.store.database import Database

P = ParamSpec("P")
R = TypeVar("R")


def as_method(function: Callable[Concatenate[Database, P], R]) -> Callable[Concatenate[Any, P], R]:
    """The function with an archive in place of its database, and its arguments checked."""

    @functools.wraps(function)
    def method(archive: Any, /, *args: P.args, **kwargs: P.kwargs) -> R:
        with collector.paused():
            return function(archive._database, *args, **kwargs)

    return checked(method)


class Service:
    """A method whose module is imported on first use, so that no command loads all the others."""

    def __init__(self, module: str) -> None:
        self.module = f"retdb.services.{module}"

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @functools.cached_property
    def _method(self) -> Any:
        return as_method(getattr(import_module(self.module), self.name))

    def __get__(self, archive: object, owner: type | None = None) -> Any:
        return self._method.__get__(archive, owner)
