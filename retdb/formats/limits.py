"""How large an input may be. The limits lie well above real use, and bound memory and time."""

from retdb.errors import InputError

FILE_BYTES = 1 << 30
UNPACKED_BYTES = 1 << 30
ROWS = 10_000_000
CELLS = 100_000_000
CELL_CHARACTERS = 131_072


def require(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{name} has more than {limit:,} {what}, the limit. Split it into parts.")
