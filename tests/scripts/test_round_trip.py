"""Drawn studies go to a peer and come back the same. CETANE_DRAWS=300 tries more, from CETANE_FIRST_DRAW on."""
import json
import math
import os
import unittest

from drawn_studies import DrawnStudy
from peers import IN_GROMACS, PeerTest, box_edges

FIRST = int(os.environ.get("CETANE_FIRST_DRAW", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("CETANE_DRAWS", 8)))
SETTINGS = ["--set", "precision=double", "--set", "engine.threads=1"]


class RoundTrip(PeerTest):
    def draws(self, peer):
        for seed in SEEDS:
            study = DrawnStudy(seed, peer)
            self.write("drawn.data", study.data)
            self.write("drawn.toml", study.run_file())
            yield study, self.subTest(seed=seed, run_file=study.run_file())

    def evaluate(self, run_file, *settings):
        found = json.loads(self.cetane("energy", run_file, "--json", *SETTINGS, *settings).stdout)
        return found["energy"], {int(site): force for site, force in found["forces"].items()}

    def run_to_the_end(self, run_file, *settings):
        out = next(self.names)
        self.cetane("run", run_file, "--out", out, *SETTINGS, *settings)
        return out + "/final.data"

    def imported(self, name):
        out = next(self.names)
        self.cetane("import", f"{self.out}/{name}", "--out", out)
        return out + "/run.toml"

    def assert_same_start(self, theirs, ours, share):
        (their_terms, their_forces), (terms, forces) = theirs, ours
        size = sum(abs(value) for value in terms.values())
        for name in terms.keys() | their_terms.keys():
            self.assertAlmostEqual(their_terms.get(name, 0), terms.get(name, 0), delta=share * size, msg=name)
        self.assert_same_vectors(their_forces, forces, share * max(math.hypot(*force) for force in forces.values()))

    def test_lammps_moves_the_sites_as_cetane_does(self):
        for study, named in self.draws("lammps"):
            with named:
                self.in_lammps("drawn.toml")
                if study.is_deterministic and "if the system drifts" not in self.notes:
                    self.assert_same_vectors(self.positions(self.out + "/final.data"),
                                             self.positions(self.run_to_the_end("drawn.toml")),
                                             study.length * (1e-6 if study.is_exact else 1e-3))

    def test_gromacs_starts_with_cetanes_energy(self):
        for study, named in self.draws("gromacs"):
            with named:
                theirs = self.in_gromacs("drawn.toml")[0][0]["Potential"] / IN_GROMACS[study.units][0]
                terms, _ = self.evaluate("drawn.toml")
                self.assertAlmostEqual(theirs, terms["potential"], delta=1e-5 * sum(map(abs, terms.values())))

    def test_through_lammps(self):
        for study, named in self.draws("lammps"):
            with named:
                self.export("lammps", "drawn.toml", [])
                script = self.read(self.out + "/in.lammps").decode()
                if "vcm(" in script:  # LAMMPS has no plain command that stops a drift once, along some axes
                    self.assertIn("vcm()", self.cetane("import", self.out + "/in.lammps", status=2).stderr)
                    continue
                back, share = self.imported("in.lammps"), 1e-5 if "table" in script else 1e-10
                self.assert_same_start(self.evaluate(back), self.evaluate("drawn.toml"), share)
                theirs = self.positions(self.run_to_the_end(back))
                if study.is_deterministic and "if the system drifts" not in self.notes:
                    self.assert_same_vectors(theirs, self.positions(self.run_to_the_end("drawn.toml")),
                                             study.length * 1e-6)

    def ids_by_place(self, ours, theirs, edges):
        """For each of their sites, ours. The origin along z may differ."""
        def apart(site, at):
            return math.hypot(*(math.remainder(ours[site][k] - at[k], edges[k]) for k in (0, 1)))
        return {their_site: min(ours, key=lambda site: apart(site, at)) for their_site, at in theirs.items()}

    def test_through_gromacs(self):
        """It comes back in real units, with its sites in another order and in other images of the box."""
        for study, named in self.draws("gromacs"):
            with named:
                self.export("gromacs", "drawn.toml", [])
                back = self.imported("topol.top")
                energy, length = IN_GROMACS[study.units][0] / 4.184, 10 if study.units == "lj" else 1

                def in_our_units(vectors, unit=length):
                    return {site: [part / unit for part in vector] for site, vector in vectors.items()}
                start = self.positions(self.run_to_the_end("drawn.toml", "--set", "stage={steps=0, timestep=1}"))
                their_start = in_our_units(self.positions(back.replace("run.toml", "system.data")))
                ids = self.ids_by_place(start, their_start, box_edges(study.data))
                terms, forces = self.evaluate(back)
                terms = {name: value / energy for name, value in terms.items()}
                forces = {ids[site]: force for site, force in in_our_units(forces, energy / length).items()}
                self.assert_same_start((terms, forces), self.evaluate("drawn.toml", *study.held_as_frozen()), 1e-6)
                their_end = in_our_units(self.positions(self.run_to_the_end(back)))
                if study.is_deterministic:
                    final = self.run_to_the_end("drawn.toml")
                    end, edges = self.positions(final), box_edges(self.read(final).decode())
                    errors = {}
                    for site, at in their_end.items():
                        own = ids[site]
                        at[2] += start[own][2] - their_start[site][2]
                        errors[own] = [math.remainder(at[k] - end[own][k], edges[k]) for k in range(3)]
                    self.assert_same_vectors(errors, dict.fromkeys(end, [0, 0, 0]), study.length * 1e-6)


if __name__ == "__main__":
    unittest.main()
