"""Arguments of the wrong type, in the program's own words."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray


class WrongType(ValueError, TypeError):
    """It is bad input like any other, and what Python itself would call a TypeError."""

    def __init__(self, name: str, expected: str, found: object) -> None:
        shown = f"an array of {found.dtype}" if isinstance(found, np.ndarray) else repr(found)
        super().__init__(f"{name}: expected {expected}, found {shown[:60]}")

    def __reduce__(self) -> tuple[type[ValueError], tuple[Any, ...]]:
        return ValueError, self.args


def path_of(value: Any, name: str, expected: str = "a path") -> str:
    try:
        return os.fsdecode(value)
    except TypeError:
        raise WrongType(name, expected, value) from None


def reals_of(value: Any, name: str) -> NDArray[np.float64]:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if value is not None and not np.iscomplexobj(value):
            return np.asarray(value, float)
    raise WrongType(name, "real numbers", value)


def number_of(value: Any, name: str) -> float:
    with contextlib.suppress(WrongType):
        if (numbers := reals_of(value, name)).size == 1:
            return float(numbers.item())
    raise WrongType(name, "a number", value)


def without_place(message: str, *files: str) -> str:
    """For files that only stand in for a dict. The key says where the fault is, and their lines would mislead."""
    return re.sub(rf"(?m)^({'|'.join(map(re.escape, files))})(:\d+)?: ", "", message)


@contextlib.contextmanager
def hiding_places(*files: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if isinstance(error, WrongType) or without_place(str(error), *files) == str(error):
            raise
        raise ValueError(without_place(str(error), *files)) from None
