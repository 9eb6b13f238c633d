"""Finds the program that belongs to this package."""

import os
import pathlib
import sys


def program() -> str:
    package = pathlib.Path(__file__).resolve().parent
    # As pip installs it, in a build folder, and under a prefix.
    for place in ("bin", "../..", "../../../../bin"):
        if (package / place / "twistbench").is_file():
            return os.path.normpath(package / place / "twistbench")
    raise ImportError(f"the installation is incomplete: the program twistbench is missing from {package / 'bin'}")


def main() -> None:
    os.execv(program(), ["twistbench", *sys.argv[1:]])
