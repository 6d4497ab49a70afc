"""Making a service a method of `Archive`, without importing it before it is used."""

import functools
from collections.abc import Callable
from importlib import import_module
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from retdb import collector
from retdb.arguments import checked
from retdb.store.database import Database

P = ParamSpec("P")
R = TypeVar("R")


class _Unloaded:
    """The dotted name of something in `retdb.services`."""

    def __init__(self, path: str) -> None:
        self.path = path

    def __getattr__(self, name: str) -> "_Unloaded":
        return _Unloaded(f"{self.path}.{name}")


UNLOADED_SERVICES = _Unloaded("retdb.services")


class _Twin:
    def __init__(self, path: str) -> None:
        self._module, _, self._name = path.rpartition(".")

    @functools.cached_property
    def _method(self) -> Any:
        service = getattr(import_module(self._module), self._name)

        @checked
        @functools.wraps(service)
        def method(archive: Any, /, *args: Any, **kwargs: Any) -> Any:
            with collector.paused():
                return service(archive._database, *args, **kwargs)

        return method

    def __get__(self, archive: object, owner: type | None = None) -> Any:
        return self._method.__get__(archive, owner)


def twin(service: Callable[Concatenate[Database, P], R]) -> Callable[Concatenate[Any, P], R]:
    """A type checker sees the service itself; at run time it is one of `UNLOADED_SERVICES`."""
    return cast(Any, _Twin(cast(_Unloaded, service).path))  # type: ignore[no-any-return]
