"""Rigid water and rigid bonds to hydrogen, judged by LAMMPS's RATTLE."""
import itertools
import random
import unittest

from peers import ONE_THREAD, PeerTest, data_section

CORNERS = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
STEPS = 200


def mixture():
    """Water, and pairs of carbons with one to three hydrogens each. All start in shape, and at rest."""
    draw = random.Random(1)
    atoms, bonds, angles = [], [], []

    def add(molecule, kind, at):
        atoms.append(f"{molecule} {kind} {at[0]} {at[1]} {at[2]}")
        return len(atoms)

    for molecule, cell in enumerate(itertools.product(range(4), repeat=3), 1):
        centre = [4.2 * k + 2 + draw.uniform(-0.3, 0.3) for k in cell]
        turn = [draw.choice([-1, 1]) for _ in range(3)]

        def towards(start, corner, length):
            return [start[axis] + length * turn[axis] * CORNERS[corner][axis] / 3**0.5 for axis in range(3)]

        if molecule % 3:
            oxygen = add(molecule, 1, centre)
            ends = [add(molecule, 2, towards(centre, corner, 1)) for corner in range(2)]
            bonds += [f"1 {oxygen} {end}" for end in ends]
            angles.append(f"1 {ends[0]} {oxygen} {ends[1]}")
            continue
        places = [towards(centre, 3, -0.75), towards(centre, 3, 0.75)]
        carbons = [add(molecule, 3, place) for place in places]
        bonds.append(f"3 {carbons[0]} {carbons[1]}")
        for side, corners in enumerate([3, 1 + molecule % 2]):
            for corner in range(corners):
                end = add(molecule, 2, towards(places[side], corner, [1.1, -1.1][side]))
                bonds.append(f"2 {carbons[side]} {end}")
                angles.append(f"2 {carbons[1 - side]} {carbons[side]} {end}")
    sections = [("Masses", [16, 1, 12]), ("Pair Coeffs # lj/cut", ["0.15 3.2", "0.03 2.2", "0.07 3.2"]),
                ("Bond Coeffs # harmonic", ["0 1", "340 1.1", "270 1.53"]),
                ("Angle Coeffs # harmonic", ["0 109.47122063449069", "40 111"]),
                ("Atoms # molecular", atoms), ("Bonds", bonds), ("Angles", angles)]
    return (f"Mixture\n\n{len(atoms)} atoms\n3 atom types\n{len(bonds)} bonds\n3 bond types\n"
            f"{len(angles)} angles\n2 angle types\n\n" + "".join(f"0 16.8 {axis}lo {axis}hi\n" for axis in "xyz")
            + "".join(f"\n{name}\n\n" + "".join(f"{k} {row}\n" for k, row in enumerate(rows, 1))
                      for name, rows in sections))


class AgainstRattle(PeerTest):
    def test_the_sites_go_where_lammps_takes_them(self):
        self.write("start.data", mixture())
        self.write("in.lammps", "\n".join([
            "units real", "atom_style molecular", "pair_style lj/cut 8", "pair_modify shift yes mix arithmetic",
            "bond_style harmonic", "angle_style harmonic", "read_data start.data", "neigh_modify delay 0",
            "fix 1 all nve", "fix 2 all rattle 1e-12 500 0 b 1 2 a 1", "timestep 2", f"run {STEPS}",
            "write_data theirs.data", ""]))
        self.call("lmp", "-in", "in.lammps", "-log", "none", env=ONE_THREAD)
        run = self.write("run.toml", "\n".join([
            'units = "real"', 'precision = "double"', "[system]", 'read = "start.data"', "[forces]", "cutoff = 8.0",
            'bonds = { rigid = "hydrogen" }', 'angles = { rigid = "water" }', "[engine]", "threads = 1", "[[stage]]",
            f"steps = {STEPS}", "timestep = 2.0", ""]))
        self.cetane("run", run, "--out", "ours")
        self.assert_same_vectors(self.positions("theirs.data"), self.positions("ours/final.data"), 1e-6)
        velocities = [data_section(self.read(name).decode(), "Velocities")
                      for name in ["theirs.data", "ours/final.data"]]
        self.assert_same_vectors(*velocities, 1e-8)
        self.assertGreater(max(abs(value) for row in velocities[0].values() for value in row), 1e-2)


if __name__ == "__main__":
    unittest.main()
