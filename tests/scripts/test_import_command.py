"""The import command, and the run files that it writes. The importers have tests of their own."""
import itertools
import random
import re
import tomllib
import unittest

from peers import PeerTest, chains_data

MODEL = """units lj
atom_style molecular
bond_style harmonic
read_data chains.data
pair_style lj/cut 2.5
pair_coeff * * 1 0.9
bond_coeff * 200 1
timestep 0.002
"""
RUN = "fix move all nve\nrun 10\n"
TOPOLOGY = "[ defaults ]\n1 2\n[ atomtypes ]\nA 40 0 A 0.34 1\n[ moleculetype ]\nM 0\n[ atoms ]\n1 A 1 M A 1 0\n" \
           "[ system ]\nTwo\n[ molecules ]\nM 2\n"
CONF = "Two\n2\n    1M        A    1   1.000   1.000   1.000\n    2M        A    2   1.400   1.000   1.000\n4 4 4\n"


class ImportTest(PeerTest):
    def imported(self, commands=RUN, data=None, model=MODEL):
        """The run file's keys. Its path is kept in `run_file`, and its text in `text`."""
        self.write("chains.data", data or chains_data(terms=1))
        out = next(self.names)
        self.notes = self.cetane("import", self.write("in.lammps", model + commands), "--out", out).stderr
        self.run_file = out + "/run.toml"
        self.text = self.read(self.run_file).decode()
        return tomllib.loads(self.text)

    def refusal(self, *arguments):
        message = self.cetane("import", *arguments, "--out", "refused", status=2).stderr
        self.assertFalse((self.folder / "refused").exists())
        return message


class Command(ImportTest):
    def test_the_folder_stands_alone_and_is_never_overwritten(self):
        self.imported()
        self.assertIn("not empty", self.cetane("import", "in.lammps", "--out", "out0", status=2).stderr)
        self.assertEqual(self.read(self.run_file).decode(), self.text)
        (self.folder / "chains.data").unlink()
        (self.folder / "out0").rename(self.folder / "moved")
        self.assertEqual(sorted(path.name for path in (self.folder / "moved").iterdir()), ["run.toml", "system.data"])
        self.assertNotIn("note", self.cetane("run", "moved/run.toml", "--set", "engine.threads=1").stderr)

    def test_default_folders_are_numbered(self):
        self.imported()
        for folder in ["imported", "imported-2"]:
            self.assertIn(folder + "/run.toml", self.cetane("import", "in.lammps").stdout)

    def test_what_cetane_cannot_run_is_refused_at_its_line(self):
        self.imported()
        self.write("in.lammps", MODEL + "group base type 3\ngroup rest subtract all base\n"
                   "fix 1 rest npt temp 1 1 1 iso 1 1 1 dilate rest\nrun 5\n")
        self.assertRegex(self.refusal("in.lammps"), r"in.lammps:1[12]: .*frozen")
        self.write("in.lammps", MODEL.replace("2.5", "4") + RUN)
        message = self.refusal("in.lammps")
        self.assertRegex(message, r"in.lammps.*past half the box.*replicate")
        self.assertNotIn(".part", message)
        self.imported("replicate 2 2 2\n" + RUN, model=MODEL.replace("2.5", "4"))

    def test_the_kind_of_input_is_told_by_its_content(self):
        self.imported()
        self.write("conf.gro", CONF)
        self.write("grompp.mdp", "nsteps = 5\n")
        for name, text, units in [("argon.txt", TOPOLOGY, "real"), ("script.top", MODEL + RUN, "lj")]:
            self.cetane("import", self.write(name, text), "--out", units)
            self.assertEqual(tomllib.loads(self.read(units + "/run.toml").decode())["units"], units)
        for arguments, cause in [
                (["argon.txt", "--var", "T=1"], "--var is for LAMMPS"),
                (["in.lammps", "--mdp", "a"], "--mdp is for GROMACS"),
                (["in.lammps", "--var", "T"], "NAME=VALUE"), (["in.lammps", "--var", "T=1", "--var", "T=2"], "twice"),
                (["argon.txt", "--index", "none.ndx"], "no such file; name the right one with --index"),
                (["chains.data"], "name the script"), (["conf.gro"], "name the .top file"), (["none"], "none")]:
            self.assertIn(cause, self.refusal(*arguments))


