"""What the tests of the readers share."""
import json

from support import SOURCE, ProgramTest

FAULTS = SOURCE / "tests/faults"


def changed(text, *changes):
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    return text


def lennard_jones(r, epsilon=1):
    return 4 * epsilon * (r**-12 - r**-6)


class ReaderTest(ProgramTest):
    def ask(self, run_file, settings, status):
        settings = ["engine.threads=1", "precision=double", *settings]
        return self.cetane("energy", run_file, "--json", *(word for one in settings for word in ["--set", one]),
                           status=status)

    def accepted(self, run_file, *settings):
        """The energies and the notes."""
        done = self.ask(run_file, settings, 0)
        return json.loads(done.stdout)["energy"], done.stderr

    def refused(self, run_file, *settings):
        return self.ask(run_file, settings, 2).stderr

    def sites(self, name, *options):
        """Each site's id, molecule, type, position and velocity."""
        table = self.cetane("inspect", name, "--all", *options).stdout.split("vx vy vz\n")[1]
        return [[float(word) for word in line.split()] for line in table.splitlines()]
