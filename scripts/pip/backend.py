"""Builds the wheel for pip (PEP 517) with CMake. It downloads nothing, so it works without a network."""

import base64
import hashlib
import os
import pathlib
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile

ROOT = pathlib.Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(twistbench VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[0]
NAME = f"twistbench-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: twistbench
Version: {VERSION}
Summary: Measures and predicts the polarization behind a twisted-nematic plate
Requires-Python: >=3.10
Requires-Dist: numpy
"""


def _install_into(package: pathlib.Path, build: pathlib.Path) -> None:
    """The program, its data and its modules go inside the package, which is thus their prefix."""
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    for command in (
        [
            "-S",
            str(ROOT),
            "-B",
            str(build),
            *generator,
            "-DCMAKE_UNITY_BUILD=ON",
            "-DTWISTBENCH_PYTHON_PACKAGE=ON",
            "-DTWISTBENCH_PYTHON_FOLDER=.",
            f"-DPython_EXECUTABLE={sys.executable}",
        ],
        ["--build", str(build), "--parallel", str(os.cpu_count() or 1)],
        ["--install", str(build), "--prefix", str(package), "--strip"],
    ):
        if subprocess.run(["cmake", *command]).returncode != 0:
            sys.exit("twistbench could not be built. On Debian, scripts/setup build installs what it needs.")
    # The C++ library is of no use from there.
    shutil.rmtree(package / "include")
    for path in package.glob("lib*/**/libtwistbench_analysis.a"):
        shutil.rmtree(path.parent / "cmake")
        path.unlink()


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    with tempfile.TemporaryDirectory() as scratch:
        stage = pathlib.Path(scratch, "stage")
        _install_into(stage / "twistbench", pathlib.Path(scratch, "build"))
        info = stage / f"{NAME}.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(METADATA)
        (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: twistbench\nRoot-Is-Purelib: false\nTag: {tag}\n")
        (info / "entry_points.txt").write_text("[console_scripts]\ntwistbench = twistbench._program:main\n")
        record = f"{info.name}/RECORD,,\n"
        with zipfile.ZipFile(pathlib.Path(wheel_directory, f"{NAME}-{tag}.whl"), "w", zipfile.ZIP_DEFLATED) as wheel:
            for path in sorted(filter(pathlib.Path.is_file, stage.rglob("*"))):
                name = path.relative_to(stage).as_posix()
                digest = base64.urlsafe_b64encode(hashlib.sha256(path.read_bytes()).digest()).rstrip(b"=").decode()
                record += f"{name},sha256={digest},{path.stat().st_size}\n"
                wheel.write(path, name)
            wheel.writestr(f"{info.name}/RECORD", record)
    return f"{NAME}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    tracked = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, check=True, capture_output=True, text=True).stdout
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(f"{sdist_directory}/{NAME}.tar.gz", "w:gz") as archive:
        pathlib.Path(scratch, "PKG-INFO").write_text(METADATA)
        archive.add(f"{scratch}/PKG-INFO", f"{NAME}/PKG-INFO")
        for name in filter(None, tracked.split("\0")):
            archive.add(ROOT / name, f"{NAME}/{name}")
    return f"{NAME}.tar.gz"
