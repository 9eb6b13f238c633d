"""The manual's commands run, and print what it shows."""
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest

PROGRAM = sys.argv.pop(1)
ROOT = pathlib.Path(__file__).parents[2]


def is_alike(shown, printed):
    """Between processors, a number may differ by two in its last digit or its sixth, but never by a quarter."""
    try:
        size = abs(float(shown))
        last_digit = 10 ** -len(shown.partition(".")[2]) if "." in shown else 0
        return abs(float(shown) - float(printed)) <= min(max(2.5 * last_digit, 2.5e-5 * size), size / 4)
    except ValueError:
        return shown == printed


def shows(shown, printed):
    """Whether the shown lines are the printed ones, with "..." for any number of them."""
    if shown[:1] == ["..."]:
        return any(shows(shown[1:], printed[start:]) for start in range(len(printed) + 1))
    if not shown or not printed:
        return not shown and not printed
    words = shown[0].split(), printed[0].split()
    return len(words[0]) == len(words[1]) and all(map(is_alike, *words)) and shows(shown[1:], printed[1:])


class ManualTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def follow(self, page):
        """Saves the page's files and runs its commands, in order. Returns the number of commands."""
        blocks = re.findall(r"^```(yaml|console)\n[#$] (.*?)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
        for kind, heading, body in blocks:
            if kind == "yaml":
                (self.folder / heading).write_text(body)
                continue
            result = subprocess.run([PROGRAM, *shlex.split(heading)[1:]], cwd=self.folder, capture_output=True,
                                    text=True, stdin=subprocess.DEVNULL)
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertNotIn("warning", result.stderr)
            self.assertTrue(shows(body.splitlines(), result.stdout.splitlines()), f"{heading}\n{result.stdout}")
        return sum(kind == "console" for kind, _, _ in blocks)

    def test_the_readme(self):
        (self.folder / "config").mkdir()
        shutil.copy(ROOT / "config/demo.yaml", self.folder / "config")
        self.assertEqual(self.follow("README.md"), 1)

    def test_the_worked_example(self):
        self.assertEqual(self.follow("docs/example.md"), 4)
        self.assertTrue((self.folder / "fitted/figures/overlap.svg").exists())

    def test_the_library_example_is_the_one_that_is_built(self):
        self.assertIn((ROOT / "tests/outside_project/analyse.cpp").read_text(),
                      (ROOT / "docs/installing.md").read_text())

    def test_each_link_leads_somewhere(self):
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    self.assertRegex(target.read_text(), rf"(?im)^#+ {anchor.replace('-', ' ')}$")


if __name__ == "__main__":
    unittest.main()
