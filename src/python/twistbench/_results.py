"""A folder of results, as arrays."""

import csv
import functools
import html
import json
import pathlib
import re
import warnings
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._checks import number_of, path_of
from ._experiment import Path
from ._program import program
from ._scratch import Scratch

_core.attach(program())

Table = dict[str, NDArray[Any]]
_WHOLE_NUMBERS = ("slice", "point", "region", "pixels")


class TwistbenchWarning(UserWarning):
    """Something about the data that the program would print as a warning."""


def warn_of(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, TwistbenchWarning, stacklevel=3)


def _column(name: str, cells: Sequence[str]) -> NDArray[Any]:
    if name == "input":
        return np.array(cells)
    if name == "name":
        return np.array([re.sub(r"^'(?=\s*[=+@-])", "", cell) for cell in cells])
    if name in ("simulated", "determined"):
        return np.array([cell == "true" for cell in cells])
    is_whole = name in _WHOLE_NUMBERS and all(cells)
    return np.array([cell or "nan" for cell in cells], dtype=np.int64 if is_whole else np.float64)


def table_of(text: str) -> Table:
    names, *rows = csv.reader(text.splitlines())
    return {name: _column(name, cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)}


def _stamp_of(path: pathlib.Path) -> tuple[int, int, int] | None:
    """It changes when the file is replaced."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


class Results:
    """What an analysis found.

    A table is a dict of arrays, which pandas.DataFrame takes. It has the columns of the CSV of that name, with NaN for
    what is unknown, and is None if the analysis did not make it.
    """

    def __init__(self, folder: Path, scratch: Scratch | None = None) -> None:
        self.folder = pathlib.Path(folder)
        if scratch is not None:
            weakref.finalize(self, scratch.cleanup)
        self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_text("utf-8"))
        if self.summary.get("version") != 1:
            raise ValueError(f"{self.folder}: expected results of version 1, the only one that this twistbench reads")
        # Read at once, since a later analysis may write to the same folder.
        self._texts = {
            path.stem: path.read_text("utf-8")
            for name in ("slices", "regions", "cell_maps", "jones", "jones_maps", "slice_fits")
            if (path := self.folder / f"{name}.csv").exists()
        }
        self._tables: dict[str, Table] = {}
        # The maps are too large for that.
        self._map_stamps = {path: _stamp_of(path) for path in self.folder.absolute().glob("maps/*.tif")}
        if "slices" not in self._texts:
            raise ValueError(f"{self.folder}: slices.csv is missing")

    def table(self, name: str) -> Table | None:
        """One of slices, regions, cell_maps, jones, jones_maps and slice_fits."""
        if name in self._texts:
            self._tables[name] = table_of(self._texts.pop(name))
        return self._tables.get(name)

    @functools.cached_property
    def slices(self) -> Table:
        """A row for each slice of each point."""
        return self.table("slices") or {}

    @property
    def regions(self) -> Table | None:
        """A row for each region of each point, with grid_px."""
        return self.table("regions")

    @property
    def cell_maps(self) -> Table | None:
        """A row for each region, with fit_map."""
        return self.table("cell_maps")

    def maps(self, point: int) -> NDArray[np.float32]:
        """S0, s1, s2 and s3, of shape (4, rows, columns). Points count from 1, as in the column `point`."""
        numbers = [each["point"] for each in self.summary["points"]]
        if number_of(point, "point") not in numbers:
            raise ValueError(f"there is no point {point}; they are numbered from {numbers[0]} to {numbers[-1]}")
        path = next((path for path in self._map_stamps if path.match(f"{int(point):05}[_.]*")), None)
        if path is None:
            raise ValueError(f"{self.folder} holds no maps; they need images, and analysis.maps")
        try:
            floats, rows, columns = _core.read_maps(str(path))
        except ValueError:
            if _stamp_of(path) == self._map_stamps[path]:
                raise
        else:
            if _stamp_of(path) == self._map_stamps[path]:
                return np.frombuffer(floats, np.float32).reshape(-1, rows, columns)
        raise ValueError(
            f"{path} has been replaced or removed since these results were read, by a later analysis or with the "
            "temporary folder of another process; give each analysis its own out"
        )

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("points", str(len(self.summary["points"])))]
        if self.summary["simulated"]:
            facts.append(("data", "simulated"))
        overlaps = {
            "overlap": self.summary["overlap_mean"],
            "fitted overlap": self.summary.get("fit_quality", {}).get("overlap_after"),
        }
        facts += [(name, f"{value:.5f}") for name, value in overlaps.items() if value is not None]
        facts += [
            (key, f"{fit['value']:.6g} ± {fit['error'] or np.nan:.2g}") for key, fit in self.summary["fit"].items()
        ]
        return facts + [("warnings", str(len(self.summary["warnings"])))]

    def __repr__(self) -> str:
        return "Results(" + ", ".join(f"{name}: {value}" for name, value in self._facts()) + ")"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{html.escape(name)}</th><td>{value}</td></tr>" for name, value in self._facts())
        return f"<table>{rows}</table>"


def load(folder: Path) -> Results:
    """The results in a folder that `analyze` wrote, or in a run."""
    folder = path_of(folder, "folder")
    for place in (pathlib.Path(folder), pathlib.Path(folder, "results")):
        if (place / "summary.json").is_file():
            return Results(place)
    raise ValueError(f"{folder}: it holds no summary.json; give a folder that analyze or sweep has written")
