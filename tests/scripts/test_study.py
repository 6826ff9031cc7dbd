"""A study says what it compared, and keeps to the threads that it is given."""
import json
import unittest

from reading import FAULTS
from support import SOURCE, ProgramTest


class Study(ProgramTest):
    def study(self, *arguments, status=0):
        liquid = (f"units = 'lj'\n[system]\nread = '{FAULTS / 'pairij-cutoff/ij.data'}'\ntemperature = 1\n"
                  "[forces]\ncutoff = 2\n[engine]\nthreads = 1\n[[stage]]\nsteps = 1\ntimestep = 0.002\n")
        return self.cetane("study", self.write("run.toml", liquid), "--steps", 2, "--out", "out", *arguments,
                           status=status)

    def comparisons(self):
        return [(row["identical"], row["compared with"]) for row in self.rows("out/study.csv")]

    def test_runs_that_differ_are_not_called_identical(self):
        done = self.study("--vary", "seed=1,2")
        self.assertEqual(self.comparisons(), [("no", "case 2"), ("no", "case 1")])
        self.assertEqual([case["identical"] for case in json.loads(self.read("out/study.json"))], [False, False])
        self.assertNotIn(b"same bits", self.read("out/report.html"))
        self.assertEqual(done.stderr.count("forces.cutoff = 2 holds"), 1)

    def test_a_case_is_compared_with_one_of_the_same_physics(self):
        self.study("--vary", "seed=1,2", "--vary", "domains=1,2")
        self.assertEqual(self.comparisons(), [("yes", f"case {other}") for other in [2, 1, 4, 3]])

    def test_one_thread_is_all_that_is_timed_if_the_run_file_says_so(self):
        self.study()
        self.assertEqual(self.comparisons(), [("", "nothing")])
        self.assertEqual(list(json.loads(self.read("out/study.json"))[0]["measured speed-up"]), ["1"])

    def test_a_single_case_is_compared_with_itself_on_fewer_threads(self):
        self.study("--set", "engine.threads=2")
        self.assertEqual(self.comparisons(), [("yes", "fewer threads")])

    def test_long_chains_are_cut_so_that_domains_import_little(self):
        self.cetane("study", SOURCE / "data/workloads/long-chains/run.toml", "--steps", 1, "--out", "out",
                    "--set", "engine={threads=1, domains=16, decomposition='bisection'}", "--vary", "piece=0,auto")
        whole, cut = json.loads(self.read("out/study.json"))
        self.assertTrue(cut["identical"])
        self.assertLess(cut["exported (sites)"], 1.5 * 32000)
        self.assertLess(cut["exported (sites)"], whole["exported (sites)"] / 2)

    def test_a_bad_case_loses_none_before_it(self):
        self.study("--vary", "piece=0,-1", status=2)
        self.assertEqual(len(self.rows("out/study.csv")), 1)

    def test_the_advice_on_sweeps_works(self):
        self.assertIn("KEY=A,B,C", self.study("--vary", "threads", status=2).stderr)
        self.assertIn("in one --vary", self.study("--vary", "threads=2", "--vary", "engine.threads=1", status=2).stderr)
        self.assertIn("vary fewer", self.study("--vary", "threads=" + ",".join(["1"] * 1001), status=2).stderr)
        self.study("--vary", "threads=2,1")
        self.assertEqual(self.comparisons(), [("yes", "case 2"), ("yes", "case 1")])
        self.assertEqual(list(json.loads(self.read("out/study.json"))[1]["measured speed-up"]), ["1"])


if __name__ == "__main__":
    unittest.main()
