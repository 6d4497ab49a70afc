"""Writing a ladder for AMDIS or MS-DIAL."""

from collections.abc import Iterable


def amdis_cal(markers: Iterable[tuple[float, float, str]]) -> str:
    """From minutes, index and name."""
    return "".join(f"{time:.10g} {index:.10g} 100 999 {name}\r\n" for time, index, name in markers)


def msdial_dictionary(markers: Iterable[tuple[float, float]]) -> str:
    """From carbon number and minutes."""
    return "Num\tRT(min)\r\n" + "".join(f"{carbon:g}\t{time:.10g}\r\n" for carbon, time in markers)
