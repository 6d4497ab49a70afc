"""Refusing an argument of the wrong type, by the annotations of the public function.

An argument that would be misread is refused before the call. Any other is let through, since
callers rely on such things as numbers in text, and is blamed only if the call then breaks.
"""

import datetime
import functools
import inspect
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, ForwardRef, ParamSpec, TypeVar, Union, get_args, get_origin

from retdb.errors import InputError, RetdbError
from retdb.text import listing

P = ParamSpec("P")
R = TypeVar("R")

_YES = ("true", "yes", "y", "on", "1")


class _Frame:
    """Stands for DataFrame, so that pandas need not be imported."""


class _Numbers:
    """Stands for NumPy's ArrayLike."""


_WORDS: dict[Any, str] = {
    str: "text",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    datetime.date: "a date",
    os.PathLike: "a path",
    Mapping: "a dict",
    _Frame: "a DataFrame",
    _Numbers: "a list or an array of numbers",
}


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """The function, raising `InputError` for an argument that it cannot take."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        bound = signature.bind(*args, **kwargs)
        for name, value in bound.arguments.items():
            if isinstance(value, Iterator) and not hasattr(value, "read"):
                bound.arguments[name] = list(value)  # So that it can be looked at, too.
            elif _dtype_kind(value) in "iub" and getattr(value, "ndim", None) == 0:
                bound.arguments[name] = value.item()  # The log cannot store NumPy's.
        given = [(signature.parameters[name], value) for name, value in bound.arguments.items()]
        for parameter, value in given:
            if _would_be_misread(value, parameter):
                raise _refusal(parameter, value)
        try:
            return function(*bound.args, **bound.kwargs)
        except RetdbError:
            raise
        except Exception as error:
            for parameter, value in given:
                if not _fits(value, parameter.annotation):
                    raise _refusal(parameter, value) from error
            raise

    return call


@functools.cache
def _kinds(annotation: Any) -> dict[Any, tuple[Any, ...]]:
    """The alternatives of an annotation with their type arguments; `object` for an unknown one."""
    if "DataFrame" in str(annotation) and isinstance(annotation, ForwardRef | type):
        return {_Frame: ()}
    if get_origin(annotation) in (Union, UnionType):
        kinds = {k: v for each in get_args(annotation) for k, v in _kinds(each).items()}
        # ArrayLike is itself a union, of nearly everything.
        return {k: () for k in (_Numbers, NoneType) if k in kinds} if _Numbers in kinds else kinds
    if "Array" in str(annotation):
        return {_Numbers: ()}
    kind = get_origin(annotation) or annotation
    return {kind if kind in (*_WORDS, Iterable, NoneType) else object: get_args(annotation)}


def _dtype_kind(value: Any) -> str:
    return str(getattr(getattr(value, "dtype", None), "kind", "?"))


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool) or (_dtype_kind(value) == "b" and not _is_many(value))


def _is_many(value: Any) -> bool:
    is_single = isinstance(value, str) or getattr(value, "ndim", None) == 0
    return isinstance(value, Collection) and not is_single


def _is_frame(value: Any) -> bool:
    """A Series serves as a table of one column, if its name can be the header."""
    is_series = getattr(value, "ndim", 2) == 1
    return hasattr(value, "to_csv") and (not is_series or isinstance(value.name, str))


def _are_numbers(value: Any) -> bool:
    import numpy as np

    try:
        return np.asarray(value, dtype=float).ndim < 2
    except (TypeError, ValueError):
        return False


def _fits(value: Any, annotation: Any) -> bool:
    return any(_is_a(value, kind, inner) for kind, inner in _kinds(annotation).items())


def _is_a(value: Any, kind: Any, inner: tuple[Any, ...]) -> bool:
    if kind is bool:
        return _is_flag(value) or (isinstance(value, Real) and value in (0, 1))
    if kind in (int, float):
        return isinstance(value, Integral if kind is int else Real) and not _is_flag(value)
    if kind is _Frame:
        return _is_frame(value)
    if kind is _Numbers:
        return _are_numbers(value)
    if kind is Mapping:
        return isinstance(value, Mapping) and all(
            _fits(key, inner[0]) and _fits(each, inner[1]) for key, each in value.items()
        )
    if kind is Iterable:
        if isinstance(value, str):
            return True
        is_plain = _is_many(value) and not isinstance(value, Mapping | bytes)
        is_row = is_plain and getattr(value, "ndim", 1) == 1
        return is_row and all(_fits(each, inner[0]) for each in value)
    return isinstance(value, kind)


def _would_be_misread(value: Any, parameter: inspect.Parameter) -> bool:
    kinds = _kinds(parameter.annotation)
    if object in kinds:
        return False
    if value is None:
        return NoneType not in kinds and parameter.default is parameter.empty
    if _Numbers in kinds:
        return _is_flag(value) or _dtype_kind(value) in "bMc" or isinstance(value, Mapping | Set)
    if _fits(value, parameter.annotation):
        return False
    if _is_many(value):
        if _Frame in kinds or Iterable not in kinds:
            return len(value) > 0
        # A table would be taken for its labels, and bytes for numbers.
        return isinstance(value, bytes) or getattr(value, "ndim", 1) > 1
    if bool in kinds:  # "no" is true, and so is NaN.
        if isinstance(value, str):
            return value.lower() not in ("", *_YES)
        return not isinstance(value, Real) or value != value
    if _is_flag(value):
        return bool(value)  # It would count as 1. False has always stood for "not given".
    return int in kinds and isinstance(value, Real) and value % 1 != 0


def _in_words(annotation: Any) -> str:
    words = [
        _WORDS.get(kind) or f"a list, each item {_in_words(inner[0])}"
        for kind, inner in _kinds(annotation).items()
        if kind is not NoneType
    ]
    return listing(words, last="or")


def _refusal(parameter: inspect.Parameter, value: Any) -> InputError:
    given = "None" if value is None else f"this {type(value).__name__}"
    # An address may hold a password.
    is_plain = isinstance(value, str | bytes | Real | list | tuple | set | dict)
    if is_plain and parameter.name != "db":
        given += f": {reprlib.repr(value)}"
    return InputError(f"{parameter.name} takes {_in_words(parameter.annotation)}, not {given}.")
