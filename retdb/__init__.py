"""An archive and calculator for gas-chromatographic retention data.

The names in `__all__` are the public API. They load on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from retdb.errors import ArchiveError, InputError, RetdbError

if TYPE_CHECKING:
    from retdb.archive import Archive
    from retdb.science.ladders.hold_up import estimate_hold_up
    from retdb.services.calculator.calc import calc
    from retdb.services.files.inspection import inspect
    from retdb.services.indexing.array_functions import (
        check_ladder,
        compare_methods,
        retention_indices,
    )

__version__ = "0.1.0"
__all__ = [
    "Archive",
    "ArchiveError",
    "InputError",
    "RetdbError",
    "calc",
    "check_ladder",
    "compare_methods",
    "estimate_hold_up",
    "inspect",
    "retention_indices",
]

_HOMES = {
    "Archive": "archive",
    "calc": "services.calculator.calc",
    "check_ladder": "services.indexing.array_functions",
    "compare_methods": "services.indexing.array_functions",
    "estimate_hold_up": "science.ladders.hold_up",
    "inspect": "services.files.inspection",
    "retention_indices": "services.indexing.array_functions",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'retdb' has no attribute '{name}'")
    public = getattr(import_module(f"retdb.{_HOMES[name]}"), name)
    if not isinstance(public, type):
        from retdb.arguments import checked

        public = checked(public)
        public.__module__, public.__qualname__ = __name__, name  # Where pickle will look for it
    return globals().setdefault(name, public)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