class Model(ImportTest):
    def test_a_plain_script_gives_a_short_file(self):
        self.assertEqual(self.imported(), {
            "units": "lj", "system": {"read": "system.data", "periodic": [True] * 3},
            "forces": {"cutoff": 2.5, "truncation": "none", "mixing": "geometric",
                       "pair": [{"types": [k, k], "epsilon": 1, "sigma": 0.9} for k in (1, 2, 3)],
                       "bonds": {"style": "harmonic", "coefficients": {"1": [200, 1], "2": [200, 1]}}},
            "stage": [{"steps": 10, "timestep": 0.002}]})
        self.assertIn("# in.lammps:10", self.text)
        self.assertNotRegex(self.read("out0/system.data").decode(), "cetane|Coeffs")

    def test_edits_take_effect(self):
        self.imported()
        before = self.starting_energy(self.run_file)
        self.write(self.run_file, self.text.replace("epsilon = 1,", "epsilon = 2,").replace("[200, ", "[600, "))
        after = self.starting_energy(self.run_file)
        self.assert_close(after["pair"], 2 * before["pair"], 1e-9)
        self.assert_close(after["bond"], 3 * before["bond"], 1e-9)
        self.assertNotEqual(self.starting_energy(self.run_file, "forces.cutoff=2")["pair"], after["pair"])

    def test_many_coefficients_go_into_the_data_file(self):
        data = chains_data(terms=1).replace("3 atom types", "6 atom types").replace("2 bond types", "9 bond types")
        data = re.sub(r"Masses\n\n(.+\n)+", "Masses\n\n" + "".join(f"{k} 1\n" for k in range(1, 7)), data)
        data = re.sub(r"(?m)^([1-9]) [12] (\d+ \d+)$", r"\1 \1 \2", data)
        model = MODEL + "set atom 1*9 type 4\nset atom 10*19 type 5\nset atom 20*29 type 6\n" + "".join(
            f"pair_coeff {a} {b} {a / b} {0.8 + a * b / 200}\n" for a, b in itertools.combinations(range(1, 7), 2))
        keys = self.imported(data=data, model=model)
        self.assertFalse(keys["forces"].keys() & {"pair", "bonds"})
        self.assertNotIn("run.toml:", self.notes)
        self.out = "."
        self.write("in.lammps", "# Run it with: lmp -in in.lammps\n" + model
                   + "thermo_style custom step pe\nthermo_modify norm no format float %.12g\nrun 0\n")
        self.assert_close(self.starting_energy(self.run_file)["potential"], self.run_lammps()[0][0]["PotEng"], 1e-9)

    def test_a_stage_has_only_the_forces_that_change(self):
        stages = self.imported(RUN + "bond_coeff 2 100 1\nfix tie all spring/self 4 xy\nrun 10\nrun 10\n"
                               "unfix tie\nrun 10\n")["stage"]
        tether = {"types": [1, 2, 3], "stiffness": 2, "axes": "xy"}
        self.assertEqual([stage.get("forces") for stage in stages], [
            None, {"bonds": {"coefficients": {"2": [100, 1]}}, "tether": tether}, None, {"tether": []}])

    def test_a_tether_that_is_tied_again_takes_new_anchors(self):
        tie = "fix tie all spring/self 50\n"
        self.imported("velocity all set 1 0 0\n" + tie + RUN + "unfix tie\n" + tie + "run 1\n")
        rows = self.in_cetane(self.run_file)
        self.assertLess(rows[11]["external"], 0.1 * rows[10]["external"])

    def test_the_scripts_text_stays_in_comments(self):
        self.imported()
        name = self.write("in\nunits = 'metal'\n\x1b[2J\udcff", MODEL + "compute c all pe\n" + RUN)
        notes = self.cetane("import", name, "--out", "odd", "--var", "a=1\n[build]").stderr
        self.assertEqual(tomllib.loads(self.read("odd/run.toml").decode()), tomllib.loads(self.text))
        self.assertIn("left out", notes)
        self.assertNotIn("\x1b", notes)


class Groups(ImportTest):
    def described(self, commands, name="g", **options):
        """The group's keys, once the sites that it selects are seen to be LAMMPS's."""
        commands += f"\nfix push {name} addforce 0 0 1e6\nfix move all nve\nrun 1\n"
        keys = self.imported(commands, **options)
        self.out = "."
        self.write("in.lammps", "# Run it with: lmp -in in.lammps\n" + options.get("model", MODEL) + commands.replace(
            "1e6", "1e4") + "write_data theirs.data nocoeff\n")
        self.run_lammps()
        self.cetane("run", self.run_file, "--out", self.run_file + ".out", "--set", "engine.threads=1",
                    "--set", "stage.0.body_force.force.2=1e4")
        self.assert_same_vectors(self.positions(self.run_file + ".out/final.data"), self.positions("theirs.data"), 1e-5)
        return keys["groups"]

    def test_each_gets_its_shortest_description(self):
        for commands, keys in [
                ("region r block INF INF INF INF 3.7 INF units box\ngroup g region r", {"z": {"above": 3}}),
                ("region r block INF INF INF INF 1 3.5 units box\ngroup g region r", {"z": {"above": 1, "below": 3}}),
                ("region r block INF INF INF INF 1 INF units box\ngroup a region r\ngroup b type 3\n"
                 "group g intersect a b", {"types": [3], "z": {"above": 1}}),
                ("group g molecule 2:20:3", {"molecules": ["2-20:3"]}), ("group g id 3 8:40", {"ids": [3, "8-40"]})]:
            with self.subTest(commands):
                self.assertEqual(self.described(commands), {"g": keys})

    def test_scattered_sites_go_into_an_index_file_once(self):
        ids = " ".join(map(str, random.Random(1).sample(range(1, 151), 60)))
        groups = self.described(f"group few id {ids}\ngroup g subtract all few\nfix tie few spring/self 1")
        self.assertEqual(groups, {"few": {"index": "groups.ndx"}, "g": {"except": ["few"]}})

    def test_names_are_mended(self):
        data = chains_data(terms=1).replace("\n1 1\n", "\n1 1 # End\n", 1)
        for name, mended in [("end", "end-2"), ("7", "group7"), ("a.b/c", "a_b_c")]:
            with self.subTest(name):
                self.assertEqual(list(self.described(f"group {name} id 1:20", name, data=data)), [mended])


if __name__ == "__main__":
    unittest.main()
