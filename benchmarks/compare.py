"""Runs twistbench beside the scripts that a lab would write, and prints the ratios."""
import argparse
import datetime
import json
import os
import pathlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request

ROOT = pathlib.Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build/twistbench"
BASELINES = ROOT / "benchmarks/baselines"
CELL = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n"


def output_of(*command: object, vrms: str = "2") -> str:
    result = subprocess.run([str(part) for part in command], capture_output=True, text=True,
                            env={**os.environ, "BENCHMARK_VRMS": vrms})
    if result.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{result.stderr}")
    return result.stdout


def timed(*command: object) -> tuple[float, float]:
    """The seconds and the peak MiB that a command takes."""
    start = time.perf_counter()
    child = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def baseline(script: pathlib.Path, *arguments: object) -> dict[str, float]:
    """The lines of a name and seconds that a baseline prints."""
    lines = output_of(sys.executable, "-B", script, *arguments).splitlines()
    return {line.split()[0]: float(line.split()[1]) for line in lines}


def ours(name: str, vrms: str = "2") -> float:
    """The median seconds of one of benchmarks.cpp's cases."""
    report = output_of(ROOT / "build/twistbench_benchmarks", f"--benchmark_filter={name}", "--benchmark_format=json",
                       "--benchmark_repetitions=3", vrms=vrms)
    runs = [run for run in json.loads(report)["benchmarks"] if run["run_type"] == "iteration"]
    if any(run.get("error_occurred") for run in runs):
        sys.exit(f"{name} gave a wrong result")
    return statistics.median(float(run["real_time"]) for run in runs) * 1e-9


def show(name: str, theirs: float, mine: float, target: str) -> None:
    ratio = f"{theirs / mine:.1f} times faster" if theirs > mine else f"{mine / theirs:.3f} times as long"
    print(f"{name:<36}{theirs * 1e3:>11.2f} ms{mine * 1e3:>12.4f} ms   {ratio:<24}{target}", flush=True)


def solver(options: argparse.Namespace) -> None:
    flat = baseline(options.director_script)
    show("direct profiles", sum(flat.values()), ours("direct_profiles/flat", ",".join(flat)), "300 times faster")
    show("genetic profiles", sum(flat.values()), ours("genetic", ",".join(flat)), "at most 20 times as long")
    tilted = baseline(options.director_script, 2)
    show("direct profiles, 2° of pretilt", sum(tilted.values()), ours("pretilted", ",".join(tilted)), "50 times faster")


def command_line(options: argparse.Namespace) -> None:
    flat = baseline(options.director_script)
    twists = ",".join(str(44 + step / 2500) for step in range(5000))
    command = (PROGRAM, "solve", "--twist", twists, "--vrms", ",".join(flat), "--profile", "--layers", 10)
    seconds = statistics.median(timed(*command)[0] for _ in range(3))
    show("solve --profile --layers 10", sum(flat.values()), seconds / 5000, "1000 times faster")


def python(options: argparse.Namespace) -> None:
    os.environ["PYTHONPATH"] = str(ROOT / "build/python")
    flat = baseline(options.director_script)
    seconds = output_of(sys.executable, "-c", "import numpy, timeit; from twistbench import solve; print(min("
                        f"timeit.repeat(lambda: solve(numpy.linspace(44, 46, 5000)[:, None], [{','.join(flat)}]), "
                        "number=1, repeat=3)))")
    show("20,000 profiles from Python", 5000 * sum(flat.values()), float(seconds), "1000 times faster")
    os.environ["BENCHMARK_BRIDGE"] = (
        f"{sys.executable}\n-c\nimport numpy, types, twistbench.bridge as b; frame = numpy.ones((2048, 2448), 'u2'); "
        "b.serve(types.SimpleNamespace(full_scale=4095, set_exposure_ms=float, snap=lambda: frame))")
    print(f"the bridge adds {1e3 * ours('bridged_frame'):.1f} ms to a 5-megapixel frame; the target is at most 20")


