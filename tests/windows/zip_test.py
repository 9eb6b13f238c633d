"""The zip for Windows works under Wine, and shares instruments and runs with the program for Linux.

Usage, from scripts/windows: zip_test.py ZIP LINUX_PROGRAM. TWISTBENCH_WINDOWS_PYTHON is for the bridges.
"""
import contextlib
import csv
import json
import os
import pathlib
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile

ZIP, LINUX_PROGRAM = sys.argv.pop(1), sys.argv.pop(1)
ROOT = pathlib.Path(__file__).resolve().parents[2]
SCRATCH = tempfile.TemporaryDirectory()
HOME = pathlib.Path(SCRATCH.name, "mon café 光")
COMMANDS = {"windows": ["wine", HOME / "twistbench.exe"], "linux": [LINUX_PROGRAM]}
CELL = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n"


def setUpModule():
    with zipfile.ZipFile(ZIP) as archive:
        archive.extractall(HOME)


def tearDownModule():
    SCRATCH.cleanup()


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


def start(system, *arguments):
    spell = on_drive if system == "windows" else str
    words = [spell(word) if isinstance(word, pathlib.Path) else word for word in arguments]
    return subprocess.Popen(COMMANDS[system] + words, cwd=HOME, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, encoding="utf-8")


def rows(results):
    with open(HOME / results / "slices.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def names_in(folder):
    return sorted(str(path.relative_to(HOME / folder)) for path in (HOME / folder).rglob("*"))


class Bench:
    """The Linux program's simulated instruments, with the mounts behind COM12 and COM13."""

    def __init__(self, addresses):
        self.addresses = addresses
        for port, role in (("com12", "waveplate"), ("com13", "polarizer")):
            link = pathlib.Path(os.environ["WINEPREFIX"], "dosdevices", port)
            link.unlink(missing_ok=True)
            link.symlink_to(addresses[role].removeprefix("serial://"))

    def sweep(self, system, run, *flags, **devices):
        program, addresses = LINUX_PROGRAM, self.addresses
        if system == "windows":
            program = on_drive(HOME / "twistbench.exe")
            addresses = {**addresses, "waveplate": "serial://COM12", "polarizer": "serial://COM13"}
        bench = {
            "generator": {"model": "keysight-33500", "address": addresses["generator"], "max_vpp": 12},
            "camera": {"model": "command", "exposure_ms": 8, "command": [
                program, "simulated-frame", addresses["camera"], "{file}", "--exposure-ms", "{exposure_ms}"]},
            "dark": {f"{move}_shutter": [program, "simulated-shutter", addresses["camera"], move]
                     for move in ("open", "close")},
            **{role: {"model": "elliptec-ell14", "address": addresses[role]} for role in ("waveplate", "polarizer")}}
        text = CELL + "sweep: {vpp: [6, 9, 12], settle_s: 1}\nbench: " + json.dumps(bench | devices, ensure_ascii=False)
        (HOME / "bench.yaml").write_text(text, encoding="utf-8")
        return start(system, "sweep", "bench.yaml", "--out", run, *flags)

    def output_is_on(self):
        host, port = self.addresses["generator"].removeprefix("tcp://").split(":")
        with socket.create_connection((host, int(port)), timeout=10) as link:
            link.sendall(b"OUTP?\n")
            return int(link.makefile().readline()) == 1


@contextlib.contextmanager
def simulated_bench():
    file = HOME / "simulated.yaml"
    file.write_text(CELL + "simulation: {relaxation: false}\nbench: {generator: {model: keysight-33500}, "
                    "waveplate: {model: elliptec-ell14}, polarizer: {model: elliptec-ell14}}")
    with subprocess.Popen([LINUX_PROGRAM, "simulate", file], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          text=True) as server:
        try:
            yield Bench(dict(server.stdout.readline().split() for _ in range(4)))
        finally:
            server.terminate()


class ZipTest(unittest.TestCase):
    def finish(self, program, status=0):
        output, _ = program.communicate(timeout=600)
        self.assertEqual(program.returncode, status, output)
        return output

    def await_second_voltage(self, program, run):
        log, end = HOME / run / "transcript.log", time.monotonic() + 120
        while not (log.exists() and re.search(r"> (VOLT|apply sine 4000) 9", log.read_text(encoding="utf-8"))):
            if program.poll() is not None or time.monotonic() > end:
                program.kill()
                self.fail(program.communicate()[0])
            time.sleep(0.02)

    def check_whole_and_right(self, results):
        table = rows(results)
        self.assertEqual(len(table), 3 * 16)
        self.assertGreater(min(float(row["overlap"]) for row in table), 0.999)

    def test_it_needs_only_what_windows_brings_and_holds_its_licences(self):
        own = {"kernel32", "msvcrt", "user32", "shell32", "advapi32", "setupapi", "ws2_32", "wsock32", "mswsock"}
        for binary in [HOME / "twistbench.exe", *HOME.glob("modules/*")]:
            headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", binary], text=True).lower()
            needed = set(re.findall(r"dll name: (.*)\.dll", headers))
            self.assertIn("kernel32", needed)
            self.assertLessEqual(needed, own)
        self.assertLessEqual({"licences/opencv.txt", "licences/tiff.txt", "licences/ceres-solver.txt",
                              "bridges/twistbench/bridge.py", "bridges/pylablib_camera.py"}, set(names_in(".")))

    def test_the_demo_agrees_with_linux_and_writes_the_same_legal_names(self):
        for system in COMMANDS:
            self.finish(start(system, "sweep", "demo.yaml", "--out", f"démo {system}"))
        ours, theirs = rows("démo windows/results"), rows("démo linux/results")
        self.assertEqual((len(ours), len(theirs)), (12 * 16, 12 * 16))
        misses = [abs(float(a[s]) - float(b[s])) / float(b[f"{s}_err"])
                  for a, b in zip(ours, theirs) for s in ("s1", "s2", "s3")]
        print(f"FIGURE the demo differs from Linux's by at most {max(misses):.2g} errors")
        self.assertLess(max(misses), 1)
        names = names_in("démo linux")
        self.assertEqual(names_in("démo windows"), names)
        self.assertEqual(len({name.lower() for name in names}), len(names))
        self.assertEqual([name for name in names if re.search(r'[<>:"\\|?*]|[. ]$', name)], [])

    def test_captures_give_the_same_numbers(self):
        sources = [ROOT / "tests/data/dual-plate-clean"]
        if shared := os.environ.get("TWISTBENCH_SHARED"):
            captures = pathlib.Path(shared, "captures")
            sources = [captures / name for name in (
                "dual-grating", "dual-plate-clean", "dual-plate-rough", "mosaic", "ordinary-bench", "process-maps",
                "radial-beam", "radial-beam-raw", "rotating-waveplate", "wedged-plate", "tn-cell-curve/rotation-0.csv",
                "six-powers/powers.csv", "pax1000/export.csv")]
        for number, source in enumerate(sources):
            with self.subTest(source.name):
                for system in COMMANDS:
                    self.finish(start(system, "analyze", source, "--out", f"{system}{number}"))
                ours, theirs = rows(f"windows{number}"), rows(f"linux{number}")
                self.assertEqual(len(ours), len(theirs))
                pairs = [(a[key], b[key]) for a, b in zip(ours, theirs) for key in b]
                worst = max((abs(float(a) - float(b)) for a, b in pairs if a != b), default=0)
                print(f"FIGURE {source.name} differs from Linux's by {worst:.2g}")
                self.assertLessEqual(worst, 1.001e-6)

    def test_ctrl_c_switches_the_output_off(self):
        with simulated_bench() as bench:
            program = bench.sweep("windows", "stopped")
            self.await_second_voltage(program, "stopped")
            program.send_signal(signal.SIGINT)
            self.assertIn("output was read back as off", self.finish(program, 130))
            self.assertFalse(bench.output_is_on())

    def test_a_killed_sweep_is_resumed_and_opened_on_either_system(self):
        for first, second in (("windows", "windows"), ("windows", "linux"), ("linux", "windows")):
            with self.subTest(first=first, second=second), simulated_bench() as bench:
                run = f"{first} to {second}"
                program = bench.sweep(first, run)
                self.await_second_voltage(program, run)
                program.kill()
                self.finish(program, -signal.SIGKILL)
                self.assertTrue(bench.output_is_on())
                frame = HOME / run / "points/00001/H.tif"
                written = frame.stat().st_mtime_ns
                self.finish(bench.sweep(second, run, "--resume"))
                self.assertFalse(bench.output_is_on())
                self.assertEqual(frame.stat().st_mtime_ns, written)
                self.check_whole_and_right(f"{run}/results")
                self.finish(start(first, "analyze", run, "--out", f"{run} again"))
                self.check_whole_and_right(f"{run} again")

    @unittest.skipUnless(os.path.isfile(os.environ.get("TWISTBENCH_WINDOWS_PYTHON", "")), "needs Python for Windows")
    def test_python_bridges_sweep_and_their_faults_end_with_the_output_off(self):
        script = shutil.copy(ROOT / "tests/windows/lab_device.py", HOME / "bridges")
        command = [on_drive(os.environ["TWISTBENCH_WINDOWS_PYTHON"]), "-B", on_drive(script)]
        with simulated_bench() as bench:
            bridges = {role: {"model": "bridge", "command": [*command, role, bench.addresses[role]], **keys}
                       for role, keys in (("camera", {"exposure_ms": 8}), ("generator", {"max_vpp": 12}))}
            program = bench.sweep("windows", "bridged", **bridges)
            self.await_second_voltage(program, "bridged")
            (HOME / "unplugged").touch()
            self.assertIn("OSError: the camera is unplugged", self.finish(program, 3))
            self.assertFalse(bench.output_is_on())
            (HOME / "unplugged").unlink()
            self.finish(bench.sweep("windows", "bridged", "--resume", **bridges))
            self.check_whole_and_right("bridged/results")

    def test_what_it_lacks_is_said_plainly(self):
        bench = {role: {"address": "simulated"} for role in ("generator", "waveplate", "polarizer", "camera")}
        for role, device, words in (
                ("generator", {"model": "auto", "address": "usbtmc:///dev/absent", "max_vpp": 5}, "needs Linux"),
                ("camera", {"model": "v4l2", "address": "/dev/absent"}, "needs Linux"),
                ("camera", {"model": "genicam", "address": "mine"}, "no GenICam support")):
            (HOME / "lacking.yaml").write_text(CELL + "bench: " + json.dumps({**bench, role: device}))
            self.assertIn(words, self.finish(start("windows", "check", "lacking.yaml"), 2))
        for extension, signature in ((".mat", b"MATLAB 5.0 MAT-file"), (".h5", b"\x89HDF\r\n\x1a\n"),
                                     (".fits", b"SIMPLE  =                    T")):
            folder = HOME / extension[1:]
            folder.mkdir()
            for state in "HVDARL":
                (folder / (state + extension)).write_bytes(signature.ljust(2880))
            self.assertIn("was built without", self.finish(start("windows", "analyze", folder, "--out", "none"), 2))


if __name__ == "__main__":
    unittest.main()
