"""Molecules that are built from SMILES are those that RDKit reads."""
import unittest

from rdkit import Chem, RDLogger
from rdkit.Geometry import Point3D

from building import BuildingTest, melt_of

PLAIN = ["C", "O", "CC(C)(C)CO", "C1CCCCC1", "C%12CCCC%12", "C1CC1C1CC1", "C=1CCCCC1", "C1CC2CCC1C2", "C1CCC2(C1)CCCC2",
         "C1C2CC3CC1CC(C2)C3", "CC#N", "OC(=O)C(F)(Cl)F", "CS(=O)(=O)C", "C[Si](C)(C)O[Si](C)(C)C", "[H]OC([H])([H])C",
         "C[N+](C)(C)C", "CC(=O)[O-]", "OP(=O)(O)O", "[CH3:1]CBr", "N(C)(C)(CC)"]
AROMATIC = ["c1ccccc1", "C1=CC=CC=C1", "c1ccccc1c1ccccc1", "c1ccccc1-c1ccccn1", "c1ccc2ccccc2c1", "C1=CC=C2C=CC=CC2=C1",
            "c1cc[nH]c1", "C1=CSC=C1", "c1ccoc1", "C1=CCC=C1", "C1=CC=CC=CC=C1", "c1ccc2c(c1)CCC2", "Cn1ccnc1"]
HANDED = ["N[C@@H](C)C(=O)O", "N[C@H](C)C(=O)O", "[C@H](F)(Cl)C", "C[C@](F)(Cl)CC", "C[C@@H]1CCCC[C@H]1O",
          "C[C@H]1CCCC[C@H]1O", "[C@@]1(F)(C)CCCO1", "O1CCC[C@]1(F)C", "OC[C@H]1O[C@@H](O)[C@H](O)[C@@H](O)[C@@H]1O",
          "C/C=C/C", "C/C=C\\C", "C(/F)=C/C", "F/C(C)=C(/C)CC", "C/C=C/C=C\\CC"]


def heavy_sites(molecule):
    """For each atom, a pattern of all that a table can ask of it. Its letters and digits are its site's name."""
    rings = molecule.GetRingInfo()
    for atom in molecule.GetAtoms():
        symbol = atom.GetSymbol().lower() if atom.GetIsAromatic() else atom.GetSymbol()
        ring = f"r{rings.MinAtomRingSize(atom.GetIdx())}" if atom.IsInRing() else "R0"
        pattern = f"[{symbol}X{atom.GetTotalDegree()}H{atom.GetTotalNumHs()}{ring}{atom.GetFormalCharge():+}]"
        yield ("a" if atom.GetIsAromatic() else "") + pattern[1:-1].replace("+", "p"), pattern, atom


def table_for(molecules):
    lines = ["energy kcal/mol", "hydrogens all", "special 0 0 0", "site H 1 0.02 2 20", "match H H",
             "bond harmonic 300 1.45", "angle harmonic 60 109.5", "torsion opls 0 0 0 0"]
    sites = {name: (pattern, atom) for molecule in molecules for name, pattern, atom in heavy_sites(molecule)}
    for name, (pattern, atom) in sites.items():
        lines += [f"site {name} 12 0.06 3.2 10", f"match {name} {pattern}", f"charge {name} {atom.GetFormalCharge()}"]
        if atom.GetSymbol() == "C" and atom.GetTotalDegree() == 3:
            lines.append(f"class flat {name}")
    if any(line.startswith("class") for line in lines):
        lines += ["angle * flat * harmonic 60 120", "torsion * flat flat * opls 0 20 0 0"]
    return "\n".join(lines)


def graph(names, bonds, numbers):
    """Of single bonds, whose atoms RDKit tells apart by the `numbers` of their names."""
    molecule = Chem.RWMol()
    for name in names:
        atom = Chem.Atom(6)
        atom.SetIsotope(numbers.setdefault(name, len(numbers) + 1))
        molecule.AddAtom(atom)
    for a, b in bonds:
        molecule.AddBond(a, b, Chem.BondType.SINGLE)
    return molecule