def live(options: argparse.Namespace) -> None:
    """Asks as the page does, but draws nothing."""
    with tempfile.TemporaryDirectory() as name:
        file = pathlib.Path(name, "live.yaml")
        file.write_text(CELL + "bench: {camera: {exposure_ms: 10}}\nsimulation: {camera: {size_px: [2448, 2048]}}")
        with subprocess.Popen([PROGRAM, "live", file, "--simulate"], stdout=subprocess.PIPE, text=True) as program:
            assert program.stdout is not None
            address = program.stdout.readline().strip().replace("/?", "/watch?")
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            seen: dict[int, int] = {}  # by each frame's number, the program's pages of memory
            last, end = 0, time.monotonic() + options.live_seconds
            while time.monotonic() < end:
                last = json.load(opener.open(address, f"{last} 0".encode()))["status"]["frames"]
                seen[last] = int(pathlib.Path(f"/proc/{program.pid}/statm").read_text().split()[1])
                time.sleep(0.015)
            program.terminate()
    mib = [pages * os.sysconf("SC_PAGE_SIZE") / 2**20 for pages in seen.values()]
    fifth = len(mib) // 5
    print(f"live view: {len(seen.keys() - {0})} of the camera's {last} frames in {options.live_seconds} s; the target "
          f"is 80%. Peak memory: {max(mib[fifth:2 * fifth]):.0f} MiB early, {max(mib[-fifth:]):.0f} MiB at the end")


def fit(options: argparse.Namespace) -> None:
    one_profile = statistics.mean(baseline(options.director_script).values())
    show("three-parameter fit", one_profile, ours("three_parameter_fit"), "under 320 times as long")


def maps(options: argparse.Namespace) -> None:
    one_profile = statistics.mean(baseline(options.director_script).values())
    coarse, fine = ours("cell_maps/64/"), ours("cell_maps/256/")
    show("three keys in 4096 regions", one_profile, coarse, "at most 250 times as long")
    show("16 times the regions", coarse, fine, "at most 20 times as long")
    _, peak_mib = timed(ROOT / "build/twistbench_benchmarks", "--benchmark_filter=cell_maps/256/")
    print(f"peak memory: {peak_mib:.0f} MiB for 65,536 regions; the target is under 1024")
    show("Jones maps", baseline(BASELINES / "jones.py")["jones_s"], ours("jones_maps"), "5 times faster")


def analyse_copies(folder: pathlib.Path, points: int, *flags: str) -> tuple[float, float]:
    """The median seconds and the peak MiB of `analyze` on so many links to one point."""
    images = pathlib.Path(tempfile.mkdtemp(dir=folder))
    for point in range(points):
        (images / f"{point + 1}Vpp").mkdir(parents=True)
        for frame in (folder / "run/points/00001").iterdir():
            os.link(frame, images / f"{point + 1}Vpp" / frame.name)
    os.link(folder / "run/darks/1-1.tif", images / "dark.tif")
    # No cell is given, since the baseline predicts nothing either.
    (images / "experiment.yaml").write_text(
        "cell: {slices: 16}\nimages: {center_px: [1224, 1024], radius_px: [10, 1000]}")
    runs = []
    for _ in range(3):
        runs.append(timed(PROGRAM, "analyze", images, "--out", folder / "out", *flags))
        shutil.rmtree(folder / "out")
    return statistics.median(seconds for seconds, _ in runs), max(peak_mib for _, peak_mib in runs)


def plain_writing(folder: pathlib.Path, files: int, size: int) -> float:
    """The seconds that the system takes just to accept so many files."""
    content = bytes([1]) * size
    with tempfile.TemporaryDirectory(dir=folder) as name:
        start = time.perf_counter()
        for number in range(files):
            pathlib.Path(name, str(number)).write_bytes(content)
        return time.perf_counter() - start


