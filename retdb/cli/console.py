"""What a command says on standard error: progress, notes, warnings and its refusal."""

import logging
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import typer

from retdb import notices
from retdb.errors import RetdbError
from retdb.text import DASHES, GREEK, printable

if TYPE_CHECKING:
    from rich.progress import Progress

_PLAIN = str.maketrans(
    GREEK | DASHES | {"Δ": "d", "μ": "u", "µ": "u", "θ": "theta", "±": "+-", "°": ""}
)
_MOST_NOTES = 12
_MOST_WARNINGS = 60


def say(label: str, message: str) -> None:
    """Wrapped for a person, but one line a message for a log file."""
    text = f"{label}: {printable(message)}"
    if sys.stderr.isatty():
        import textwrap

        text = textwrap.fill(text, 80, subsequent_indent="  ", break_on_hyphens=False)
    print(text, file=sys.stderr)


def spelled_out(error: UnicodeError) -> tuple[str, int]:
    """What a console shows for letters that its code page lacks."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(_PLAIN)
    bare = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "".join(bare).encode("ascii", "backslashreplace").decode(), error.end


class _Remarks(logging.Handler):
    """Held back until the command has succeeded, so that a refusal stands alone."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "at_once", False):
            say("Note", record.getMessage())
            return
        kept = self.warnings if record.levelno >= logging.WARNING else self.notes
        kept[record.getMessage()] = None

    def show(self) -> None:
        for label, messages, most in (
            ("Note", list(self.notes), _MOST_NOTES),
            ("Warning", list(self.warnings), _MOST_WARNINGS),
        ):
            for message in messages[:most]:
                say(label, message)
            if len(messages) > most:
                say(label, f"{len(messages) - most:,} more are not shown.")


@contextmanager
def progress_bar() -> Iterator[None]:
    """Appears only on a terminal, and only once a service reports progress."""
    bars: list[Progress] = []

    def update(stage: str, done: int, total: int) -> None:
        if not bars:
            from rich import console, progress

            label = progress.TextColumn("{task.description}", markup=False)
            parts = (label, progress.BarColumn(), progress.TaskProgressColumn())
            terminal = console.Console(stderr=True)
            bars.append(progress.Progress(*parts, console=terminal, transient=True))
            stack.enter_context(bars[0]).add_task("")
        bars[0].update(
            bars[0].task_ids[0], description=printable(stage), completed=done, total=total
        )

    with ExitStack() as stack:
        token = notices.progress_listener.set(update if sys.stderr.isatty() else None)
        stack.callback(notices.progress_listener.reset, token)
        yield


@contextmanager
def reporting() -> Iterator[None]:
    """Show a command's remarks after its result, or else only why it was refused."""
    remarks, level = _Remarks(), notices.logger.level
    notices.logger.addHandler(remarks)
    notices.logger.setLevel(logging.INFO)
    try:
        yield
        sys.stdout.flush()
    except RetdbError as error:
        say("Error", str(error))
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        say("Error", "Interrupted; the archive holds all of this command's change or none of it.")
        raise typer.Exit(130) from None
    except MemoryError:
        say("Error", "There is not enough memory for this; nothing was stored. Split the input.")
        raise typer.Exit(1) from None
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python must not try to flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(0) from None
    except OSError as error:
        say("Error", f"The output cannot be written: {error.strerror}. Free some space, or use -o.")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(1) from None
    else:
        remarks.show()
    finally:
        notices.logger.removeHandler(remarks)
        notices.logger.setLevel(level)
