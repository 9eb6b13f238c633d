"""What the calls take and refuse. These tests run under NumPy 1 and under NumPy 2."""

import os
import pathlib
import re
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import twistbench as tb

ROOT = pathlib.Path(__file__).parents[2]
CLEAN = ROOT / "tests/data/dual-plate-clean"
PLAIN = {"images": {"dark": 0}}
BEAM = 2000 * np.exp(-np.sum(np.mgrid[-20:20, -24:24] ** 2, axis=0) / 200)
SPOTS = {
    state: np.random.default_rng(ord(state)).poisson(BEAM * (1 + part) / 2)
    for state, part in dict(H=0.6, V=-0.6, D=0, A=0, R=0.8, L=-0.8).items()
}


def spots(change=lambda frame: frame):
    return {(3, "H"): {state: change(frame) for state, frame in SPOTS.items()}}


def counts_of(path):
    return np.array(Image.open(path)).astype("i4")


def test_numpy_is_the_version_that_was_meant():
    assert np.__version__.startswith(os.environ.get("NUMPY_MAJOR", ""))


def test_the_manuals_example(tmp_path):
    example = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[0]
    printed = subprocess.check_output([sys.executable, "-B", "-W", "error::UserWarning", "-c", example], cwd=tmp_path)
    assert float(re.search(rb"thickness_um: (\S+)", printed)[1]) == pytest.approx(12.4, abs=0.005)


def test_solve_fills_its_arrays():
    profiles = tb.solve([[0], [45]], np.float32([1.5, 2, 3]), layers=4)
    assert profiles.phi_deg[1, :, -1] == pytest.approx(45)
    assert profiles.tilt_deg[1, 2] == pytest.approx(tb.solve(45, 3, layers=4).tilt_deg)
    assert tb.solve([], 1).tilt_deg.shape == (0, 101)


def test_solve_takes_a_material_as_a_dict():
    chbt = dict(k1_pn=6.7, k2_pn=3.4, k3_pn=np.float64(10.6), eps_parallel=12, eps_perpendicular=4, n_o=1.52, n_e=1.67)
    assert tb.solve(45, 2, chbt).tilt_deg == pytest.approx(tb.solve(45, 2, "6CHBT").tilt_deg)
    assert tb.solve(45, 2, {**chbt, "k1_pn": 12}).tilt_deg[50] < tb.solve(45, 2, chbt).tilt_deg[50] - 1


def test_frames_of_any_layout_give_what_their_files_give():
    layouts = [
        lambda a: a.astype("u2"),
        np.asfortranarray,
        lambda a: a.astype(">f8"),
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        np.ndarray.tolist,
    ]
    frames = {
        (float(folder.name[:-3]), "H"): {
            state: layout(counts_of(folder / f"{state}.png"))
            for state, layout in zip("LRADVH", layouts, strict=True)
        }
        for folder in CLEAN.glob("*Vpp")
    }
    common = {"cell": {"slices": 16}, "images": {"dark": 100}}
    in_memory, stored = tb.analyze(frames, common), tb.analyze(CLEAN, common)
    assert in_memory.slices["s2"] == pytest.approx(stored.slices["s2"], abs=1e-6)
    dark = np.full(stored.maps(1).shape[1:], 100)
    assert tb.analyze(frames, {**common, "images": {"dark": dark}}, grid_px=32).regions["pixels"].sum() > 1000
    with pytest.warns(tb.TwistbenchWarning, match="no dark level"):
        tb.analyze(frames, {"cell": {"slices": 16}}, maps=False)


def test_repeats_in_a_list_keep_their_masks():
    def masked(frame):
        patch = np.zeros(frame.shape, bool)
        patch[15:25, 20:28] = True
        return np.ma.array(np.where(patch, frame.mean(), frame).astype(np.longdouble), mask=patch)

    alone = tb.analyze(spots(masked), PLAIN).slices["s1"]
    assert alone == pytest.approx(0.6, abs=0.01)
    assert tb.analyze(spots(lambda a: [masked(a), masked(a)]), PLAIN).slices["s1"] == pytest.approx(alone, abs=1e-4)
    with pytest.raises(ValueError, match=r"found the shape \(1, 1, "):
        tb.analyze(spots(lambda a: a[None, None]), PLAIN)


