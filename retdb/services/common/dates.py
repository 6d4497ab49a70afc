"""Dates as users type them. One whose day and month could be swapped is not guessed."""

import datetime
import re

from retdb import notices
from retdb.errors import InputError

Date = str | datetime.date


def parse_date(
    typed: Date | None, option: str
) -> tuple[datetime.date | None, datetime.time | None]:
    """A date, and its time of day if it has one.

    >>> parse_date("2024/3/1", "--date")
    (datetime.date(2024, 3, 1), None)
    """
    if typed is None:
        return None, None
    text = re.sub(
        r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)",
        lambda match: f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}",
        str(typed).strip(),
    )
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"{option} '{typed}' is not a date in the form year-month-day. "
            "Write 2024-03-01, or '2024-03-01 14:30'."
        ) from None
    return moment.date(), moment.time() if ":" in text else None


def warn_if_in_the_future(day: datetime.date | None) -> None:
    if day and day > datetime.date.today():
        notices.warn(f"The date {day} is in the future. `retdb run edit RUN --date` corrects it.")
