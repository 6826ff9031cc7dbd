// The paper's base system.
#include <numeric>

#include "cetane/errors.hpp"
#include "cetane/thermostats.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {

TEST_SUITE_BEGIN("film");

TEST_CASE("the film is 300 chains on 90 compact blocks") {
  const System system = film().system;
  const Molecules molecules = find_molecules(system);
  REQUIRE(molecules.size() == 390);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    CHECK(molecules[k].size() == (k < 300 ? 16 : 15));
    if (k >= 300) CHECK(norm(bounding_box(system, molecules[k]).edges()) < 14);
  }
}

TEST_CASE("the film gives the culling shares of a direct count") {
  const Setup setup = film(8.2);
  for (const bool chain : {false, true}) {
    Simulation simulation(setup.system, setup.forces,
                          {.engine = {.domains = 1, .search = Search::culling, .culling = {true, true, chain, chain}}});
    const CullingCounts counts = simulation.count_culling();
    CHECK(std::abs(counts[0].passed_share() - 0.128) < 0.002);
    CHECK(std::abs(counts[1].passed_share() - 0.37) < 0.005);
    CHECK(std::abs(counts[2].passed_share() - 0.19) < 0.005);
    CHECK((counts[1].computed_share() < 0.8) == chain);
    CHECK((counts[2].computed_share() < 1) == chain);
  }
}

TEST_CASE("a chain that evaporates past the top of the box is not lost") {
  Setup setup = film();
  const double lift = 74 - bounding_box(setup.system, find_molecules(setup.system)[0]).hi.z;
  for (SiteIndex site = 0; site < 16; ++site) {
    setup.system.positions[site].z += lift;
    setup.system.velocities[site].z += 0.2;
  }
  Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 4}});
  const double before = simulation.thermo().total();
  simulation.run({600, 2});
  const System& after = simulation.system();
  CHECK(centre_of_mass(after, find_molecules(after)[0]).z > 300);
  CHECK(norm(after.positions[15] - after.positions[0]) < 20);
  CHECK(std::abs(simulation.thermo().total() - before) < 5);
}

TEST_CASE("the film's energy does not drift") {
  const Setup setup = film();
  Simulation simulation(setup.system, setup.forces);
  std::vector<double> totals;
  simulation.observe([&](Simulation& running) { totals.push_back(running.thermo().total()); }, 100);
  simulation.run({20'000, 2});
  double moment = 0;
  double spread = 0;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    const double picoseconds = 0.2 * (static_cast<double>(k) - 100);
    moment += picoseconds * totals[k];
    spread += picoseconds * picoseconds;
  }
  MESSAGE("drift: " << moment / spread / 4800 << " kcal/mol per ps and mobile site");
  CHECK(std::abs(moment / spread / 4800) < 1e-5);
}

TEST_SUITE_END();

}  // namespace cetane::test
