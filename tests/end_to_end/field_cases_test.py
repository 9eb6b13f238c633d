"""Small inputs that are saved as other labs save theirs give the answers that they were rendered from."""

import csv
import json
import pathlib
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest

import numpy as np

PROGRAM = sys.argv.pop(1)
CASES = pathlib.Path(__file__).parents[1] / "data/field-cases"


def vector(row):
    return np.array([float(row[f"s{k}"]) for k in "123"])


class FieldCasesTest(unittest.TestCase):
    def analyze(self, name):
        """Runs the case's own command, and gives its rows and its right answer. A sound case gets no warning."""
        folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()), name)
        shutil.copytree(CASES / name, folder)
        case = json.loads((folder / "case.json").read_text())
        command = [PROGRAM, *shlex.split(case["command"])[1:]]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("warning", result.stderr)
        self.folder = folder
        return list(csv.DictReader((folder / "out/slices.csv").read_text().splitlines())), case["right"]

    def test_one_beam(self):
        for name in ("dop-column-ignored", "text-named-xls", "stack-with-total"):
            with self.subTest(name):
                (row,), right = self.analyze(name)
                np.testing.assert_allclose(vector(row), right["s"], atol=0.002)
                self.assertAlmostEqual(float(row["dop"]), right.get("dop", 1), delta=0.002)

    def test_a_sweep_of_another_quantity(self):
        rows, right = self.analyze("sweep-of-another-quantity")
        self.assertEqual([row["name"] for row in rows], list(right))
        np.testing.assert_allclose([vector(row) for row in rows], list(right.values()), atol=0.002)

    def test_a_smooth_plate_is_turned_under_its_bins(self):
        _, right = self.analyze("fit-rotation-halved")
        first = json.loads((self.folder / "out/summary.json").read_text())
        self.assertAlmostEqual(first["fit"]["rotation_deg"]["value"], right["rotation_deg"], delta=0.2)
        again = [PROGRAM, "analyze", "data", "--config", "out/fitted.yaml", "--out", "again"]
        subprocess.run(again, cwd=self.folder, capture_output=True, check=True)
        second = json.loads((self.folder / "again/summary.json").read_text())
        self.assertAlmostEqual(second["overlap_mean"], first["fit_quality"]["overlap_after"], delta=1e-4)

    def test_four_panes_of_radial_light(self):
        rows, _ = self.analyze("four-panes")
        azimuths = 2 * np.pi * (np.arange(24) + 0.5) / 24
        found = [complex(float(row["s1"]), float(row["s2"])) for row in rows]
        np.testing.assert_allclose(found, np.exp(2j * azimuths), atol=0.04)
        self.assertEqual({row["s3"] for row in rows}, {""})


if __name__ == "__main__":
    unittest.main()
