"""Drives the report in headless Chromium."""
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

PROGRAM = sys.argv.pop(1)
CLEAN = pathlib.Path(__file__).parents[1] / "data/dual-plate-clean"
CELL = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n"


class ReportTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "window-size=1240,2000",
                     "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"):
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(self.browser.quit)

    def twistbench(self, *arguments):
        subprocess.run([PROGRAM, *arguments], cwd=self.folder, check=True, capture_output=True)

    def show(self, report):
        self.browser.get_log("performance")
        self.browser.get((self.folder / report).as_uri())

    def picture(self, figure):
        return self.browser.execute_script(f"return document.querySelector('#{figure} canvas').toDataURL()")

    def text(self, name):
        return self.browser.execute_script(f"return document.getElementById('{name}')?.textContent ?? ''")

    def assert_quiet(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        fetched = [url for url in urls if not url.startswith(("data:", "chrome:"))]
        self.assertTrue(fetched)
        self.assertEqual([url for url in fetched if not url.endswith("/report.html")], [])

    def test_controls_work_and_markup_stays_text(self):
        markup = "<img src=x onerror=console.error(1)><script>&amp;.txt"
        shutil.copytree(CLEAN, self.folder / "in")
        (self.folder / "in" / markup).touch()
        self.twistbench("analyze", "in", "--out", "out", "--fit", "thickness_um", "--fit-each-slice", "twist_deg")
        self.show("out/report.html")
        self.assertIn(markup, self.browser.find_element(By.TAG_NAME, "pre").text)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])

        figures = ("maps", "ellipses", "sphere", "stokes", "tilt", "twist")
        before = [self.picture(figure) for figure in figures]
        Select(self.browser.find_element(By.ID, "voltage")).select_by_visible_text("6 Vpp")
        self.assertIn("at 6 Vpp", self.text("maps"))
        for figure, old in zip(figures, before):
            self.assertTrue(self.picture(figure) != old, figure)
        unturned = self.picture("sphere")
        sphere = self.browser.find_element(By.CSS_SELECTOR, "#sphere canvas")
        webdriver.ActionChains(self.browser).drag_and_drop_by_offset(sphere, 60, 25).perform()
        self.assertTrue(self.picture("sphere") != unturned)
        Select(self.browser.find_element(By.ID, "model")).select_by_visible_text("fitted cell")
        self.assertIn("fitted cell", self.text("heatmap"))
        self.assert_quiet()

    def test_a_table_without_a_cell_has_a_report(self):
        (self.folder / "table.csv").write_text("vpp,s1,s2,s3\n1,1,0,\n2,0,1,0\n")
        self.twistbench("analyze", "table.csv", "--out", "out")
        self.show("out/report.html")
        self.assertIn("without a prediction", self.text("verdict"))
        self.assert_quiet()

    def test_an_open_report_follows_the_sweep(self):
        (self.folder / "e.yaml").write_text(
            CELL + "sweep: {vpp: [4, 6, 9], settle_s: 3}\nsimulation: {real_time: true, relaxation: false}")
        with subprocess.Popen([PROGRAM, "sweep", "e.yaml", "--simulate", "--out", "run"], cwd=self.folder,
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as sweep:
            patience = WebDriverWait(self.browser, 200, 0.1, ignored_exceptions=[Exception])
            patience.until(lambda _: (self.folder / "run/results/report.html").exists())
            self.show("run/results/report.html")
            patience.until(lambda _: "over 3 points" in self.text("verdict"))
            self.assertEqual(sweep.wait(), 0)

    def test_200_voltages_stay_under_15_mb(self):
        for point in range(200):
            (self.folder / "in").mkdir(exist_ok=True)
            (self.folder / f"in/{1 + point / 20}Vpp").symlink_to(CLEAN / "6.00Vpp")
        (self.folder / "in/experiment.yaml").write_text(CELL + "analysis: {diagnose: false}")
        self.twistbench("analyze", "in", "--out", "out", "--no-maps")
        self.assertLess((self.folder / "out/report.html").stat().st_size, 15e6)
        self.show("out/report.html")
        self.assertIn("over 200 points", self.text("verdict"))
        self.assert_quiet()


if __name__ == "__main__":
    unittest.main()
