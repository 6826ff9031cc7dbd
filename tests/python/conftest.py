"""Each test works in a fresh folder, and a note that it does not expect fails it."""
import os
import pathlib
import signal
import subprocess
import sys

import pytest

SOURCE = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("CETANE_BUILD", SOURCE / "build"))
sys.path.insert(0, str(BUILD / "python"))


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::cetane.Note")
    config.addinivalue_line("filterwarnings", "ignore:.*(too short to tell|`tail` correction is left out):cetane.Note")


@pytest.fixture(autouse=True)
def fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(BUILD / "python"))
    # A job in the background is started with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def program():
    def call(*arguments):
        return subprocess.run([BUILD / "cetane", *map(str, arguments)], check=True, capture_output=True,
                              text=True).stdout
    return call


@pytest.fixture
def source():
    return SOURCE


@pytest.fixture
def build():
    return BUILD
