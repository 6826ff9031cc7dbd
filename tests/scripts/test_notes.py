"""A key is obeyed, refused or named in a note, and the advice of a message works."""
import shlex
import signal
import unittest

from support import PROGRAM, SOURCE, ProgramTest, wait_for

GAS = f"""units = "lj"
[system]
read = '{SOURCE / "tests/faults/resume-refused/system.data"}'
frozen = [1]
temperature = 1
[forces]
cutoff = 2.5
[[stage]]
steps = 2
timestep = 0.005
"""
HEAT = "stage.0.thermostat.temperature=1"
TIP = "forces.tip={centre=[0, 0, 0], radius=1, stiffness=1}"

NOTES = [
    ("output.compress: does nothing", "output.compress=true"),
    ("engine.culling: does nothing", "engine.culling.level1=false"),
    ("forces.spline_start: does nothing", "forces.spline_start=0.7"),
    ("energies are not shifted", "forces.truncation=shift", "forces.tail=true"),
    ("has no bonds", "forces.bonds.rigid=true"),
    ("has no angles", "forces.angles.style=cosine"),
    ("type 1 is frozen", "forces.tether={types=[1, 2], stiffness=1}"),
    ("type 1 is frozen", HEAT, "stage.0.thermostat.types=[1, 2]"),
    ("type 1 is frozen", "stage.0.body_force={force=[1, 0, 0], types=[1, 2]}"),
    ("tip has no velocity", TIP, "forces.tip.stop=3"),
    ("wider than the box", TIP, "forces.tip.radius=6", "forces.tip.stiffness=0.001"),
    ("will compete", "stage.0.thermostat=[{temperature=1}, {temperature=2, axes='x'}]"),
    ("under one step", HEAT, "stage.0.thermostat.time=0.001"),
    ("without a thermostat", "stage.0.barostat.pressure=1"),
    ("will undo the strain", HEAT, "stage.0.barostat.pressure=1", "stage.0.strain.rate=[0, 0.1, 0]"),
    ("has no load", "stage.0.drive={types=[1], velocity=[1, 0, 0], damping_time=1}"),
    ("neither a velocity nor a load", "stage.0.drive.types=[1]"),
    ("an earlier drive", "stage.0.drive=[{types=[1], load=1}, {types=[1], load=2}]"),
    ("will see no frame", "analysis.0.kind=pressure", "analysis.0.from=1"),
    ("still above 1e-09 after 3 iterations", "stage.1.minimise={iterations=3, force=1e-9}"),
]

# The message, what brings it about, and its advice followed.
MENDS = [
    ("name at least one type", [HEAT, "stage.0.thermostat.types=[]"], ["stage.0.thermostat.types=[2]"]),
    ("name types that are not frozen", [HEAT, "stage.0.thermostat.types=[1]"], ["stage.0.thermostat.types=[2]"]),
    ("only frozen sites can be driven", ["stage.0.drive={types=[2], load=1}"], ["stage.0.drive.types=[1]"]),
    ("give one", ["stage.0.drive={types=[1], load=1, velocity=[0, 0, 1]}"], ["stage.0.drive.velocity=[1, 0, 0]"]),
    ("leave it out of `axes`", [HEAT, "stage.0.barostat.pressure=1", "system.periodic=[true, true, false]"],
     ["stage.0.barostat.axes=xy"]),
    ("set tail = false", ["forces.tail=true", "system.periodic=[true, true, false]"], ["forces.tail=false"]),
    ("use truncation none or shift", ["forces.tail=true", "forces.truncation=spline"], ["forces.truncation=none"]),
    ("replicate the system", ["forces.cutoff=5.5"], ["system.replicate=[2, 2, 2]"]),
    ("open that axis", ["forces.wall={style='lj93', side='zlo', position=-1, epsilon=1, sigma=1, cutoff=2}"],
     ["system.periodic=[true, true, false]"]),
    ("move the wall", ["forces.wall={style='lj93', side='zlo', position=1, epsilon=1, sigma=1, cutoff=2}",
                       "system.periodic=[true, true, false]"], ["forces.wall.position=-1"]),
    ("use langevin", ["stage.0.thermostat={style='nose-hoover', temperature=0}"],
     ["stage.0.thermostat.style=langevin"]),
]


class Notes(ProgramTest):
    def run_gas(self, settings, *more, status=0):
        sets = [word for setting in settings for word in ("--set", setting)]
        return self.cetane("run", self.write("run.toml", GAS), *sets, *more, status=status).stderr

    def test_an_idle_key_is_named(self):
        self.assertNotIn("note", self.run_gas([HEAT, TIP]))
        for wanted, *settings in NOTES:
            with self.subTest(wanted):
                self.assertRegex(self.run_gas(settings), "note: .*" + wanted)

    def test_advice_works(self):
        for wanted, cause, mend in MENDS:
            with self.subTest(wanted):
                self.assertIn(wanted, self.run_gas(cause, status=2))
                self.run_gas(cause + mend)

    def test_idle_flags_are_refused(self):
        self.write("steering.csv", "step,temperature\n1,2\n")
        self.assertIn("has none; add one", self.run_gas([], "--replay", "steering.csv", status=2))
        self.run_gas([HEAT], "--replay", "steering.csv", "--out", "out")
        self.assertIn("--set", self.cetane("convert", "out", "a.xyz", "--set", "seed=1", status=2).stderr)
        self.assertIn("lj units", self.cetane("convert", "out", "a.xyz", "--units", "real", status=2).stderr)

    def test_a_changed_analysis_says_that_it_starts_afresh(self):
        settings = ["analysis.0.kind=pressure", "analysis.0.every=1"]
        self.run_gas(settings, "--out", "out", "--steps", 1)
        self.assertIn("after step 1", self.run_gas([*settings, "analysis.0.surfaces=1"], "--out", "out", "--resume"))

    def test_the_command_after_an_interruption_is_whole(self):
        self.write("it's a run.toml", GAS)
        process = self.start("run", "it's a run.toml", "--set", "stage.0.steps=100000000", "--set", "output.thermo=10",
                             "--set", "stage.0.thermostat={ style = 'langevin', temperature = 1 }", "--out", "a b")
        wait_for(lambda: (self.folder / "a b/thermo.csv").exists(), "the run begin")
        process.send_signal(signal.SIGINT)
        process.wait()
        command = shlex.split(self.read("log").decode().splitlines()[-1])
        self.assertEqual(command[0], "cetane")
        last = int(self.rows("a b/thermo.csv")[-1]["step"]) + 20
        self.call(PROGRAM, *command[1:], "--steps", last)
        self.assertEqual(int(self.rows("a b/thermo.csv")[-1]["step"]), last)


if __name__ == "__main__":
    unittest.main()
