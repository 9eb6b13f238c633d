"""The package gives what the program gives."""

import _thread
import os
import pathlib
import re
import subprocess
import sys
import threading
import time

import numpy as np
import pandas
import pytest
import tifffile

import twistbench as tb
from twistbench._program import program

ROOT = pathlib.Path(__file__).parents[2]
CLEAN = ROOT / "tests/data/dual-plate-clean"
CAPTURES = [CLEAN]
if "TWISTBENCH_SHARED" in os.environ:
    CAPTURES += [
        pathlib.Path(os.environ["TWISTBENCH_SHARED"], "captures", name)
        for name in ("ordinary-bench", "radial-beam", "process-maps", "pax1000")
    ]
EXAMPLE = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[0]


def test_solve_matches_the_reference_and_broadcasts():
    table = pandas.read_csv(ROOT / "tests/data/midplane.csv")
    profiles = tb.solve(table.twist_deg, table.vrms.astype("f8")[::-1][::-1], layers=10)
    assert profiles.tilt_deg[:, 5] == pytest.approx(table.max_tilt_deg, abs=1e-6)
    grid = tb.solve(np.int8([[0], [45]]), [1.5, 2, 3], pretilt_deg=1)
    assert grid.phi_deg.shape == (2, 3, 101)
    assert grid.phi_deg[1, :, -1] == pytest.approx(45)
    assert tb.solve(45, 2, layers=4, method="ga").tilt_deg == pytest.approx(
        tb.solve(45, 2, layers=4).tilt_deg, abs=1e-4
    )


@pytest.mark.filterwarnings("ignore::twistbench.TwistbenchWarning")
@pytest.mark.parametrize("capture", CAPTURES, ids=lambda path: path.name)
def test_a_capture_gives_the_programs_numbers(capture, tmp_path):
    subprocess.run([program(), "analyze", capture, "--out", tmp_path, "--self-calibrate"], check=True)
    results = tb.analyze(capture, self_calibrate=True)
    pandas.testing.assert_frame_equal(
        pandas.DataFrame(results.slices),
        pandas.read_csv(tmp_path / "slices.csv"),
        check_dtype=False,
        rtol=1e-12,
        atol=0,
    )
    assert results.summary == tb.load(tmp_path).summary
    for path in sorted(tmp_path.glob("maps/*"))[:1]:
        np.testing.assert_array_equal(results.maps(1), tifffile.imread(path))


def test_another_thread_runs_and_can_interrupt():
    """Uninterrupted, this would take most of an hour."""
    threading.Thread(target=lambda: (time.sleep(0.3), _thread.interrupt_main())).start()
    with pytest.raises(KeyboardInterrupt):
        tb.solve(45, np.full(20000, 2), method="ga")


def run_example(python, folder, **options):
    script = EXAMPLE + f"print(tb.sweep({str(ROOT / 'config/demo.yaml')!r}, 'run'))"
    output = subprocess.run(
        [python, "-W", "error::UserWarning", "-c", script],
        cwd=folder,
        check=True,
        text=True,
        stdout=subprocess.PIPE,
        **options,
    ).stdout
    assert float(re.search(r"thickness_um: (\S+)", output)[1]) == pytest.approx(12.4, abs=0.005)
    assert "data: simulated, overlap: 0.99" in output
    assert (folder / "s3.png").exists()


def test_the_manuals_example(tmp_path):
    run_example(sys.executable, tmp_path)


@pytest.mark.skipif("TWISTBENCH_THOROUGH" not in os.environ, reason="it compiles everything again")
def test_pip_installs_from_a_git_url(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "lab"], check=True)
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([tmp_path / "lab/bin/pip", "install", "--no-index", f"git+{ROOT.as_uri()}"], check=True, env=clean)
    run_example(tmp_path / "lab/bin/python", tmp_path, env=clean)
    subprocess.run([tmp_path / "lab/bin/twistbench", "solve", "--twist", "45", "--vrms", "2"], check=True, env=clean)
