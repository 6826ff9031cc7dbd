"""What the tests of the program share."""
import csv
import json
import os
import pathlib
import subprocess
import tempfile
import time
import unittest

SOURCE = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("CETANE_BUILD", SOURCE / "build"))
PROGRAM = str(BUILD / "cetane")
SAMPLE = SOURCE / "data/sample.toml"

SMALL_FILM = """units = "real"
[build]
kind = "film"
chains = [{ length = 8, count = 40 }]
substrate = { cells = [6, 6], layers = 2 }
[forces]
cutoff = 9.0
[[stage]]
steps = 400
timestep = 4.0
thermostat = { style = "csvr", temperature = 300 }
[output]
thermo = 50
trajectory = 100
"""


def wait_for(condition, what):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError("never saw " + what)
        time.sleep(0.01)
    return result


class ProgramTest(unittest.TestCase):
    """Each test works in a fresh folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_bytes()

    def rows(self, name):
        return list(csv.DictReader(self.read(name).decode().splitlines()))

    def call(self, *command, status=0, cwd=".", **options):
        done = subprocess.run([str(word) for word in command], cwd=self.folder / cwd, capture_output=True, text=True,
                              errors="replace", **options)
        self.assertEqual(done.returncode, status, f"{command}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return done

    def cetane(self, *arguments, **options):
        return self.call(PROGRAM, *arguments, **options)

    def energy(self, *arguments):
        return json.loads(self.cetane("energy", *arguments, "--json").stdout)["energy"]

    def start(self, *arguments):
        """Runs the program in the background, with its messages in the file `log`."""
        with open(self.folder / "log", "wb") as log:
            process = subprocess.Popen([PROGRAM, *map(str, arguments)], cwd=self.folder, stdout=log, stderr=log)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process
