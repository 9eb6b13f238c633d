"""Drives the report in headless Chromium."""
import csv
import json
import pathlib
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from xml.etree import ElementTree

from browser import open_browser
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

PROGRAM = sys.argv.pop(1)
CLEAN = pathlib.Path(__file__).parents[1] / "data/dual-plate-clean"
CELL = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n"


class ReportTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.browser = open_browser(self)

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
        self.assertIn("fitted cell", self.text("heatmap"))
        Select(self.browser.find_element(By.ID, "model")).select_by_visible_text("nominal cell")
        self.assertIn("nominal cell", self.text("heatmap"))
        self.assert_quiet()

    def test_every_figure_saves_and_the_page_fits_a_phone(self):
        (self.folder / "e.yaml").write_text(
            CELL.replace("632", "632, inputs: [H, D]") + "sweep: {vpp: [3, 5, 8], and_back: true, settle_s: 0}\n"
            "analysis: {fit_map: [thickness_um], diagnose: false}\n"
            "simulation: {relaxation: false, cell: {relief: {wedge_x_um_per_mm: 0.2}}}")
        self.twistbench("sweep", "e.yaml", "--simulate", "--out", "plate 7")
        saved = self.folder / "saved"
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(saved)})
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        self.show("plate 7/results/report.html")
        self.assertIn("plate 7", self.browser.title)
        self.assertIn("with the maps fitted", self.text("account"))
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 390)

        Select(self.browser.find_element(By.ID, "slice")).select_by_index(5)
        figures = self.browser.find_elements(By.CSS_SELECTOR, "figure:not(#gallery figure)")
        for count, figure in enumerate(figures, 1):
            for button in figure.find_elements(By.TAG_NAME, "button"):
                self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
                button.click()
            # Chromium drops downloads beyond ten a second.
            time.sleep(0.4)
            WebDriverWait(self.browser, 60, 0.05).until(
                lambda _: all(len(list(saved.glob(f"plate_7_*.{kind}"))) == count for kind in ("svg", "png", "csv")))
        for picture in saved.glob("*.svg"):
            width = float(ElementTree.parse(picture).getroot().get("width"))
            self.assertEqual(int.from_bytes(picture.with_suffix(".png").read_bytes()[16:20], "big"), 4 * width)

        def rows(path):
            return list(csv.DictReader(path.read_text().splitlines()))

        for table in saved.glob("*.csv"):
            self.assertEqual({row["simulated"] for row in rows(table)}, {"true"}, table.name)
        drawn = rows(saved / "plate_7_stokes_against_voltage_slice5_inD_fitted_cell.csv")
        dots = [row for row in drawn if row["series"] == "measured"]
        table = [row for row in rows(self.folder / "plate 7/results/slices.csv")
                 if row["slice"] == "5" and row["input"] == "D"]
        self.assertEqual([row["branch"] for row in dots], ["up"] * 3 + ["down"] * (len(table) - 3))
        for dot, row in zip(dots, table):
            self.assertAlmostEqual(float(dot["s3"]), float(row["s3"]), delta=1e-4)
        curve = [float(row["s3"]) for row in drawn if row["series"] == "fitted cell"]
        self.assertLess(max(abs(after - before) for before, after in zip(curve, curve[1:])), 0.7)
        self.assertEqual(self.browser.get_log("browser"), [])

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

    def test_the_report_of_a_killed_sweep_says_that_it_is_overdue(self):
        (self.folder / "e.yaml").write_text(
            CELL + "sweep: {vpp: [4, 6, 9], settle_s: 5}\nsimulation: {real_time: true, relaxation: false}")
        for out, awaited in (("early", "report.html"), ("late", "slices.csv")):
            with subprocess.Popen([PROGRAM, "sweep", "e.yaml", "--simulate", "--out", out], cwd=self.folder,
                                  stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as sweep:
                WebDriverWait(None, 200, 0.05).until(lambda _: (self.folder / out / "results" / awaited).exists())
                time.sleep(0.2)
                sweep.kill()
            self.show(f"{out}/results/report.html")
            self.assertIn("reloads by itself", self.text("sweep-state"))
        self.browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                     {"source": "{ const now = Date.now; Date.now = () => now() + 600000; }"})
        for out in ("early", "late"):
            self.show(f"{out}/results/report.html")
            self.assertRegex(self.text("sweep-state"), r"has not changed for 1\d min.*killed")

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
