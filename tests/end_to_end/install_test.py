"""The build installs to any prefix, runs from there, and serves another CMake project."""
import pathlib
import re
import subprocess
import sys
import tempfile
import unittest

BUILD = pathlib.Path(sys.argv.pop(1)).parent
TESTS = pathlib.Path(__file__).parents[1]


def cached(name):
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


class InstallTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.output_of("cmake", "--install", BUILD, "--prefix", "first")
        self.prefix = (self.folder / "first").rename(self.folder / "moved here")

    def output_of(self, *command):
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def test_the_installed_program_finds_its_data_and_modules(self):
        example = self.prefix / "share/twistbench/demo-reversed.yaml"
        self.assertIn("report.html", self.output_of(self.prefix / "bin/twistbench", "sweep", example))

    def build_outside(self, project):
        self.output_of("cmake", "-S", TESTS / project, "-B", "outside", f"-DCMAKE_PREFIX_PATH={self.prefix}",
                       *(f"-D{name}={cached(name)}" for name in ("CMAKE_CXX_COMPILER", "CMAKE_CXX_FLAGS")))
        self.output_of("cmake", "--build", "outside")

    def check_client(self, project):
        self.build_outside(project)
        printed = dict(line.split() for line in self.output_of(self.folder / "outside/client").splitlines())
        expected = dict(line.split() for line in (TESTS / project / "expected.txt").read_text().splitlines())
        self.assertEqual(list(printed), list(expected))
        for name, value in expected.items():
            limit = 0.005 if name.startswith("estimated.") else 1e-6
            self.assertAlmostEqual(float(printed[name]), float(value), delta=limit, msg=name)

    def test_a_program_for_the_first_release_builds_and_prints_what_it_did(self):
        self.check_client("release_client")

    def test_a_program_for_release_17a8954_builds_and_prints_what_it_did(self):
        self.check_client("release_client_17a8954")

    def test_another_project_predicts_the_reference_vector_and_analyses_frames_from_memory(self):
        self.build_outside("outside_project")
        self.assertEqual(self.output_of(self.folder / "outside/predict").split(), ["0.9813", "0.1923", "-0.0062"])
        printed = self.output_of(self.folder / "outside/analyse").split()
        self.assertEqual([float(value) for value in printed[:3]], [0.6, 0, 0.8])
        self.assertEqual(printed[3:], ["noise_alone"])

    def test_the_installed_headers_need_no_others(self):
        include = self.prefix / "include/twistbench"
        for header in include.rglob("*.hpp"):
            for name in re.findall(r'#include "(.*)"', header.read_text()):
                self.assertTrue((include / name).exists(), f"{header.name} includes {name}")


if __name__ == "__main__":
    unittest.main()
