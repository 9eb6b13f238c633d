"""The live view, in headless Chromium and by plain requests."""
import http.client
import json
import pathlib
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
import urllib.parse

from browser import open_browser
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

PROGRAM = sys.argv.pop(1)
CELL = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n"


class LiveTest(unittest.TestCase):
    def start(self, *arguments, yaml):
        file = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()), "e.yaml")
        file.write_text(CELL + yaml)
        program = self.enterContext(subprocess.Popen([PROGRAM, arguments[0], file, *arguments[1:]], text=True,
                                                     stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.addCleanup(program.terminate)
        return program

    def setUp(self):
        """The generator is served apart, and left on, so that its true state can be asked."""
        served = self.start("simulate", yaml="simulation: {generator: {output: true}}")
        self.generator = urllib.parse.urlsplit(served.stdout.readline().split()[1])

    def start_live(self, more="", optics="", camera=""):
        self.yaml = ("simulation: {beam: {plate_center_px: [130, 125], offset_px: [6, -4]}}\n"
                     f"bench: {{camera: {{address: simulated{camera}}}, {optics}"
                     f"generator: {{model: auto, address: '{self.generator.geturl()}', max_vpp: 9}}}}\n{more}")
        self.live = self.start("live", yaml=self.yaml)
        self.url = urllib.parse.urlsplit(self.live.stdout.readline().strip())

    def ask_generator(self, query):
        with socket.create_connection((self.generator.hostname, self.generator.port)) as link:
            link.sendall(query.encode() + b"\n")
            return link.makefile().readline().strip()

    def output_is_on(self):
        return self.ask_generator("OUTP?") == "1"

    def request(self, path, body="", method="POST", query=None, **headers):
        link = http.client.HTTPConnection(self.url.hostname, self.url.port)
        self.addCleanup(link.close)
        link.request(method, f"{path}?{self.url.query if query is None else query}", body, headers)
        reply = link.getresponse()
        self.reply = reply.read()
        return reply.status

    def eventually(self, condition):
        WebDriverWait(None, 90, 0.05, ignored_exceptions=[ValueError]).until(lambda _: condition())

    def open_page(self, **keys):
        self.start_live(**keys)
        self.browser = open_browser(self)
        self.browser.get(self.url.geturl())
        self.eventually(lambda: "Output off" in self.part("output").text)

    def part(self, name):
        return self.browser.find_element(By.ID, name)

    def type_into(self, name, text):
        self.part(name).send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def hold(self, text, shown):
        self.type_into("vpp", text)
        self.part("hold").click()
        self.eventually(lambda: f"Output ON, {shown} Vpp" in self.part("output").text)

    def test_no_box_changes_what_was_typed(self):
        self.open_page()
        for text in ("1/2", "1 2", "1,5,0", "1e0", "2V", "-1", "0x2", "1.2.3"):
            self.type_into("vpp", text)
            self.part("hold").click()
            self.eventually(lambda: f'Refused: "{text}" is no number' in self.part("remark").text)
            self.assertEqual(self.part("vpp").get_attribute("value"), text)
            self.assertEqual(self.part("vpp-read").text, "not a number")
        self.assertFalse(self.output_is_on())
        self.hold("1,5", 1.5)
        self.assertEqual(self.part("vpp-read").text, "read as 1.5 Vpp")
        self.assertEqual(float(self.ask_generator("VOLT?")), 1.5)

        self.type_into("exposure", "2,5\n")
        self.eventually(lambda: self.part("exposure-read").text == "read as 2.5 ms; now 2.5 ms")
        self.part("automatic").click()
        self.eventually(lambda: "now 2.5 ms" not in self.part("exposure-read").text)
        self.assertEqual(self.part("exposure").get_attribute("value"), "2,5")

    def click_twice(self, name, pause_s):
        """The second click goes wherever the pointer then is."""
        ActionChains(self.browser).click(self.part(name)).pause(pause_s).click().perform()

    def status(self):
        self.request("/state", method="GET")
        return json.loads(self.reply)["status"]

    def places_of_controls(self):
        return [self.part(name).rect for name in ("output", "vpp", "hold", "tomography", "cancel", "answer")]

    def test_a_double_click_on_off_never_switches_on(self):
        self.open_page()
        for width, pause_s in ((1240, 0), (1240, 0.3), (500, 0.3), (500, 1.2)):
            self.browser.set_window_size(width, 1000)
            places = self.places_of_controls()
            self.hold("6", 6)
            self.assertEqual(self.places_of_controls(), places)
            self.click_twice("output", pause_s)
            self.eventually(lambda: self.part("output").text == "Output off")
            time.sleep(0.5)
            self.assertFalse(self.output_is_on())

    def test_off_stays_in_sight_and_a_lost_page_warns(self):
        self.open_page()
        self.browser.set_window_size(1240, 600)
        self.hold("6", 6)
        top, scrolled = self.browser.execute_script(
            "scrollTo(0, 9999); return [arguments[0].getBoundingClientRect().top, scrollY]", self.part("output"))
        self.assertGreater(scrolled, 300)
        self.assertEqual(top, 0)
        self.live.kill()
        self.eventually(lambda: "MAY BE ON" in self.part("output").text)

    def test_find_says_when_it_ends_at_its_limit(self):
        self.start_live(camera=", max_exposure_ms: 0.1")
        self.eventually(lambda: "longest exposure" in self.status()["remark"])

    def test_a_double_click_takes_one_tomography_and_off_or_cancel_ends_it(self):
        self.open_page(more="sweep: {settle_s: 600}")
        self.click_twice("tomography", 0.2)
        self.eventually(lambda: self.status()["tomographies"] == 1 and not self.status()["takesTomography"])
        time.sleep(1)
        self.assertEqual((self.status()["tomographies"], self.status()["takesTomography"]), (1, False))
        for ending, words in (("cancel", "cancelled"), ("output", "switched off")):
            self.hold("6", 6)
            self.part("tomography").click()
            self.eventually(lambda: "Waiting for the cell" in self.part("remark").text)
            self.part(ending).click()
            self.eventually(lambda: words in self.part("remark").text)
            self.assertEqual((self.status()["activity"], self.status()["takesTomography"]), ("", False))
        self.assertEqual(self.status()["tomographies"], 1)

    def test_a_double_click_confirms_one_turn(self):
        self.open_page(optics="waveplate: {model: manual}, polarizer: {model: manual}, ")
        for question, following in (("waveplate to 0°", "polarizer to 0°"), ("polarizer to 0°", None)):
            self.eventually(lambda: question in self.part("asked").text and self.part("answer").is_enabled())
            places = self.places_of_controls()
            self.click_twice("answer", 0.4)
            time.sleep(1.2)
            self.assertEqual(self.status()["question"], f"Turn the {following}" if following else "")
            self.assertEqual(self.places_of_controls(), places)
        self.part("tomography").click()
        self.eventually(lambda: self.part("asked").text)
        self.request("/answer", str(self.status()["questions"] - 1))
        self.assertTrue(self.status()["question"])
        self.part("output").click()
        self.eventually(lambda: not self.status()["takesTomography"])
        frames = self.status()["frames"]
        self.eventually(lambda: self.status()["frames"] > frames + 2)
        self.assertEqual((self.status()["question"], self.status()["setting"]), ("", None))

    def test_the_file_is_offered_whole_and_without_a_centre_that_is_not_seen(self):
        self.open_page(more="images: # mine\n  shifts: none # no wedge\n")
        saved = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(saved)})
        self.eventually(lambda: "center_px: [130.0, 125.0]" in self.part("changes").text)
        self.part("lines").click()
        self.type_into("exposure", "7,5\n")
        self.eventually(lambda: "exposure_ms: 7.5" in self.part("lines").text)
        self.part("save").click()
        file = saved / "simulated-e.yaml"
        self.eventually(file.exists)
        self.assertRegex(file.read_text(), r"images: # mine\n  shifts: none # no wedge\n  center_px: \[1")
        subprocess.run([PROGRAM, "check", file, "--simulate"], check=True, capture_output=True)

        Select(self.part("setting")).select_by_visible_text("R")
        self.hold("3.4", 3.4)
        self.eventually(lambda: self.part("plate").text == "not seen" and self.part("distance").text == "–")
        self.assertNotIn("\n  center_px", self.part("lines").text)

    def test_aligning_and_holding_in_a_browser(self):
        self.open_page()
        browser, part = self.browser, self.part

        def offset_is(*expected):
            found = map(float, part("offset").text.split(","))
            return all(abs(one - other) <= 0.25 for one, other in zip(found, expected))

        def picture():
            return browser.execute_script("return document.querySelector('#picture canvas').toDataURL()")

        self.eventually(lambda: offset_is(-6, 4))
        self.assertIn("Output off", part("output").text)
        self.assertIn("the generator is driven", part("badge").text)
        self.assertFalse(self.output_is_on())
        first = picture()
        self.eventually(lambda: picture() != first)
        for name in ("right",) * 3 + ("up",) * 2:
            part(name).click()
        self.eventually(lambda: offset_is(-3, 2))

        self.hold("6", 6)
        Select(part("setting")).select_by_visible_text("R")
        part("tomography").click()
        self.eventually(lambda: "6 Vpp, input H: overlap" in part("overlap").text)
        self.assertGreater(float(part("overlap").text.split()[5]), 0.999)
        self.eventually(lambda: "center_px: [133.0, 123.0]\n  radius_px" in part("lines").text)
        self.type_into("exposure", "200\n")
        self.eventually(lambda: part("saturated").get_attribute("class") == "alarm")
        self.eventually(lambda: part("beam").text == "not seen")
        self.assertEqual(browser.get_log("browser"), [])

        self.assertTrue(self.output_is_on())
        browser.get("about:blank")
        self.eventually(lambda: not self.output_is_on())

    def test_what_is_not_the_pages_own_is_refused(self):
        self.start_live()
        self.assertEqual(self.url.hostname, "127.0.0.1")
        for status, arguments in [
                (403, {"query": ""}), (403, {"query": self.url.query[:-1]}), (403, {"Origin": "http://example.org"}),
                (403, {"Origin": "null"}), (403, {"Host": f"example.org:{self.url.port}"}), (404, {"method": "GET"}),
                (405, {"method": "PUT"}), (413, {"body": "6." + "0" * 2000}),
                *((400, {"body": body}) for body in ("9.01", "-1", "nan", "1e999", "6 7", "", "six", "0.00001"))]:
            self.assertEqual(self.request("/hold", **{"body": "6", **arguments}), status, arguments)
        self.assertEqual(self.request("/", method="GET", query=""), 403)
        with socket.create_connection((self.url.hostname, self.url.port)) as link:
            link.sendall(b"POST\x00 nonsense\r\n\r\n")
            self.assertIn(b" 400 ", link.recv(99))
        time.sleep(0.3)
        self.assertFalse(self.output_is_on())

        # Idle connections lock no one out, and a second program touches nothing.
        for _ in range(40):
            self.enterContext(socket.create_connection((self.url.hostname, self.url.port)))
        self.assertEqual(self.request("/hold", "9"), 200)
        self.eventually(self.output_is_on)
        second = self.start("live", yaml=self.yaml)
        self.assertIn("another twistbench", second.stderr.read())
        self.request("/watch")
        self.assertTrue(self.output_is_on() and json.loads(self.reply)["status"]["on"])
        self.live.send_signal(signal.SIGTERM)
        self.assertEqual(self.live.wait(), 128 + signal.SIGTERM)
        self.assertFalse(self.output_is_on())


if __name__ == "__main__":
    unittest.main()
