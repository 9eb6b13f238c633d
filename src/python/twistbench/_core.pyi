from typing import Any

import numpy as np
from numpy.typing import NDArray

_Numbers = NDArray[np.float64]
_Experiment = tuple[str, str | None]

MAX_LAYERS: int

def attach(program: str, /) -> None: ...
def version() -> str: ...
def solve(cases: _Numbers, material: _Experiment, layers: int, genetic: bool, angles: _Numbers, /) -> list[str]: ...
def predict(experiment: _Experiment, /) -> tuple[str, list[str]]: ...
def analyze_stored(source: str, experiment: _Experiment | None, keys: str, out: str, /) -> None: ...
def analyze_arrays(
    frames: list[tuple[float | None, str, str, NDArray[Any]]],
    dark: NDArray[Any] | None,
    experiment: _Experiment | None,
    keys: str,
    out: str,
    /,
) -> None: ...
def read_maps(path: str, /) -> tuple[bytearray, int, int]: ...
