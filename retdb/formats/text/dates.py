"""The injection dates that instruments write."""

import datetime
import re

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?\S*\s*([ap]m)?")


def _days(text: str) -> set[tuple[int, int, int]]:
    """Every (year, month, day) that the text could mean."""
    numbers = [int(each) for each in re.findall(r"\d{1,9}", text)]
    month = next((n for n, name in enumerate(_MONTHS, 1) if re.search(rf"\b{name}", text)), None)
    if month and len(numbers) == 2:
        day, year = numbers if numbers[0] < 100 else numbers[::-1]
        return {(year, month, day)}
    if len(numbers) != 3:
        return set()
    first, second, third = numbers
    if first > 1000:
        return {(first, second, third)}
    year_first = {(first, second, third)} if third < 100 and "." not in text else set()
    return {(third, first, second), (third, second, first)} | year_first


def possible_moments(text: str) -> list[datetime.datetime | datetime.date]:
    """One reading, none, or several if the day and the month could be swapped.

    >>> [str(each) for each in possible_moments("7/24/2023 9:37:10 PM")]
    ['2023-07-24 21:37:10']
    >>> len(possible_moments("4/12/2023")), len(possible_moments("24-Jul-23, 21:37:10"))
    (2, 1)
    """
    text = re.sub(r"(?<=\d)t(?=\d)", " ", text.strip().lower()[:80])
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d).*", r"\1-\2-\3 \4:\5:\6", text)
    clock, moments = _CLOCK.search(text), list[datetime.datetime | datetime.date]()
    for year, month, day in sorted(_days(re.sub(r"\s[-+]\d\d:?\d\d$", "", _CLOCK.sub("", text)))):
        try:
            date = datetime.date(year + (year < 100) * (2000 if year < 70 else 1900), month, day)
            if clock:
                hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
                time = datetime.time(hour, int(clock[2]), int(clock[3] or 0))
                date = datetime.datetime.combine(date, time)
        except (ValueError, OverflowError):
            continue
        moments += [date] if 1950 < date.year < 2200 else []
    return moments
