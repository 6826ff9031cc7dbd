"""ASE and MDAnalysis."""
import ase.build
import ase.constraints
import ase.optimize
import ase.units
import numpy as np
import pytest
from ase.calculators.eam import EAM
from ase.calculators.lj import LennardJones
from systems import film_file, lattice, liquid

import cetane
from cetane.ase import Calculator

ARGON = dict(cutoff=7.0, pair=dict(types=["Ar", "Ar"], epsilon=0.0104, sigma=3.4))


def argon(cell_change=np.eye(3), pbc=True):
    atoms = ase.build.bulk("Ar", a=5.3).repeat((2, 1, 2))
    atoms.rattle(0.1, seed=1)
    atoms.set_cell(atoms.cell @ cell_change, scale_atoms=True)
    atoms.pbc = pbc
    return atoms


@pytest.mark.parametrize("atoms",
                         [argon(), argon(np.diag([1.1, -1, 0.95])), argon(pbc=[True, False, True]), argon(pbc=False),
                          argon(np.array([[1, 0.2, 0], [-0.1, 1, 0.3], [0, 0, 1]]), [False, True, True])])
def test_the_calculator_agrees_with_ases_own_in_any_cell(atoms):
    ours, theirs = atoms.copy(), atoms.copy()
    ours.calc, theirs.calc = Calculator(forces=ARGON), LennardJones(epsilon=0.0104, sigma=3.4, rc=7.0)
    for change in 1, 1.03, 0.85:
        for one in ours, theirs:
            one.set_cell(atoms.cell * change, scale_atoms=True)
            one.wrap()
        assert ours.get_potential_energy() == pytest.approx(theirs.get_potential_energy(), abs=1e-9)
        np.testing.assert_allclose(ours.get_forces(), theirs.get_forces(), atol=1e-9)
        np.testing.assert_allclose(ours.get_stress(), theirs.get_stress(), atol=1e-10)


def test_a_metal_relaxes_to_its_lattice_constant():
    table = "/usr/share/lammps/potentials/Cu_mishin1.eam.alloy"
    copper = ase.build.bulk("Cu", a=3.7)
    copper.calc = Calculator(forces=dict(metals=dict(style="setfl", file=table, elements={"Cu": "Cu"})))
    assert copper.get_potential_energy() == pytest.approx(EAM(potential=table).get_potential_energy(copper), abs=1e-6)
    ase.optimize.BFGS(ase.constraints.StrainFilter(copper), logfile=None, trajectory="relaxed.traj").run(fmax=1e-4)
    assert (4 * copper.get_volume()) ** (1 / 3) == pytest.approx(3.615, abs=1e-3)


def test_a_film_goes_to_ase_in_its_units_and_lends_it_its_forces():
    film = cetane.load(film_file(), set={"forces.bonds.rigid": False, "precision": "double"})
    atoms = film.to_ase()
    unit = ase.units.kcal / ase.units.mol
    assert atoms.get_chemical_formula() == "C320Au144" and atoms.pbc.tolist() == [True, True, False]
    assert atoms.get_kinetic_energy() == pytest.approx(film.thermo()["kinetic"] * unit, rel=1e-6)
    atoms.calc = Calculator(film)
    np.testing.assert_allclose(atoms.get_forces(), film.forces() * unit * ~film.frozen[:, None], atol=1e-10)
    atoms.wrap()
    assert atoms.get_potential_energy() == pytest.approx(film.thermo()["potential"] * unit, rel=1e-9)
    with pytest.raises(cetane.InputError, match="rigid"):
        Calculator(cetane.load("film.toml"))


@pytest.mark.filterwarnings("ignore:.*laid between sites")
def test_bonds_stay_when_they_are_stretched_or_wrapped():
    def energy_of(cell, stretch):
        atoms = ase.Atoms("N2", [[0.2, 1, 1], [1.3, 1, 1]], cell=[cell] * 3, pbc=True)
        atoms.calc = Calculator(forces=dict(
            cutoff=5.0, pair=dict(types=["N", "N"], epsilon=0, sigma=3),
            bonds=dict(style="harmonic", coefficients={1: [10, 1.1]})))
        assert atoms.get_potential_energy() == pytest.approx(0, abs=1e-9)
        atoms.positions[0, 0] -= stretch
        atoms.wrap()
        return atoms.get_potential_energy()

    assert [energy_of(20, 0.5), energy_of(7, 0.5)] == pytest.approx([2.5, 2.5])


