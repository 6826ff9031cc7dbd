// What only an app can ask of an export. tests/scripts runs the exports in LAMMPS and GROMACS.
#include <cetane/cetane.hpp>

#include "tests/support/program.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// Chains with one type of bond and of angle.
Setup chains_to_export() {
  Setup setup = lattice_chains({6, 6, 6}, {6});
  setup.forces.bonds = {BondType::harmonic(100, 1.1)};
  setup.forces.angles = {AngleType::harmonic(5, 120)};
  setup.forces.torsions = {TorsionType::opls(1, -0.5, 2, 0.3)};
  for (Bond& bond : setup.system.bonds) bond.type = 0;
  for (Angle& angle : setup.system.angles) angle.type = 0;
  for (Torsion& torsion : setup.system.torsions) torsion.type = 0;
  return setup;
}

TEST_CASE("torsions of several styles go to LAMMPS in one, with the same energy") {
  for (const double periods : {3, 7}) {
    const Scratch scratch;
    Setup setup = chains_to_export();
    setup.forces.torsions.emplace_back(Form{"fourier", {1, 1.5, periods, 180}});
    for (std::size_t k = 0; k < setup.system.torsions.size(); k += 2) setup.system.torsions[k].type = 1;
    export_lammps(scratch / "", setup, {});

    Setup exported = read_data(scratch / "system.data", {.units = Units::lj(), .needs_forces = false});
    for (const TorsionType& type : exported.forces.torsions)
      CHECK(type.form().style == (periods == 3 ? "multi/harmonic" : "harmonic"));
    ForceField forces = setup.forces;
    forces.torsions = exported.forces.torsions;
    const SimulationOptions options{.precision = Precision::full};
    CHECK(Simulation(exported.system, forces, options).energies().torsion ==
          doctest::Approx(Simulation(setup.system, setup.forces, options).energies().torsion).epsilon(1e-9));
  }
}

TEST_CASE("an export refuses what it would have to ignore, and takes the mend") {
  const Scratch scratch;
  const Setup setup = chains_to_export();
  std::vector<ExportedStage> stages{{.steps = 5, .thermostat = Thermostat{.temperature = 1, .time = 1}},
                                    {.steps = 5, .timestep = 0.001, .force = 1}};
  const std::string message = failure_of([&] { export_lammps(scratch / "", setup, stages); });
  CHECK_MENTIONS(message, "stage.0: the thermostat or barostat in a minimisation");
  CHECK_MENTIONS(message, "stage.1: the ending force");
  CHECK(!std::filesystem::exists(scratch / "system.data"));

  stages[0].thermostat.reset();
  stages[1].force.reset();
  export_lammps(scratch / "", setup, stages);
  CHECK(std::filesystem::exists(scratch / "in.lammps"));
}

}  // namespace
}  // namespace cetane::test
