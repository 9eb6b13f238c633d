"""The solver, the prediction and the analysis."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._experiment import Experiment, Path, as_yaml, source_of
from ._results import Results, Table, table_of, warn_of
from ._scratch import Scratch

Frames = Mapping[tuple[float | None, str], Mapping[str, ArrayLike]]


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Profiles:
    """The director through the cell. Depth is the last axis, and `z` runs from 0 at the front to 1 at the back."""

    z: NDArray[np.float64]
    tilt_deg: NDArray[np.float64]
    phi_deg: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"Profiles(cases: {self.tilt_deg.shape[:-1]}, depths: {self.z.size})"


def solve(
    twist_deg: ArrayLike,
    vrms: ArrayLike,
    material: Path = "6CHBT",
    pretilt_deg: ArrayLike = 0,
    layers: int = 100,
    method: str = "direct",
) -> Profiles:
    """Solves the director of uniform cells. The twist, the voltage and the pretilt broadcast.

    `material` is 6CHBT, 5CB, E7 or a material file, and `method` is "direct" or "ga", the genetic algorithm.
    """
    if method not in ("direct", "ga"):
        raise ValueError(f"method: expected one of: direct, ga, found {method!r}")
    if not 1 <= layers <= _core.MAX_LAYERS or layers != int(layers):
        raise ValueError(f"layers: expected a whole number from 1 to {_core.MAX_LAYERS}, found {layers}")
    cases = np.stack(np.broadcast_arrays(*(np.asarray(each, float) for each in (twist_deg, vrms, pretilt_deg))), -1)
    angles = np.empty((2, *cases.shape[:-1], int(layers) + 1))
    warn_of(_core.solve(np.ascontiguousarray(cases), os.fspath(material), int(layers), method == "ga", angles))
    return Profiles(np.linspace(0, 1, angles.shape[-1]), angles[0], angles[1])


def predict(experiment: Experiment) -> Table:
    """What `twistbench predict` prints, as a dict of arrays. `experiment` is a path, or a dict with the file's keys."""
    table, warnings = _core.predict(source_of(experiment))
    warn_of(warnings)
    return table_of(table)


def _pixels(frame: ArrayLike) -> NDArray[Any]:
    if isinstance(frame, np.ma.MaskedArray):
        frame = np.where(np.ma.getmaskarray(frame), np.nan, frame.data)  # type: ignore[no-untyped-call]
    pixels = np.asarray(frame)
    has_channels = pixels.ndim == 3 and pixels.shape[0] > 1 and pixels.shape[2] in (1, 3, 4)
    is_grey = has_channels and not (np.abs(np.diff(pixels[..., :3])) > 0).any()
    return pixels[..., 0] if is_grey else pixels


def _analyze_frames(frames: Frames, experiment: Experiment | None, keys: str, out: str) -> None:
    if not all(
        isinstance(key, tuple) and len(key) == 2 and isinstance(states, Mapping) and states
        for key, states in frames.items()
    ):
        raise ValueError("expected frames as {(vpp, input): {state: array}}")
    arrays = [
        (None if vpp is None else float(vpp), str(light), str(state), _pixels(frame))
        for (vpp, light), states in frames.items()
        for state, frame in states.items()
    ]
    dark = None
    if isinstance(experiment, Mapping) and np.ndim((experiment.get("images") or {}).get("dark", 0)) > 1:
        images = dict(experiment["images"])
        dark = _pixels(images.pop("dark"))
        experiment = {**experiment, "images": images}
    _core.analyze_arrays(arrays, dark, None if experiment is None else source_of(experiment), keys, out)


def analyze(
    source: Path | Frames, experiment: Experiment | None = None, out: Path | None = None, **analysis_keys: Any
) -> Results:
    """Analyses a run, a folder of images, a CSV, or frames in memory: {(vpp, input): {state: array}}.

    Without `experiment`, the experiment.yaml beside a path is used. Further arguments are keys of its section
    `analysis`, such as fit=["thickness_um"]. Without `out`, the files go to a folder that lasts as long as the results.
    """
    scratch = None
    if out is None:
        scratch = Scratch()
        out = scratch.name
    for key in ("fit", "fit_map", "fit_each_slice"):
        if isinstance(analysis_keys.get(key), str):
            analysis_keys[key] = analysis_keys[key].split(",")
    keys = " ".join(as_yaml(analysis_keys).splitlines())
    try:
        if isinstance(source, Mapping):
            _analyze_frames(source, experiment, keys, os.fspath(out))
        else:
            given = None if experiment is None else source_of(experiment)
            _core.analyze_stored(os.fspath(source), given, keys, os.fspath(out))
    except BaseException:
        if scratch is not None:
            scratch.cleanup()
        raise
    results = Results(out, scratch)
    warn_of(results.summary["warnings"])
    return results
