"""The live page, in headless Chromium, and its server's guards."""
import http.client
import json
import re
import shutil
import signal
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from support import SMALL_FILM, ProgramTest, wait_for

ENDLESS = ("--set", "stage.0.steps=100000000", "--set", "output.trajectory=0")


class Page(ProgramTest):
    def serve(self, *arguments):
        self.process = self.start(*arguments)
        found = wait_for(lambda: re.search(r"http://127.0.0.1:(\d+)/\?token=(\w+)\n", self.read("log").decode()), "it")
        self.address, self.port, self.token = found[0].strip(), int(found[1]), found[2]

    def serve_run(self):
        self.serve("run", self.write("run.toml", SMALL_FILM), "--out", "out", "--view", *ENDLESS)

    def open_page(self, address):
        options = webdriver.ChromeOptions()
        for flag in ["headless=new", "no-sandbox", "disable-dev-shm-usage", "window-size=1100,700", "use-gl=angle",
                     "use-angle=swiftshader", "enable-unsafe-swiftshader", "disable-background-networking"]:
            options.add_argument("--" + flag)
        self.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(self.browser.quit)
        self.browser.get(address)

    def element(self, name):
        return self.browser.find_element(By.ID, name)

    def step(self):
        return int(re.sub(r"\D", "", self.element("step").text) or -1)

    def picture(self):
        return self.element("picture").screenshot_as_png

    def ask(self, path, body=None, headers=None, token=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        self.addCleanup(connection.close)
        connection.request("GET" if body is None else "POST", f"{path}?token={self.token if token is None else token}",
                           json.dumps(body) if isinstance(body, dict) else body, headers or {})
        return connection.getresponse().status

    def test_watching_and_steering_can_be_replayed_exactly(self):
        self.serve_run()
        self.open_page(self.address)
        wait_for(lambda: self.step() > 0, "a frame")
        first = self.picture()
        wait_for(lambda: self.picture() != first, "the picture change")

        self.element("target").send_keys(Keys.CONTROL, "a", Keys.NULL, "420", Keys.ENTER)
        wait_for(lambda: (self.folder / "out/steering.csv").exists(), "the change logged")
        self.element("pause").click()
        wait_for(lambda: self.element("pause").text != "Pause", "the pause")
        paused_at = self.step()
        Select(self.element("decomposition")).select_by_visible_text("voronoi")
        self.element("single-step").click()
        wait_for(lambda: self.step() != paused_at, "a step")
        self.assertEqual(self.step(), paused_at + 1)
        wait_for(lambda: self.browser.execute_script("return JSON.stringify(scene.status).includes('voronoi')"), "it")
        self.assertEqual([entry for entry in self.browser.get_log("browser") if "400" not in entry["message"]], [])
        self.browser.get("about:blank")

        self.process.send_signal(signal.SIGINT)
        self.process.wait()
        end = ("--steps", paused_at + 100)
        self.cetane("run", "run.toml", "--out", "out", "--resume", *ENDLESS, *end)
        self.cetane("run", "run.toml", "--out", "again", "--replay", "out/steering.csv", *ENDLESS, *end)
        self.assertTrue(self.read("out/final.data") == self.read("again/final.data"))
        self.assertAlmostEqual(float(self.rows("out/steering.csv")[-1]["temperature"]), 420)

    def test_a_trajectory_plays(self):
        self.cetane("run", self.write("run.toml", SMALL_FILM), "--out", "out")
        self.serve("view", "out")
        self.open_page(self.address)
        wait_for(lambda: self.step() == 400, "the last frame")
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_strangers_and_absurd_orders_are_refused(self):
        self.serve_run()
        self.assertEqual(self.ask("/"), 200)
        self.assertEqual(self.ask("/", token=""), 403)
        self.assertEqual(self.ask("/steer", {"action": "pause"}, token="0" * 32), 403)
        self.assertEqual(self.ask("/steer", {"action": "pause"}, {"Origin": "http://127.0.0.1:1"}), 403)
        self.assertEqual(self.ask("/frame", headers={"Host": "elsewhere.invalid"}), 403)
        self.assertEqual(self.ask("/../run.toml"), 404)
        self.assertEqual(self.ask("/steer", "x" * 40_000), 413)
        for order in ["[", "[" * 4000, {"action": "format"}, {"action": "temperature", "temperature": -1},
                      {"action": "temperature", "temperature": 1e300}, {"action": "engine", "domains": 10**9},
                      {"action": "engine", "boundaries": [0.9, 0.1]}, {"action": "engine", "decomposition": "<b>"}]:
            self.assertEqual(self.ask("/steer", order), 400, order)
        self.assertEqual(self.ask("/steer", {"action": "engine", "boundaries": [0.2, 0.7]}), 200)
        self.assertIsNone(self.process.poll())


if __name__ == "__main__":
    unittest.main()
