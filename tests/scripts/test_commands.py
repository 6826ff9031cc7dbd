"""The program's commands, as users give them."""
import json
import unittest

from support import BUILD, SAMPLE, SMALL_FILM, ProgramTest

PNG = b"\x89PNG"


class Commands(ProgramTest):
    def test_every_new_run_file_runs(self):
        for kind in ["film", "droplet", "slit", "brush", "melt"]:
            with self.subTest(kind):
                self.cetane("new", kind)
                self.cetane("run", kind + ".toml", "--steps", 200)
                self.assertIn(b"data:image/png", self.read(f"results/{kind}/report.html"))
        self.assertIn("film.toml", self.cetane("new", "film", status=2).stderr)

    def test_a_run_file_as_people_really_save_it(self):
        wanted = self.energy(self.write("clean.toml", SMALL_FILM))
        forms = [SMALL_FILM.replace("\n", "\r\n"), SMALL_FILM.encode("utf-8-sig"), SMALL_FILM.encode("utf-16"),
                 ("# Ångström\n" + SMALL_FILM).encode("latin-1"), SMALL_FILM.replace(" ", "\t"), SMALL_FILM.upper(),
                 SMALL_FILM.replace("9.0", "0.9D+01"), SMALL_FILM.replace('"film"', "“film”")]
        for form in forms:
            self.assertEqual(self.energy(self.write("saved.toml", form)), wanted, form)

    def test_all_mistakes_are_reported_together_with_their_lines(self):
        wrong = SMALL_FILM.replace("cutoff", "cutof").replace("steps = 400", "steps = -4").replace("csvr", "berendsen")
        message = self.cetane("run", self.write("wrong.toml", wrong), status=2).stderr
        for part in ["wrong.toml:7", "cutoff", "wrong.toml:9", "wrong.toml:11", "berendsen", "nose-hoover"]:
            self.assertIn(part, message)
        self.assertFalse((self.folder / "results/wrong").exists())

    def test_what_cannot_be_done_is_refused(self):
        for setting, cause in [("forces.cutoff=40", "half"), ("system.replicate=[9000,9000,9]", "sites"),
                               ("system.read=none.data", "none.data"), ("seed=" + "[" * 5000, "seed"),
                               ("stage.0.barostat={pressure=1,axes='z'}", "open")]:
            self.assertIn(cause, self.cetane("run", SAMPLE, "--set", setting, status=2).stderr)

    def test_analysis_afterwards_equals_analysis_during_the_run(self):
        analyses = '[[analysis]]\nkind = "chains"\n[[analysis]]\nkind = "profile"\n[[analysis]]\nkind = "forces"\n'
        self.cetane("run", self.write("run.toml", 'precision = "double"\n' + SMALL_FILM + analyses), "--out", "out")
        self.cetane("analyse", "out", "--run", "run.toml")
        for name in ["chains.csv", "profile.csv", "forces.csv"]:
            self.assertEqual(self.rows("out/analysis/" + name), self.rows("out/" + name))

    def test_every_output_can_be_inspected_and_drawn(self):
        self.cetane("run", self.write("run.toml", SMALL_FILM), "--out", "out", "--set", "output.pictures=200")
        for name in ["trajectory.h5md", "checkpoint.h5", "final.data"]:
            self.assertIn("464", self.cetane("inspect", "out/" + name).stdout)
        self.assertIn("temperature", self.cetane("inspect", "out/thermo.csv").stdout)
        self.assertIn("seconds_per_step", self.cetane("inspect", "out/summary.json").stdout)
        pictures = {path.read_bytes() for path in (self.folder / "out/pictures").iterdir()}
        self.assertEqual([picture[:4] for picture in pictures], [PNG] * 3)
        self.cetane("render", "out", "side.png", "--elevation", 0)
        self.cetane("render", "out", "top.png", "--elevation", 90)
        self.assertNotEqual(self.read("side.png"), self.read("top.png"))

    def test_users_text_stays_text_in_the_report(self):
        self.cetane("run", self.write("<img src=x>.toml", SMALL_FILM + "# <script>alert(1)</script>\n"), "--out", "out")
        self.assertNotIn(b"<img src=x>", self.read("out/report.html"))
        self.assertNotIn(b"<script>", self.read("out/report.html"))

    def test_a_study_sweeps_and_finds_the_same_bits(self):
        self.cetane("study", SAMPLE, "--vary", "decomposition=slabs,voronoi", "--vary", "domains=1,6", "--steps", 10,
                    "--out", "out")
        rows = self.rows("out/study.csv")
        self.assertEqual([row["identical"] for row in rows], ["yes"] * 4)
        self.assertEqual([float(row["degree"]) > 0 for row in rows], [row["domains"] == "6" for row in rows])
        self.assertIn(b" -- ", self.read("out/graph-4.dot"))
        self.assertIn("X", [event["ph"] for event in json.loads(self.read("out/timeline-4.json"))["traceEvents"]])

    def test_a_study_compares_run_files(self):
        self.cetane("study", *(SAMPLE.parent / f"paper/{name}.toml" for name in ["base", "thin16", "flat16"]),
                    "--steps", 2, "--out", "out")
        shares = {row["run file"]: float(row["pass1 (%)"]) for row in self.rows("out/study.csv")}
        self.assertGreater(shares["base"], 4 * max(shares["thin16"], shares["flat16"]))

    def test_bench_reports_a_workload(self):
        self.assertIn("MUPS", self.cetane("bench", "film", "--steps", 20).stdout)

    def test_the_example_apps_run(self):
        for name, arguments, said in [("film", [150], "trains"), ("own_molecule", [50], "span"),
                                      ("friction", [60], "friction_stress"), ("impact", [20], "energy"),
                                      ("crack", [40], "atoms"), ("crack", [40, "triangular"], "atoms")]:
            self.assertIn(said, self.call(BUILD / "examples" / name, *arguments).stdout)
        first, second = self.call(BUILD / "examples/own_decomposition", 50).stdout.splitlines()
        self.assertEqual(first.split()[-1], second.split()[-1])
        *_, before, _, after = self.call(BUILD / "examples/own_potential", 200).stdout.split()
        self.assertAlmostEqual(float(before), float(after), delta=4000 * 1e-3)


if __name__ == "__main__":
    unittest.main()