def test_forces_of_place_act_in_the_atoms_own_cell_or_are_refused():
    tethered = {**ARGON, "tether": dict(types=["Ar"], stiffness=1)}
    atoms = ase.build.bulk("Ar", a=5.3, cubic=True).repeat(4)
    atoms.calc = Calculator(forces=tethered)
    before = atoms.get_potential_energy()
    atoms.positions += [0.1, 0, 0]
    assert atoms.get_potential_energy() - before == pytest.approx(2.56)
    for other in ase.build.bulk("Ar", a=5.3, cubic=True), ase.build.bulk("Ar", a=5.3).repeat(7):
        with pytest.raises(cetane.InputError, match="forces.tether needs a cell"):
            Calculator(forces=tethered).get_potential_energy(other)


def test_changed_elements_and_charges_are_not_passed_over():
    crystal = cetane.Simulation(units="metal", system=ase.build.bulk("Ar", a=5.3, cubic=True).repeat(3), forces=ARGON)
    charged, doped = crystal.to_ase(), crystal.to_ase()
    charged.set_initial_charges(np.ones(108))
    doped.symbols[:40] = "Kr"
    for atoms, calculator in (charged, Calculator(crystal)), (doped, Calculator(crystal)), (doped, Calculator(
            forces=ARGON)):
        with pytest.raises(cetane.InputError, match="elements"):
            calculator.get_potential_energy(atoms)
    ions = lattice(type_masses=[22.99, 12.011], type_names=["NA", "CA"], types=np.arange(216) % 2 + 1)
    simulation = liquid(system=ions, forces=dict(cutoff=2.5, pair=[dict(types=[k, k], epsilon=1, sigma=1)
                                                                   for k in (1, 2)]))
    assert simulation.to_ase().get_chemical_formula() == "C108Na108"


def test_atoms_become_a_simulation_and_come_back():
    atoms = ase.build.bulk("Ar", a=5.3, cubic=True).repeat(3)
    atoms.rattle(0.1, seed=1)
    atoms.set_velocities(np.random.default_rng(1).normal(0, 0.01, (108, 3)))
    atoms.set_constraint(ase.constraints.FixAtoms([0, 5]))
    atoms.set_momenta(atoms.get_momenta())
    for units in "metal", "real":
        back = cetane.Simulation(units=units, system=atoms, forces=ARGON).to_ase()
        np.testing.assert_array_equal(back.positions, atoms.positions)
        np.testing.assert_allclose(back.get_momenta(), atoms.get_momenta(), rtol=1e-7)
        assert (back.symbols == atoms.symbols).all() and back.constraints[0].index.tolist() == [0, 5]
    atoms.set_constraint(ase.constraints.FixBondLength(0, 1))
    with pytest.raises(cetane.InputError, match="FixBondLengths"):
        cetane.Simulation(units="metal", system=atoms, forces=ARGON)


def test_a_universe_follows_its_simulation_and_refuses_edits():
    film = cetane.load(film_file(), set={"stage": None, "analysis": None})
    universe = film.universe()
    low = universe.select_atoms("name CH2 CH3 and prop z < 6", updating=True)
    sizes = []

    def look(state):
        sizes.append(np.mean([chain.radius_of_gyration() ** 2
                              for chain in universe.select_atoms("name CH3").fragments]))
        assert len(low) == (state.positions()[~state.frozen, 2] < 6).sum()

    results = film.run(200, timestep=4, observer=dict(function=look, every=50), analysis=dict(kind="chains", every=50))
    assert np.mean(sizes[1:]) == pytest.approx(results["chains"]["rg2"][0], rel=1e-5) and len(set(sizes)) == 5
    assert universe.trajectory.time == pytest.approx(0.8) and len(universe.bonds) == 280
    np.testing.assert_allclose(universe.atoms.velocities, 1000 * film.velocities(), rtol=1e-6)
    with pytest.raises(ValueError, match="read-only"):
        universe.atoms.translate([1, 0, 0])
    with pytest.raises(ValueError, match="read-only"):
        universe.dimensions = [9, 9, 9, 90, 90, 90]
