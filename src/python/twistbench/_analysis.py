"""The solver, the prediction and the analysis."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._checks import WrongType, hiding_places, number_of, path_of, reals_of
from ._experiment import STAND_INS, Experiment, Path, as_yaml, source_of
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
    material: Path | Mapping[str, Any] = "6CHBT",
    pretilt_deg: ArrayLike = 0,
    layers: int = 100,
    method: str = "direct",
) -> Profiles:
    """Solves the director of uniform cells. The twist, the voltage and the pretilt broadcast.

    `material` is 6CHBT, 5CB, E7, a material file, or a dict with its keys. `method` is "direct" or "ga", the genetic
    algorithm.
    """
    if not isinstance(method, str) or method not in ("direct", "ga"):
        raise ValueError(f"method: expected one of: direct, ga, found {method!r}")
    steps = number_of(layers, "layers")
    if not 1 <= steps <= _core.MAX_LAYERS or steps != int(steps):
        raise ValueError(f"layers: expected a whole number from 1 to {_core.MAX_LAYERS}, found {layers}")
    given = [reals_of(twist_deg, "twist_deg"), reals_of(vrms, "vrms"), reals_of(pretilt_deg, "pretilt_deg")]
    try:
        cases = np.ascontiguousarray(np.stack(np.broadcast_arrays(*given), -1))
    except ValueError:
        shapes = ", ".join(str(each.shape) for each in given)
        raise ValueError(f"twist_deg, vrms and pretilt_deg must broadcast, but have the shapes {shapes}") from None
    constants: tuple[str, str | None] = (
        (STAND_INS[1], as_yaml(material, "material", indent=None))
        if isinstance(material, Mapping)
        else (path_of(material, "material", "a name, a path, or a dict of constants"), None)
    )
    angles = np.empty((2, *cases.shape[:-1], int(steps) + 1))
    with hiding_places(*STAND_INS):
        warnings = _core.solve(cases, constants, int(steps), method == "ga", angles)
    warn_of(warnings)
    return Profiles(np.linspace(0, 1, angles.shape[-1]), angles[0], angles[1])


def predict(experiment: Experiment) -> Table:
    """What `twistbench predict` prints, as a dict of arrays. `experiment` is a path, or a dict with the file's keys."""
    with hiding_places(*STAND_INS):
        table, warnings = _core.predict(source_of(experiment))
    warn_of(warnings)
    return table_of(table)


def _masks_as_nan(frame: Any) -> Any:
    """NumPy itself drops the masks of the arrays in a list."""
    if isinstance(frame, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(frame), np.nan, frame.data)  # type: ignore[no-untyped-call]
    if isinstance(frame, list | tuple) and frame and not np.isscalar(frame[0]):
        return [_masks_as_nan(part) for part in frame]
    return frame


def _pixels(frame: ArrayLike, name: str) -> NDArray[Any]:
    try:
        pixels = np.asarray(_masks_as_nan(frame))
    except ValueError:
        raise WrongType(name, "rows of one length", frame) from None
    if pixels.dtype.kind not in "uif":
        raise WrongType(name, "an array of integers or real numbers", frame)
    if pixels.ndim not in (2, 3):
        raise ValueError(f"{name}: expected (rows, columns), or a third axis too, but found the shape {pixels.shape}")
    if pixels.dtype == np.longdouble:
        pixels = pixels.astype(np.float64)
    has_channels = pixels.ndim == 3 and pixels.shape[0] > 1 and pixels.shape[2] in (1, 3, 4)
    is_grey = has_channels and not (np.abs(np.diff(pixels[..., :3])) > 0).any()
    return pixels[..., 0] if is_grey else pixels


def _analyze_frames(frames: Frames, experiment: Experiment | None, keys: str, out: str) -> None:
    if not frames or not all(
        isinstance(key, tuple) and len(key) == 2 and isinstance(states, Mapping) and states
        for key, states in frames.items()
    ):
        raise ValueError("expected frames as {(vpp, input): {state: array}}")
    arrays = [
        (None if vpp is None else number_of(vpp, "vpp"), str(light), str(state), _pixels(frame, f"frame {state}"))
        for (vpp, light), states in frames.items()
        for state, frame in states.items()
    ]
    dark = None
    if isinstance(experiment, Mapping) and isinstance(experiment.get("images"), Mapping):
        images = dict(experiment["images"])
        if isinstance(images.get("dark"), list) or np.ndim(images.get("dark", 0)) > 1:
            dark = _pixels(images.pop("dark"), "images.dark")
            experiment = {**experiment, "images": images}
    _core.analyze_arrays(arrays, dark, None if experiment is None else source_of(experiment), keys, out)


def analyze(
    source: Path | Frames, experiment: Experiment | None = None, out: Path | None = None, **analysis_keys: Any
) -> Results:
    """Analyses a run, a folder of images, a CSV, or frames in memory: {(vpp, input): {state: array}}.

    Without `experiment`, the experiment.yaml beside a path is used. Further arguments are keys of its section
    `analysis`, such as fit=["thickness_um"]. Without `out`, the files go to a folder that lasts as long as the results.
    """
    for key in ("fit", "fit_map", "fit_each_slice"):
        if isinstance(analysis_keys.get(key), str):
            analysis_keys[key] = analysis_keys[key].split(",")
    keys = as_yaml(analysis_keys, "analysis", indent=None)
    scratch = Scratch() if out is None else None
    folder = path_of(out, "out") if scratch is None else scratch.name
    try:
        with hiding_places(*STAND_INS):
            if isinstance(source, Mapping):
                _analyze_frames(source, experiment, keys, folder)
            else:
                path = path_of(source, "source", "a path, or frames as {(vpp, input): {state: array}}")
                _core.analyze_stored(path, None if experiment is None else source_of(experiment), keys, folder)
    except BaseException:
        if scratch is not None:
            scratch.cleanup()
        raise
    results = Results(folder, scratch)
    warn_of(results.summary["warnings"])
    return results
