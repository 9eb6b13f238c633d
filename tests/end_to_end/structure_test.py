"""The rules of docs/architecture.md hold in the sources."""
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).parents[2]
LAYERS = ("analysis", "drivers", "simulators", "src")
SOURCES = {str(path.relative_to(ROOT)): path.read_text()
           for layer in LAYERS for path in (ROOT / layer).rglob("*.[ch]pp")}
PORTABLE_HEADERS = re.compile(r"\w+|(boost|ceres|CLI|Eigen|fmt|nlohmann|opencv2|pybind11|yaml-cpp)/.*"
                              r"|(arv|fitsio|hdf5|liblzf/lzf|libserialport|matio|tiffio|xxhash|zip|zlib)\.h")


def page(name):
    return (ROOT / "docs" / name).read_text()


def files_with(pattern, inside="", outside=()):
    return [name for name, text in SOURCES.items()
            if name.startswith(inside) and not name.startswith(outside) and re.search(pattern, text)]


class StructureTest(unittest.TestCase):
    def test_a_folder_uses_only_those_listed_before_it(self):
        for layer in ("analysis", "src"):
            order = re.findall(rf"^\| `{layer}/(\w+)/`", page("architecture.md"), re.MULTILINE)
            self.assertCountEqual(order, [path.name for path in (ROOT / layer).iterdir() if path.is_dir()])

            def rank(name):
                parts = name.split("/")
                return order.index(parts[1]) if len(parts) > 2 else -1

            for name in files_with("#include", inside=layer):
                for header in re.findall(rf'#include "({layer}/.*)"', SOURCES[name]):
                    self.assertLessEqual(rank(header), rank(name), f"{name} includes {header}")

    def test_an_installed_header_includes_only_installed_ones(self):
        installed = (ROOT / "scripts/cmake/installed-headers.txt").read_text().split()
        for name in installed:
            self.assertLessEqual(set(re.findall(r'#include "(.*)"', SOURCES[name])), set(installed), name)

    def test_system_headers_are_only_in_platform_folders(self):
        for name, text in SOURCES.items():
            for header in re.findall(r"#include <(.*)>", text):
                self.assertTrue("/platform/" in name or PORTABLE_HEADERS.fullmatch(header), f"{name} includes {header}")

    def test_the_analysis_has_no_files_and_prints_nothing(self):
        self.assertEqual(files_with(r"<(iostream|fstream|cstdio|filesystem)>|fmt::print", inside="analysis"), [])

    def test_few_files_see_a_whole_experiment(self):
        seeing = files_with(r"\bExperiment\b|/experiment\.hpp",
                            outside=("src/cli", "src/experiment", "src/python"))
        self.assertLessEqual(len(seeing), 4, seeing)

    def test_the_program_calls_nothing_that_is_kept_only_for_old_clients(self):
        public_part = SOURCES["analysis/compat/worded.cpp"].split("}  // namespace\n")[1]
        kept = set(re.findall(r"(?m)^\S[^(\n]* (\w+)\(", public_part))
        self.assertIn("fit_cell", kept)
        callers = files_with(rf"(?m)^ .*(?<![\w.])({'|'.join(kept)})\(", outside=("analysis/compat",))
        self.assertEqual(callers, [])

    def test_only_the_sample_turns_a_cell_into_light(self):
        solving = files_with(r"RegionResponse|predict_regions|PlateResponse|ResponseTable[^:]|layered_jones",
                             outside=("analysis/optics", "analysis/model", "analysis/compat", "src/reproduce"))
        self.assertEqual(solving, [])

    def test_each_finding_is_worded_and_each_wording_is_used(self):
        raised = {code for text in SOURCES.values()
                  for code in re.findall(r'Finding::(?:note|warning|problem)\(\s*"(\w+)"', text)}
        worded = set(re.findall(r'^      \{"(\w+)",', SOURCES["src/findings/wording.cpp"], re.MULTILINE))
        self.assertEqual(raised, worded)

    def test_each_device_model_is_in_the_manual(self):
        models = re.findall(r'\{"([\w-]+)", \w+[({]', SOURCES["src/devices/models.cpp"])
        self.assertIn("jds6600", models)
        for model in models + [path.stem for path in (ROOT / "config/dialects").iterdir()]:
            self.assertIn(f"| `{model}` |", page("instruments.md"))


if __name__ == "__main__":
    unittest.main(argv=["structure_test"])
