"""Cetane's files in the programs that users have."""
import re
import subprocess
import unittest

import ase.io
import MDAnalysis
import numpy
from support import SAMPLE, SMALL_FILM, SOURCE, ProgramTest

TERMS = ["pair", "tail", "bond", "angle", "torsion", "wall"]


class OtherTools(ProgramTest):
    def test_mdanalysis_and_ase_read_a_run(self):
        self.cetane("run", self.write("run.toml", SMALL_FILM), "--out", "out", "--set", "output.compress=true")
        final = MDAnalysis.Universe(str(self.folder / "out/final.data"))
        universe = MDAnalysis.Universe(str(self.folder / "out/final.data"), str(self.folder / "out/trajectory.h5md"))
        numpy.testing.assert_allclose([frame.time for frame in universe.trajectory], [0, 0.4, 0.8, 1.2, 1.6], atol=1e-6)
        universe.trajectory[-1]
        numpy.testing.assert_allclose(universe.dimensions, final.dimensions, rtol=1e-6)
        self.assertAlmostEqual(universe.dimensions[0], 6 * 4.08, delta=0.05)
        self.assertEqual(len(universe.bonds), 280)
        numpy.testing.assert_allclose(universe.bonds.values(), 1.54, atol=1e-3)
        numpy.testing.assert_allclose(universe.atoms.velocities, final.atoms.velocities, rtol=1e-5)

        for name in ["all.xyz", "all.dump", "last.gro"]:
            self.cetane("convert", "out", name, *(["--frame", "-1"] if "last" in name else []))
        frames = ase.io.read(self.folder / "all.xyz", index=":")
        self.assertEqual(len(frames), 5)
        self.assertEqual(frames[-1].get_chemical_formula(), "C320Au144")
        self.assertEqual(list(frames[-1].pbc), [True, True, False])
        first, second = universe.bonds.indices[0]
        self.assertAlmostEqual(frames[-1].get_distance(first, second), 1.54, places=3)
        self.assertEqual(len(ase.io.read(self.folder / "all.dump", index=":", format="lammps-dump-text")), 5)
        gro = MDAnalysis.Universe(str(self.folder / "last.gro"))
        bond = gro.atoms[first].position - gro.atoms[second].position
        self.assertAlmostEqual(numpy.linalg.norm(bond), 1.54, delta=0.02)

    def test_lammps_runs_the_export_with_the_same_energy(self):
        cases = sorted((SOURCE / "tests/cases").glob("*/run.toml"))
        self.assertEqual(len(cases), 8)
        for run_file in cases:
            with self.subTest(run_file.parent.name):
                out = run_file.parent.name
                self.cetane("export", run_file, "--to", "lammps", "--out", out)
                log = self.call("lmp", "-in", "in.lammps", cwd=out).stdout
                names, values = re.search(r"^ *(Step.*)\n(.*)", log, re.MULTILINE).groups()
                theirs = float(dict(zip(names.split(), values.split()))["PotEng"])
                ours = self.energy(run_file, "--set", "precision=double")
                self.assertAlmostEqual(theirs, sum(ours[term] for term in TERMS), delta=1e-7 * abs(theirs))

    def test_gromacs_runs_the_export_with_the_same_energy(self):
        self.cetane("export", SAMPLE, "--to", "gromacs", "--out", "out", "--set", "stage.0.steps=0",
                    "--set", "stage.0.thermostat.style=csvr")
        self.call("gmx", "grompp", "-n", "index.ndx", cwd="out")
        done = subprocess.run(["gmx", "mdrun", "-nt", "1"], cwd=self.folder / "out", capture_output=True, text=True)
        if "not supported by the current hardware" in done.stderr:
            self.skipTest("grompp took the export, but this gmx cannot run on this processor")
        self.assertEqual(done.returncode, 0, done.stderr)
        log = self.read("out/md.log").decode()
        ours = self.energy(SAMPLE)
        for name, term in [("Bond", "bond"), ("Angle", "angle"), ("Ryckaert-Bell.", "torsion"), ("LJ (SR)", "pair")]:
            names, values = re.search(rf"Energies.*\n(?:.*\n.*\n)??(.*{re.escape(name)}.*)\n(.*)", log).groups()
            theirs = float(values.split()[names.index(name) // 15]) / 4.184
            self.assertAlmostEqual(theirs, ours[term], delta=1e-4 * abs(theirs), msg=name)

    def test_what_cannot_be_exported_is_refused_by_name(self):
        self.write("run.toml", SMALL_FILM)
        failed = self.cetane("export", "run.toml", "--to", "gromacs", "--out", "out", "--set",
                             "stage.0.body_force={force=[1,0,0]}", "--set", "forces.truncation=spline", status=2)
        self.assertIn("body_force", failed.stderr)
        self.assertIn("spline", failed.stderr)
        self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    unittest.main()