def test_a_colour_frame_is_no_stack():
    grey = tb.analyze(spots(), PLAIN)
    green = {"images": {"dark": 0, "channel": "green"}}
    for change, experiment in [
        (lambda a: np.dstack([a] * 3), PLAIN),
        (lambda a: a[..., None], PLAIN),
        (lambda a: np.dstack([0 * a, a, a // 9, 0 * a + 255]), green),
    ]:
        np.testing.assert_array_equal(tb.analyze(spots(change), experiment).maps(1), grey.maps(1))
    with pytest.raises(ValueError, match="in colour.*images.channel"):
        tb.analyze(spots(lambda a: np.dstack([0 * a, a, 0 * a])), PLAIN)
    with pytest.raises(ValueError, match="repeats must be its first axis"):
        tb.analyze(spots(lambda a: np.dstack([a] * 8)), PLAIN)


def test_results_outlive_a_forked_child_and_go_with_their_owner():
    script = f"""
import os, sys, twistbench
results = twistbench.analyze({str(CLEAN)!r}, maps=False, diagnose=False)
if not (child := os.fork()):
    sys.exit(0)
os.waitpid(child, 0)
assert (results.folder / "report.html").exists()
print(results.folder, end="")"""
    assert not os.path.exists(subprocess.check_output([sys.executable, "-B", "-c", script]))


def test_maps_are_never_those_of_a_later_analysis(tmp_path):
    first = tb.analyze(spots(), PLAIN, out=tmp_path)
    assert np.nanmedian(first.maps(1)[1, 15:25, 19:29]) == pytest.approx(0.6, abs=0.02)
    second = tb.analyze({(3, "H"): {**SPOTS, "H": SPOTS["V"], "V": SPOTS["H"]}}, PLAIN, out=tmp_path)
    assert np.nanmedian(second.maps(1)[1, 15:25, 19:29]) == pytest.approx(-0.6, abs=0.02)
    with pytest.raises(ValueError, match="later analysis"):
        first.maps(1)


def test_bad_input_is_a_value_error_in_the_programs_words(tmp_path):
    for call, words in [
        (lambda: tb.solve(200, 1), "170"),
        (lambda: tb.solve(0, np.nan), "volt"),
        (lambda: tb.solve(0, 1, "MBBA"), "neither built in"),
        (lambda: tb.predict({"cell": {"thicknes_um": 3}}), "cell.thicknes_um: unknown key"),
        (lambda: tb.analyze(CLEAN, fitt=[]), "analysis.fitt: unknown key"),
        (lambda: tb.analyze({(1, "H"): {"Q": np.ones((9, 9))}}), "found 'Q'"),
        (lambda: tb.analyze({(1, "H"): {"H": np.ones(9)}}), "rows, columns"),
        (lambda: tb.solve("steep", 1), "twist_deg: expected real numbers, found 'steep'"),
        (lambda: tb.solve(0, 1j), "vrms: expected real numbers"),
        (lambda: tb.solve([0, 1], [1, 2, 3]), "must broadcast"),
        (lambda: tb.solve(0, 1, layers=None), "layers: expected a number"),
        (lambda: tb.solve(0, 1, 5), "material: expected a name"),
        (lambda: tb.solve(0, 1, {"k1_pn": 6}), "^material: the key k2_pn is missing"),
        (lambda: tb.predict(None), "experiment: expected a path"),
        (lambda: tb.predict({}), "^cell.material: missing"),
        (lambda: tb.predict({"sweep": {"vpp": {1, 2}}}), "sweep.vpp: expected a number, a text"),
        (lambda: tb.analyze([SPOTS]), "source: expected a path, or frames"),
        (lambda: tb.analyze({}), "expected frames as"),
        (lambda: tb.analyze(spots(), {"images": 3}), "^images: expected keys"),
        (lambda: tb.analyze(spots(), out=3), "out: expected a path"),
        (lambda: tb.analyze({("low", "H"): SPOTS}), "vpp: expected a number"),
        (lambda: tb.analyze(spots(lambda a: a * 1j)), "frame H: expected an array of integers"),
        (lambda: tb.analyze(spots(str)), "frame H: expected an array of integers"),
        (lambda: tb.analyze(spots(), grid_px="fine"), "^analysis.grid_px: expected"),
        (lambda: tb.sweep(3, tmp_path / "run"), "experiment: expected a path"),
        (lambda: tb.load(None), "folder: expected a path"),
        (lambda: tb.load(tmp_path), "no summary.json"),
        (lambda: tb.load(ROOT / "tests/data/results-0.1").maps(0), "numbered from 1"),
        (lambda: tb.sweep({"sweep": {"vpp": [-1]}}, tmp_path / "run", True), "sweep.vpp"),
    ]:
        with pytest.raises(ValueError, match=words) as caught:
            call()
        assert not re.search(r"(experiment|arguments|yaml)(:\d+)?: (?!expected)", str(caught.value))