def images(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "large.yaml").write_text(
            CELL + "sweep: {vpp: [6], settle_s: 0}\nbench: {camera: {exposure_ms: 10}}\nanalysis: {maps: false}\n"
            "simulation: {relaxation: false, camera: {size_px: [2448, 2048]}, "
            "beam: {wedge_shift_px: 2.5, plate_center_px: [1224, 1024]}}")
        output_of(PROGRAM, "sweep", folder / "large.yaml", "--simulate", "--out", folder / "run")
        numpy = baseline(options.slices_script, *(folder / f"run/points/00001/{state}.tif" for state in "HVDARL"))
        show("frames to maps", numpy["maps_s"], ours("frames_to_maps"), "5 times faster")
        for name, flags, target in (("40 points, no maps", "--no-maps", 5), ("40 points with maps", "", 2)):
            seconds, peak_mib = analyse_copies(folder, 40, *flags.split())
            show(name, 40 * numpy["files_to_slices_s"], seconds, f"{target} times faster")
            print(f"peak memory: {peak_mib:.0f} MiB; the target is under 400")
        show("the same, against writing as much", plain_writing(folder, 40, 2448 * 2048 * 16), seconds, "none")
        few, many = analyse_copies(folder, 10, "--no-maps"), analyse_copies(folder, 100, "--no-maps")
        show("each further point", numpy["files_to_slices_s"], (many[0] - few[0]) / 90, "4 times faster")
        point_s, check_s = (many[0] - few[0]) / 90, ours("bench_check") / 100
        show("a point with its self-calibration", point_s - check_s, point_s, "at most 1.15 times as long")
        print(f"peak memory: {few[1]:.0f} MiB at 10 points and {many[1]:.0f} MiB at 100; the target is under 500")


def instrument_waits(run: pathlib.Path, settle_s: float) -> float:
    """The seconds, by the transcript, in which the cell settled, a mount moved or rested, or the camera exposed."""
    ell14_rest_s = 0.1
    waits: list[tuple[float, float]] = []
    exposure_s = 0.01
    started: dict[str, float] = {}
    stopped: dict[str, float] = {}
    for line in (run / "transcript.log").read_text().splitlines():
        stamp, device, way, text = line.split(" ", 3)
        now = datetime.datetime.fromisoformat(stamp.rstrip("Z")).timestamp()
        if way == ">" and text.startswith("VOLT ") and stopped:
            waits.append((now, now + settle_s))
        elif text.startswith("ExposureTime"):
            exposure_s = float(text.split()[1]) * 1e-6
        elif text.startswith("frame of"):
            waits.append((now - exposure_s, now))
        elif way == ">" and text[1:3] in ("ma", "ho"):
            started[device] = now
            if now - stopped.get(device, 0) < 1.1 * ell14_rest_s:
                waits.append((stopped[device], stopped[device] + ell14_rest_s))
        elif way == "<" and "PO" in text and device in started:
            waits.append((started.pop(device), now))
            stopped[device] = now
    total = covered_until = 0.0
    for start, end in sorted(waits):
        total += max(0.0, end - max(start, covered_until))
        covered_until = max(covered_until, end)
    return total


def sweep(_: argparse.Namespace) -> None:
    voltages, settle_s = [3, 4, 5, 6, 9, 12], 5
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "timed.yaml").write_text(
            CELL + f"sweep: {{vpp: {voltages}, settle_s: {settle_s}}}\n"
            "simulation: {real_time: true, relaxation: false}")
        start = time.perf_counter()
        output_of(PROGRAM, "sweep", folder / "timed.yaml", "--simulate", "--out", folder / "run")
        took = time.perf_counter() - start
        waits = instrument_waits(folder / "run", settle_s)
        show("real-time sweep, against its waits", waits, took, "at most 1.05 times as long")


def main() -> None:
    parts = {part.__name__: part for part in (solver, command_line, python, images, sweep, fit, maps, live)}
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--director-script", type=pathlib.Path, default=BASELINES / "director.py",
                        help="prints 'VRMS SECONDS' for each 45° profile; its optional argument is the pretilt")
    parser.add_argument("--slices-script", type=pathlib.Path, default=BASELINES / "slices.py",
                        help="takes six image files; prints 'maps_s SECONDS' and 'files_to_slices_s SECONDS'")
    parser.add_argument("--live-seconds", type=int, default=600, help="how long the live view runs (default: 600)")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    print(f"{'':<36}{'baseline':>14}{'twistbench':>15}   {'ratio':<24}target")
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
