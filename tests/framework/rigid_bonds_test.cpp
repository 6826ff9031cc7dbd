// Rigid bonds: stiff molecules, their degrees of freedom, and their pull on what holds them.
#include <cetane/cetane.hpp>

#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// Sites that do not pair, joined by bonds of length 1. Type 1 is frozen.
Setup bare_molecule(const std::vector<Vec3>& places, const std::vector<std::array<SiteIndex, 2>>& bonds) {
  Setup setup;
  setup.system.units = Units::lj();
  setup.system.box = {{-500, -500, -500}, {500, 500, 500}};
  setup.system.types = {{1, "A"}, {3, "F", true}, {5, "B"}};
  for (const Vec3& place : places) setup.system.add_site(0, place);
  for (const auto& sites : bonds) setup.system.bonds.push_back({0, sites});
  setup.forces.cutoff = 1;
  for (const int type : {0, 1, 2}) setup.forces.set_pair(type, type, LennardJones{0, 1});
  setup.forces.bonds = {BondType::harmonic(200, 1)};
  setup.forces.rigid_bonds = true;
  return setup;
}

/// Along x, with a side group on the second site if `branched`.
Setup rod(SiteIndex length, bool branched) {
  std::vector<Vec3> places;
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex site = 0; site < length; ++site) {
    places.push_back({1.0 * site, 0, 0});
    if (site > 0) bonds.push_back({site - 1, site});
  }
  if (branched) {
    places.push_back({1, 1, 0});
    bonds.push_back({1, length});
  }
  return bare_molecule(places, bonds);
}

Vec3 mean_force_on_frozen(const Setup& setup, const std::vector<ControlPtr>& controls) {
  Simulation simulation(setup.system, setup.forces, {.engine = {.threads = 1}});
  const auto forces = std::make_shared<Averager>(substrate_forces(setup.system), 4000);
  simulation.observe(forces, 7);
  simulation.run({12'000, 0.005, controls});
  const Table table = forces->results();
  return {table["fx"].values[0], table["fy"].values[0], table["fz"].values[0]};
}

}  // namespace

TEST_SUITE_BEGIN("rigid bonds");

TEST_CASE("straight molecules of any length keep their bonds and their energy") {
  for (const SiteIndex length : {17, 50, 300}) {
    for (const bool branched : {false, true}) {
      CAPTURE(length);
      CAPTURE(branched);
      Setup setup = rod(length, branched);
      thermalise(setup.system, 1, 3);
      Simulation simulation(setup.system, setup.forces);
      const double before = simulation.thermo().kinetic;
      simulation.run({400, 0.0005});
      CHECK(simulation.thermo().kinetic == doctest::Approx(before).epsilon(2e-3));
      const System& after = simulation.system();
      for (const auto& [type, sites] : after.bonds)
        CHECK(norm(after.positions[sites[0]] - after.positions[sites[1]]) == doctest::Approx(1).epsilon(1e-7));
    }
  }
}

TEST_CASE("a bond that follows from the others takes no freedom") {
  const double diagonal = std::sqrt(2.0);
  Setup square = bare_molecule({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {1, 0}});
  square.system.box.dimensions = 2;
  square.forces.bonds.push_back(BondType::harmonic(200, diagonal));
  const auto freedoms = [&] { return Simulation(square.system, square.forces).degrees_of_freedom(); };
  CHECK(freedoms() == 8 - 4 - 2);
  square.system.bonds.push_back({1, {0, 2}});
  CHECK(freedoms() == 1);
  square.system.bonds.push_back({1, {1, 3}});
  CHECK(freedoms() == 1);
  square.system.sites[0].type = 1;
  CHECK(freedoms() == 1);
  square.system.sites[2].type = 1;
  CHECK(freedoms() == 0);
}

TEST_CASE("each site's freedoms along each axis are those that thermal velocities show") {
  const double s = std::sqrt(0.5);
  Setup setup = bare_molecule({{0, 0, 0}, {1, 0, 0}, {1 + s, s, 0}, {1 + s, s, 1}, {1 + s, -s, 0}},
                              {{0, 1}, {1, 2}, {2, 3}, {1, 4}});
  setup.system.sites[0].type = 1;
  setup.system.sites[2].type = 2;
  const std::vector<Vec3> exact = freedoms_with_rigid_bonds(setup.system);
  constexpr int copies = 20'000;
  setup.system.box = {{-2, -2, -2}, {3, 3, 3}};
  System many = replicate(setup.system, {100, 20, 10});
  for (SiteIndex site = 0; site < many.size(); ++site)
    many.velocities[site] = Random(1, 0, site).normals() / std::sqrt(many.type_of(site).mass);
  Simulation simulation(many, setup.forces);
  std::vector<Vec3> seen(exact.size());
  const System& projected = simulation.system();
  for (SiteIndex site = 0; site < many.size(); ++site)
    seen[site % 5] += many.type_of(site).mass / copies * times(projected.velocities[site], projected.velocities[site]);
  // One standard error is 1%.
  for (std::size_t site = 0; site < exact.size(); ++site) CHECK(norm(seen[site] - exact[site]) < 0.04);
  CHECK(exact[1].x == doctest::Approx(0));
}

TEST_CASE("a thermostat across rigid rods that all lie one way gives them its temperature") {
  Setup setup = rod(8, false);
  setup.system.box = {{-1, -1, -1}, {9, 1, 1}};
  setup.system = replicate(setup.system, {1, 10, 10});
  thermalise(setup.system, 1, 1);
  Simulation simulation(setup.system, setup.forces);
  simulation.run({1, 1e-4, {thermostat({Thermostat::Style::rescale, 2, 1e-4, {}, {}, {false, true, false}})}});
  double twice_kinetic = 0;
  for (const Vec3& velocity : simulation.system().velocities) twice_kinetic += velocity.y * velocity.y;
  CHECK(twice_kinetic / (800 - 1) == doctest::Approx(2).epsilon(1e-3));
}

TEST_CASE("an anchor bears what pulls or brakes its chain, with rigid bonds as with flexible ones") {
  for (const bool rigid : {true, false}) {
    for (const bool branched : {false, true}) {
      CAPTURE(rigid);
      CAPTURE(branched);
      Setup setup = rod(5, branched);
      setup.system.sites[0].type = 1;
      setup.forces.rigid_bonds = rigid;
      const double mobile = branched ? 5 : 4;
      const ControlPtr friction = thermostat({Thermostat::Style::langevin, 0.001, 1});
      CHECK(norm(mean_force_on_frozen(setup, {friction, body_force({2, 0, 0})}) - Vec3{2 * mobile, 0, 0}) < 0.1);
      CHECK(norm(mean_force_on_frozen(setup, {friction, drive({{1}, {-1, 0, 0}})}) - Vec3{mobile, 0, 0}) < 0.2);
    }
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
