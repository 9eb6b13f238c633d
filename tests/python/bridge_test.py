"""Sweeps through bridges to the simulated bench."""

import contextlib
import json
import os
import pathlib
import re
import signal
import subprocess
import sys
import time

import pytest
from lab_device import connect

import twistbench as tb
from twistbench._program import program

HERE = pathlib.Path(__file__).parent
EXPERIMENT = {
    "cell": {"material": "6CHBT", "thickness_um": 35, "back": {"q": 0.5}, "slices": 16},
    "light": {"wavelength_nm": 632},
    "sweep": {"vpp": [4, 7], "settle_s": 0},
    "analysis": {"diagnose": False, "maps": False},
}


@pytest.fixture(scope="module")
def addresses(tmp_path_factory):
    file = tmp_path_factory.mktemp("bench") / "bench.yaml"
    file.write_text(
        "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\n"
        "light: {wavelength_nm: 632}\nsimulation: {relaxation: false, camera: {size_px: [128, 128]}}\n"
        "bench: {camera: {model: command, address: simulated}}"
    )
    with subprocess.Popen([program(), "simulate", file], stdout=subprocess.PIPE, text=True) as simulator:
        lines = [simulator.stdout.readline() for _ in range(4)]
        yield dict(re.match(r"(\w+)\W+(\S+)", line).groups() for line in lines)
        simulator.terminate()


def bridged(addresses, **faults):
    def device(key, role, address, **keys):
        command = [sys.executable, "-B", str(HERE / "lab_device.py"), role, address, *faults.get(key, "").split()]
        return {"model": "bridge", "command": command, "timeout_s": 2.5 if key in faults else 30, **keys}

    return {
        **EXPERIMENT,
        "bench": {
            "generator": device("generator", "generator", addresses["generator"], max_vpp=10),
            "waveplate": device("waveplate", "mount", addresses["waveplate"]),
            "polarizer": device("polarizer", "mount", addresses["polarizer"]),
            "camera": device("camera", "camera", addresses["camera"], exposure_ms=10),
            "shutter": device("shutter", "shutter", addresses["camera"]),
        },
    }


def ask(addresses, query):
    with connect(addresses["generator"]) as link:
        link.write(query.encode() + b"\n")
        link.flush()
        return link.readline().strip()


def test_all_four_roles(addresses, tmp_path):
    results = tb.sweep(bridged(addresses), tmp_path / "run")
    assert results.summary["overlap_mean"] > 0.999
    assert results.summary["warnings"] == []
    assert ask(addresses, "OUTP?") == b"0"
    at_rest = {**bridged(addresses), "simulation": {"relaxation": False}}
    assert tb.sweep(at_rest, tmp_path / "simulated", simulate=True).summary["simulated"]
    with pytest.raises(ValueError, match="max_vpp"):
        tb.sweep({**bridged(addresses), "sweep": {"vpp": [11]}}, tmp_path / "high")


@pytest.mark.parametrize("fault", ["raise", "hang", "die"])
@pytest.mark.parametrize(
    "key, call, finished",
    [
        ("generator", "apply 2", 1),
        ("camera", "snap 10", 1),
        ("polarizer", "move_deg 8", 1),
        ("shutter", "set_open 2", 0),
    ],
)
def test_a_failing_bridge_leaves_the_output_off(addresses, tmp_path, fault, key, call, finished):
    words = {"raise": "(?s)Traceback.*library has failed", "hang": "did not answer", "die": "status 9"}[fault]
    with pytest.raises(tb.InstrumentError, match=words):
        tb.sweep(bridged(addresses, **{key: f"{fault} {call}"}), tmp_path / "run")
    assert ask(addresses, "OUTP?") == b"0"
    assert len(list(tmp_path.glob("run/visits/*.json"))) == finished


def test_a_generator_that_cannot_be_switched_off_shows_the_banner(addresses, tmp_path):
    with pytest.raises(tb.InstrumentError, match="MAY STILL BE ON"):
        tb.sweep(bridged(addresses, generator="die set_output 1"), tmp_path / "run")


