"""The key of a cached result: a hash of everything that went into it."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Iterator
from typing import ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")


@functools.singledispatch
def pieces(value: object) -> Iterator[bytes]:
    """Bytes that stand for a value. Further types can be registered."""
    if isinstance(value, np.ndarray):
        numbers = value.astype("<f8")
        # NaN has many bit patterns.
        yield (
            f"array{value.shape}".encode() + np.where(np.isnan(numbers), np.inf, numbers).tobytes()
        )
    elif dataclasses.is_dataclass(value):
        yield from pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple) and set(map(type, value)) == {str}:
        yield ascii(list(value)).encode()
    elif isinstance(value, list | tuple):
        yield f"list{len(value)}".encode()
        for item in value:
            yield from pieces(item)
    elif isinstance(value, int | float | np.number):
        yield float(value).hex().encode() + b";"
    elif value is None or isinstance(value, str):
        yield ascii(value).encode()
    else:
        raise TypeError(f"{type(value).__name__} has no content hash")


def content_hash(*inputs: object) -> str:
    digest = hashlib.sha256()
    for piece in pieces(inputs):
        digest.update(piece)
    return digest.hexdigest()


def remembered(function: Callable[P, R]) -> Callable[P, R]:
    """Keep a pure function's latest results by the content of its arguments."""
    results: dict[str, R] = {}

    @functools.wraps(function)
    def recall(*args: P.args, **kwargs: P.kwargs) -> R:
        key = content_hash(args, sorted(kwargs.items()))
        if (result := results.get(key)) is None:
            if len(results) >= 32:
                results.clear()
            result = results[key] = function(*args, **kwargs)
        return result

    return recall
