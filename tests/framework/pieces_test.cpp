#include <atomic>

#include "cetane/barostat.hpp"
#include "cetane/thermostats.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// One molecule, which closes through the box both ways.
Setup closed_sheet(int edge) {
  Setup setup = lattice_fluid({edge, edge, 1});
  System& system = setup.system;
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex a = 0; a < system.size(); ++a) {
    for (SiteIndex b = 0; b < a; ++b) {
      if (norm(system.box.nearest_image(system.positions[a] - system.positions[b])) < 1.3) bonds.push_back({b, a});
    }
  }
  join(system, bonds, false);
  setup.forces.special = {0, 0.5, 1};
  return setup;
}

/// Written for an engine that never cut a molecule.
struct CountsBrokenMolecules final : Control {
  Traits traits(Simulation& /*simulation*/, double /*timestep*/) const override { return {.local = true}; }
  void act_on(const Sites& sites, const Clock& /*clock*/) const override {
    for (std::size_t first = 0; first < sites.size; first += sites.traits(first).molecule_size)
      ++(sites.traits(first).molecule_size == 75 && first + 75 <= sites.size ? whole : broken);
  }
  mutable std::atomic<int> whole = 0, broken = 0;
};

}  // namespace

TEST_SUITE_BEGIN("pieces");

TEST_CASE("a bonded network is shared among the domains, with the same bits") {
  const Setup setup = closed_sheet(24);
  const Stage stage{60, 0.002, {barostat({0, 0.2, 0.02, {true, true, false}})}};
  const std::string wanted = bytes_after(setup, stage, {.engine = {.threads = 1, .domains = 1}});
  for (const Sync sync : {Sync::barrier, Sync::neighbour}) {
    Simulation simulation(setup.system, setup.forces,
                          {.engine = {.threads = 2, .domains = 4, .balance = Balance::count, .sync = sync}});
    simulation.run(stage);
    CHECK((state_bytes(simulation) == wanted));
    for (const DomainReport& domain : simulation.report().domains) CHECK(domain.sites > setup.system.size() / 8);
  }
}

TEST_CASE("a control that has not said that it goes by site sees whole molecules") {
  const Setup setup = lattice_chains({12, 5, 5}, {75});
  Simulation simulation(setup.system, setup.forces, {.engine = {.threads = 2, .domains = 5, .piece = 4}});
  simulation.run({3, 0.002});
  CHECK(simulation.report().choice.piece == 4);
  const auto control = std::make_shared<CountsBrokenMolecules>();
  simulation.run({3, 0.002, {control}});
  CHECK(control->whole == 3 * 4);
  CHECK(control->broken == 0);
  simulation.run({3, 0.002});
  CHECK(simulation.report().choice.piece == 4);
}

TEST_CASE("rigid bonds are not cut") {
  Setup setup = lattice_chains({12, 5, 5}, {75});
  setup.forces.rigid_bonds = true;
  setup.forces.bonds = {BondType::harmonic(100, 1.12), BondType::harmonic(100, 1.14)};
  setup.system.torsions.clear();
  CHECK(Simulation(setup.system, setup.forces, {.engine = {.domains = 4}}).report().choice.piece == 0);
  CHECK_MENTIONS(failure_of([&] { Simulation(setup.system, setup.forces, {.engine = {.piece = 8}}); }),
                 "rigid bonds cannot be cut");
}

TEST_SUITE_END();

}  // namespace cetane::test