class Smiles(BuildingTest):
    def assert_read_as_by_rdkit(self, all_smiles, copies=1):
        molecules = [Chem.MolFromSmiles(smiles) for smiles in all_smiles]
        self.write("any.txt", table_for(molecules))
        kinds = [f"smiles = '{smiles}', count = {copies}" for smiles in all_smiles]
        built = self.build(melt_of(kinds, "any.txt", more="density = 0.1"))
        self.assertEqual(len(built.molecules), copies * len(molecules))
        for number, sites in enumerate(built.molecules):
            with self.subTest(all_smiles[number // copies]):
                self.assert_same(built, sites, molecules[number // copies])

    def assert_same(self, built, sites, wanted):
        self.assertEqual(len(sites), Chem.AddHs(wanted).GetNumAtoms())
        heavy = [site for site in sites if built.names[site] != "H"]
        bonds = [(heavy.index(a), heavy.index(b)) for a in heavy for b in built.neighbours[a] if b in heavy and a < b]
        self.assertEqual(len(bonds), wanted.GetNumBonds())
        numbers = {}
        ours = graph([built.names[site] for site in heavy], bonds, numbers)
        theirs = graph([name for name, _, _ in heavy_sites(wanted)],
                       [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in wanted.GetBonds()], numbers)
        matches = ours.GetSubstructMatches(theirs, uniquify=False)
        self.assertTrue(matches)
        if set("@/") & set(Chem.MolToSmiles(wanted)):
            shapes = [built.positions[[heavy[k] for k in match]] for match in matches]
            self.assertIn(Chem.MolToSmiles(wanted), [self.smiles_of_shape(wanted, shape) for shape in shapes])

    @staticmethod
    def smiles_of_shape(molecule, positions):
        shaped = Chem.Mol(molecule)
        Chem.RemoveStereochemistry(shaped)
        conformer = Chem.Conformer(len(positions))
        for k, position in enumerate(positions):
            conformer.SetAtomPosition(k, Point3D(*position))
        shaped.AddConformer(conformer)
        Chem.AssignStereochemistryFrom3D(shaped)
        return Chem.MolToSmiles(shaped)

    def test_branches_rings_charges_and_hydrogens(self):
        self.assert_read_as_by_rdkit(PLAIN)

    def test_aromatic_rings_however_they_are_written(self):
        self.assert_read_as_by_rdkit(AROMATIC)

    def test_hands_and_sides(self):
        self.assert_read_as_by_rdkit(HANDED, copies=3)

    def test_each_way_of_writing_a_molecule(self):
        ways = [way for smiles in HANDED[4:] + AROMATIC[3:5]
                for way in Chem.MolToRandomSmilesVect(Chem.MolFromSmiles(smiles), 4, randomSeed=1)]
        self.assert_read_as_by_rdkit(ways)

    def test_what_is_no_smiles_is_refused_with_its_cause(self):
        RDLogger.DisableLog("rdApp.error")
        for smiles, cause in [("CC(C", "branch is not closed"), ("C1CC", "ring 1 is not closed"), ("CC=", "no atom"),
                              ("CC)C", "character 3"), ("C(C)(C)(C)(C)C", "5 bonds"), ("CXC", "character 2"),
                              ("ccC", "no aromatic ring"), ("c1cccc1", "double bond"), ("C11", "fewer than three"),
                              ("[CH3", "']'")]:
            with self.subTest(smiles):
                self.assertIsNone(Chem.MolFromSmiles(smiles))
                self.assertIn(cause, self.refusal(melt_of([f"smiles = '{smiles}', count = 50"])))

    def test_what_cannot_be_built_is_refused_with_its_cause(self):
        for smiles, cause in [("CC.O", "several molecules"), ("[13CH4]", "isotope"), ("*CC*", "`repeat`"),
                              ("CCN", "no site for site 8, a NH2 bonded to CH2"), ("C1CC1", "in a ring")]:
            with self.subTest(smiles):
                self.assertIn(cause, self.refusal(melt_of([f"smiles = '{smiles}', count = 50"])))


if __name__ == "__main__":
    unittest.main()
