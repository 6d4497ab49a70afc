"""How services speak while they work: notes, warnings and progress.

Notes and warnings go to the `retdb` logger. Python shows the warnings unless told otherwise.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("retdb")
progress_listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar(
    "progress_listener", default=None
)
_recording: ContextVar[list[tuple[int, str]] | None] = ContextVar("recording", default=None)


@contextmanager
def held_back() -> Iterator[list[tuple[int, str]]]:
    """Hold remarks back, to drop them or to keep them with a cached result. `replay` says them."""
    remarks: list[tuple[int, str]] = []
    token = _recording.set(remarks)
    try:
        yield remarks
    finally:
        _recording.reset(token)


def replay(remarks: Iterable[tuple[int, str]]) -> None:
    if (recording := _recording.get()) is not None:
        recording.extend(remarks)
    else:
        for level, message in remarks:
            logger.log(level, "%s", message)


def note(message: str) -> None:
    """Say what was done."""
    replay([(logging.INFO, message)])


def warn(*messages: str) -> None:
    """Say what was assumed, estimated or left out."""
    replay((logging.WARNING, message) for message in messages)


def announce(message: str) -> None:
    """Say what holds however the command ends, and so is never held back.

    It is logged as a warning, since Python would not show a note to a script's user.
    """
    logger.warning("%s", message, extra={"at_once": True})


def progress(stage: str, done: int, total: int) -> None:
    if listener := progress_listener.get():
        listener(stage, done, total)
