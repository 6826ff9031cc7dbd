"""Built OPLS-AA systems have the energies that GROMACS gives them with its own oplsaa.ff."""
import collections
import unittest

from building import BuildingTest, melt_of
from peers import PeerTest

PHENYL = " 145/146" * 5
# The opls_… of each heavy atom in turn, and behind a stroke that of its hydrogens.
MOLECULES = {
    "CC(C)CC(C)(C)C": "135/140 137/140 135/140 136/140 139 135/140 135/140 135/140",
    "C1CCCCC1": "136/140 " * 6,
    "C=C(C)CC": "143/144 141 135/140 136/140 135/140",
    "CCc1ccccc1": "135/140 149/140 145" + PHENYL,
    "CO": "157/156 154/155",
    "CCC(C)O": "135/140 136/140 158/140 135/140 154/155",
    "Oc1ccccc1": "167/168 166" + PHENYL,
    "COCCOC": "181/185 180 182/185 182/185 180 181/185",
    "COc1ccccc1": "181/185 179 199" + PHENYL,
    "CCC(=O)OCC": "135/140 136/282 465 466 467 490/469 135/140",
}
IMPROPERS = {"145": "Z_CA_X_Y", "166": "Z_CA_X_Y", "199": "Z_CA_X_Y", "141": "Z_CM_X_Y", "143": "Z_CM_X_Y",
             "465": "O_C_X_Y"}
COUNT = 12


def topology(built, listed_types):
    """With no number of Cetane's in it. Only the order of an improper's sites is taken over, which OPLS leaves open."""
    sites, heavy, types = built.molecules[0], iter(listed_types.split()), []
    for site in sites:
        if not built.names[site].startswith("H"):
            own, _, of_hydrogens = next(heavy).partition("/")
        types.append(of_hydrogens if built.names[site].startswith("H") else own)
    bonds = [(a, b) for a in sites for b in built.neighbours[a] if a < b]
    angles = [path for path, _ in built.angles() if path[0] in sites]
    torsions = [path for path, _ in built.torsions() if path[0] in sites]
    nearer = {frozenset((path[0], path[-1])) for path in bonds + angles}
    pairs = {frozenset((path[0], path[-1])) for path in torsions} - nearer
    orders = {int(row[4]) - 1: [int(word) - 1 for word in row[2:]] for row in built.sections["Impropers"]}

    def rows(paths, rest):
        return "".join(" ".join(str(site + 1) for site in path) + f" {rest}\n" for path in paths)

    return ('#include "oplsaa.ff/forcefield.itp"\n[ moleculetype ]\nM 3\n[ atoms ]\n'
            + "".join(f"{k} opls_{name} 1 M A {k}\n" for k, name in enumerate(types, 1))
            + f"[ bonds ]\n{rows(bonds, 1)}[ pairs ]\n{rows(pairs, 1)}[ angles ]\n{rows(angles, 1)}"
            + f"[ dihedrals ]\n{rows(torsions, 3)}"
            + "".join(rows([orders[site]], "1 improper_" + IMPROPERS[name])
                      for site, name in enumerate(types) if name in IMPROPERS)
            + f"[ system ]\nM\n[ molecules ]\nM {COUNT}\n")


def configuration(built):
    rows = [f"    1M        A{k:5}" + "".join(f"{x / 10:15.10f}" for x in position - built.box[:, 0])
            for k, position in enumerate(built.positions, 1)]
    return "\n".join(["M", str(len(rows)), *rows, " ".join(map(str, built.edges / 10)), ""])


class Opls(BuildingTest, PeerTest):
    def export(self, *arguments):
        """Of which only the settings of the run stay."""
        super().export(*arguments)
        self.write(self.out + "/conf.gro", configuration(self.built))
        self.write(self.out + "/topol.top", topology(self.built, self.types))

    def test_ten_molecules_term_by_term(self):
        for smiles, types in MOLECULES.items():
            run = melt_of([f"smiles = '{smiles}', count = {COUNT}"], cutoff=9,
                          more="edge = 21\n[[stage]]\nsteps = 1\ntimestep = 1")
            settings = ["precision=double", "forces.tail=false", "forces.truncation=none",
                        "forces.coulomb.accuracy=1e-5"]
            with self.subTest(smiles):
                self.built, self.types = self.build(run, *settings), types
                ours = self.starting_energy("run.toml", *settings)
                theirs = collections.defaultdict(float, self.in_gromacs("run.toml", *settings)[0][0])
                ours["torsion"] += ours.get("improper", 0)
                for term, names in [("bond", ["Bond"]), ("angle", ["Angle"]), ("pair", ["LJ (SR)", "LJ-14"]),
                                    ("torsion", ["Ryckaert-Bell.", "Proper Dih.", "Per. Imp. Dih."]),
                                    ("coulomb", ["Coulomb (SR)", "Coul. recip.", "Coulomb-14"])]:
                    energies = [theirs[name] / 4.184 for name in names]
                    # The log has six digits.
                    self.assertAlmostEqual(sum(energies), ours[term], delta=3e-5 * sum(map(abs, energies)), msg=term)


if __name__ == "__main__":
    unittest.main()
