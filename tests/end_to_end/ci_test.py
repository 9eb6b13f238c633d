"""The CI script, with stand-ins for the scripts that it calls."""
import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).parents[2]


class CiTest(unittest.TestCase):
    def test_the_shared_captures_are_named_only_if_they_are_there(self):
        home = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(ROOT / ".ci", home / "clone/.ci")
        for folder in ("build", "scripts"):
            (home / "clone" / folder).mkdir()
        for name in ("setup", "lint", "tidy", "test"):
            script = home / "clone/scripts" / name
            script.write_text('#!/bin/sh\necho "shared=$TWISTBENCH_SHARED"' if name == "test" else "#!/bin/sh")
            script.chmod(0o755)

        def printed():
            plain = {"PATH": os.environ["PATH"]}
            return subprocess.check_output(["bash", home / "clone/.ci/run"], env=plain, text=True)

        self.assertEqual(printed(), "shared=\n")
        (home / "shared/captures").mkdir(parents=True)
        self.assertEqual(printed(), "shared=../shared\n")


if __name__ == "__main__":
    unittest.main(argv=["ci_test"])
