"""An experiment as the program reads it."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

Path = str | os.PathLike[str]
Experiment = Path | Mapping[str, Any]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range):
        return list(value)
    raise ValueError(f"an experiment cannot hold {value!r}")


def as_yaml(keys: Mapping[str, Any]) -> str:
    return json.dumps(dict(keys), default=_plain, ensure_ascii=False, indent=2)


def source_of(experiment: Experiment) -> tuple[str, str | None]:
    """The name of its file, and its text if there is no such file. A dict's paths start at the working folder."""
    if isinstance(experiment, Mapping):
        return "experiment", as_yaml(experiment)
    return os.fspath(experiment), None


def with_absolute_paths(value: Any, key: str = "") -> Any:
    """For a dict that is saved elsewhere."""
    if isinstance(value, Mapping):
        return {name: with_absolute_paths(part, name) for name, part in value.items()}
    is_path = key in ("material", "map", "file", "calibration") and isinstance(value, str | os.PathLike)
    return os.path.abspath(value) if is_path and os.path.exists(value) else value