def is_anything_running_in(folder):
    for link in pathlib.Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (link / "cwd").readlink() == folder.resolve():
                return True
    return False


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_the_output_goes_off_with_python(addresses, tmp_path, blow):
    experiment = {**EXPERIMENT, "sweep": {"vpp": [4, 7], "settle_s": 1.5}, "bench": bridged(addresses)["bench"]}
    with subprocess.Popen(
        [sys.executable, "-B", "-c", f"import twistbench; twistbench.sweep({experiment}, 'run')"],
        cwd=tmp_path,
        start_new_session=True,
    ) as python:
        log = tmp_path / "run/transcript.log"
        while python.poll() is None and not (log.exists() and "apply sine 4000 7" in log.read_text()):
            time.sleep(0.02)
        os.killpg(python.pid, blow)
    # Until the orphan has ended, it holds the instruments against the next test.
    end = time.monotonic() + 60
    while is_anything_running_in(tmp_path):
        assert time.monotonic() < end
        time.sleep(0.05)
    assert "set_output 0" in log.read_text().partition("apply sine 4000 7")[2]
    assert ask(addresses, "OUTP?") == b"0"
    assert len(list(tmp_path.glob("run/visits/*.json"))) == 1


# Each starts as the real library does: with the shutter closed, and an Andor with its rows from the bottom.
STAND_INS = {
    "pylablib/devices/Andor.py": """
class AndorSDK2Camera(Camera):
    indexing, shutter = "rcb", "closed"
    def __init__(self, idx, fan_mode):
        assert (idx, fan_mode) == (1, "low")
        super().__init__(os.environ["CAMERA"])
    def set_image_indexing(self, indexing): self.indexing = indexing
    def setup_shutter(self, mode): self.shutter = mode
    def set_exposure(self, seconds): self.ms = 1000 * seconds
    def get_exposure(self): return self.ms / 1000
    def snap(self, timeout): return super().snap()[:: 1 if self.indexing == "rct" else -1] * (self.shutter == "open")
    def close(self): pass""",
    "pymmcore_plus.py": """
import numpy
class CMMCorePlus(Camera):
    is_open = False
    def __init__(self): super().__init__(os.environ["CAMERA"])
    def loadSystemConfiguration(self, name): self.is_colour = name == "colour.cfg"
    def getShutterDevice(self): return "Shutter"
    def setShutterOpen(self, is_open): self.is_open = is_open
    def getImageBitDepth(self): return 12
    def getExposure(self): return self.ms
    def snapImage(self): self.image = self.snap() * self.is_open
    def getImage(self): return numpy.dstack([self.image] * 3) if self.is_colour else self.image
    setExposure = Camera.set_exposure_ms
    setAutoShutter = waitForDevice = unloadAllDevices = print""",
}


@pytest.fixture
def with_example(addresses, tmp_path, monkeypatch):
    for name, text in STAND_INS.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("import os\nfrom lab_device import Camera" + text)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([os.environ["PYTHONPATH"], str(tmp_path), str(HERE)]))
    monkeypatch.setenv("CAMERA", addresses["camera"])

    def experiment_with(script, *arguments):
        experiment = {**bridged(addresses), "sweep": {"vpp": [5], "settle_s": 0}}
        command = [sys.executable, "-B", str(HERE.parents[1] / "config/bridges" / script), *arguments]
        experiment["bench"]["camera"] = {"model": "bridge", "command": command}
        return experiment

    return experiment_with


@pytest.mark.parametrize(
    "example", ["pylablib_camera.py Andor.AndorSDK2Camera 12 idx=1 fan_mode=low", "micro_manager_camera.py a.cfg"]
)
def test_the_example_cameras_with_stand_ins(with_example, tmp_path, example):
    assert tb.sweep(with_example(*example.split()), tmp_path / "run").summary["overlap_mean"] > 0.999


def test_a_colour_camera_is_named_and_no_cable_is_blamed(with_example, tmp_path):
    (tmp_path / "e.yaml").write_text(json.dumps(with_example("micro_manager_camera.py", "colour.cfg")))
    said = subprocess.run([program(), "check", tmp_path / "e.yaml"], capture_output=True, text=True).stdout
    assert "this is a colour camera" in said
    assert "cable" not in said
