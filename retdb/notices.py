"""How services speak while they work: notes, warnings and progress.

Notes and warnings go to the `retdb` logger. Python shows the warnings unless told otherwise.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("retdb")
progress_listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar(
    "progress_listener", default=None
)
_silent = ContextVar("silent", default=False)
logger.addFilter(lambda _: not _silent.get())


@contextmanager
def silenced() -> Iterator[None]:
    """For steps that are not the user's own, whose remarks would only confuse."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def note(message: str) -> None:
    """Say what was done."""
    logger.info("%s", message)


def warn(*messages: str) -> None:
    """Say what was assumed, estimated or left out."""
    for message in messages:
        logger.warning("%s", message)


def progress(stage: str, done: int, total: int) -> None:
    if listener := progress_listener.get():
        listener(stage, done, total)
