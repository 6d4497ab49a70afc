"""Writing a ladder for AMDIS or MS-DIAL."""

from collections.abc import Iterable


def amdis_cal(markers: Iterable[tuple[float, float, str, bool]]) -> str:
    """From minutes, index, name and whether it is estimated, which is marked as OpenChrom does."""
    return "".join(
        f"{time:.10g} {index:.10g} 100 999 {name}{' -> Derived' if estimated else ''}\r\n"
        for time, index, name, estimated in markers
    )


def msdial_dictionary(markers: Iterable[tuple[float, float]]) -> str:
    """From carbon number and minutes."""
    return "Num\tRT(min)\r\n" + "".join(f"{carbon:g}\t{time:.10g}\r\n" for carbon, time in markers)
