"""An experiment as the program reads it."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._checks import WrongType, path_of

Path = str | os.PathLike[str]
Experiment = Path | Mapping[str, Any]
# What the compiled core calls a dict, and the keywords of a call.
STAND_INS = ("experiment", "the arguments")


def _plain(value: object, key: str) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(part, f"{key}.{name}".lstrip(".")) for name, part in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(part, key) for part in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise WrongType(key, "a number, a text, a list or a dict", value)


def as_yaml(keys: Mapping[str, Any], section: str = "", indent: int | None = 2) -> str:
    return json.dumps(_plain(keys, section), ensure_ascii=False, indent=indent)


def source_of(experiment: Experiment) -> tuple[str, str | None]:
    """The name of its file, and its text if there is no such file. A dict's paths start at the working folder."""
    if isinstance(experiment, Mapping):
        return STAND_INS[0], as_yaml(experiment)
    return path_of(experiment, "experiment", "a path, or a dict with the file's keys"), None


def with_absolute_paths(value: Any, key: str = "") -> Any:
    """For a dict that is saved elsewhere."""
    if isinstance(value, Mapping):
        return {name: with_absolute_paths(part, name) for name, part in value.items()}
    is_path = key in ("material", "map", "file", "calibration") and isinstance(value, str | os.PathLike)
    return os.path.abspath(value) if is_path and os.path.exists(value) else value
