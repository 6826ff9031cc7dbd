"""The inputs that make the references of the validation still run, and measure what they say."""
import re
import sys
import unittest

from support import PROGRAM, SOURCE, ProgramTest


class References(ProgramTest):
    def test_a_few_steps_of_each_come_near_its_value(self):
        printed = self.call(sys.executable, "-B", SOURCE / "tests/validation/references/make.py", "--program", PROGRAM,
                            "--share", 0.003, "culling", "film", "melt", "fluid", "tension", "beads10").stdout
        values = {name: float(value) for name, value in re.findall(r"^(.*): (\S+)", printed, re.MULTILINE)}
        self.assertEqual([round(values[f"film, passes level {level} (%)"], 1) for level in (1, 2, 3)],
                         [12.9, 36.8, 19.2])
        for name, value in [("film, density mid-film (g/cm³)", 0.69), ("melt, density (g/cm³)", 0.7455),
                            ("Lennard-Jones, T 0.9, U/N", -5.7456), ("Kremer-Grest, 10 beads, pressure", 5.2)]:
            self.assertAlmostEqual(values[name] / value, 1, delta=0.1, msg=name)
        self.assertIn("Lennard-Jones film, surface tension", values)


if __name__ == "__main__":
    unittest.main()
