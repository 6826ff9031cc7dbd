// Each analysis on a configuration whose answer is known.
#include <cetane/cetane.hpp>
#include <numbers>

#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

using doctest::Approx;

/// A box of edge 20, open along z, with mobile type 0 and frozen type 1.
System empty_box() {
  System system;
  system.units = Units::lj();
  system.box = {{0, 0, 0}, {20, 20, 20}, {true, true, false}};
  system.types = {{2, "A"}, {1, "S", true}};
  return system;
}

void add_chain(System& system, const std::vector<Vec3>& positions, Vec3 velocity = {}) {
  for (std::size_t k = 0; k < positions.size(); ++k) {
    const SiteIndex site = system.add_site(0, positions[k], velocity);
    if (k >= 1) system.bonds.push_back({0, {site - 1, site}});
    if (k >= 2) system.angles.push_back({0, {site - 2, site - 1, site}});
    if (k >= 3) system.torsions.push_back({0, {site - 3, site - 2, site - 1, site}});
  }
}

Table analysed(const AnalysisPtr& analysis, const System& system, Simulation* simulation = nullptr) {
  Averager averager(analysis);
  averager.add({system, 0, simulation});
  return averager.results();
}

double value_at(const Table& table, const std::string& column, const std::string& coordinate, double place) {
  const std::vector<double>& places = table[coordinate].values;
  const auto row = std::find_if(places.begin(), places.end(), [&](double one) { return one == Approx(place); });
  REQUIRE(row != places.end());
  return table[column].values[row - places.begin()];
}

}  // namespace

TEST_SUITE_BEGIN("analyses");

TEST_CASE("the profile of a flat trans chain and of an upright gauche one") {
  System system = empty_box();
  system.add_site(1, {1, 1, 0});
  add_chain(system, {{1, 1, 3}, {2, 2, 3}, {3, 1, 3}, {4, 2, 3}}, {0.5, 0, 0});
  add_chain(system, {{5, 5, 6.1}, {5.5, 5, 6.6}, {5, 5, 7.1}, {5, 5.5, 7.1}});
  const Table table = analysed(profile(system, 2), system);
  CHECK(value_at(table, "density", "z", 3) == Approx(4 * 2.0 / (20 * 20 * 2)));
  CHECK(value_at(table, "density", "z", 5) == 0);
  CHECK(value_at(table, "order", "z", 3) == Approx(-0.5));
  CHECK(value_at(table, "order", "z", 7) == Approx((1 + 0) / 2.0));
  CHECK(value_at(table, "gauche", "z", 3) == 0);
  CHECK(value_at(table, "gauche", "z", 7) == 1);
  CHECK(value_at(table, "vx", "z", 3) == Approx(0.5));
  CHECK(value_at(table, "temperature", "z", 3) == Approx(0));
}

TEST_CASE("the profile's temperature leaves out the flow") {
  System system = empty_box();
  for (int k = 0; k < 1000; ++k) system.add_site(0, {1, 1, 1}, Vec3{9, 0, 0} + (k % 2 == 0 ? 1 : -1) * Vec3{1, 1, 1});
  CHECK(value_at(analysed(profile(system, 2), system), "temperature", "z", 1) == Approx(2).epsilon(0.002));
}

TEST_CASE("the size of a rod") {
  System system = empty_box();
  add_chain(system, {{0, 0, 0}, {3, 0, 4}, {6, 0, 8}});
  const Table table = analysed(chain_sizes(system), system);
  CHECK(table["rg2"].values.at(0) == Approx(50.0 / 3));
  CHECK(table["rg2_parallel"].values.at(0) == Approx(6));
  CHECK(table["rg2_normal"].values.at(0) == Approx(32.0 / 3));
  CHECK(table["end_to_end2"].values.at(0) == Approx(100));
}

TEST_CASE("trains, loops and tails") {
  System system = empty_box();
  system.add_site(1, {1, 1, 2});
  std::vector<Vec3> chain;
  for (const double z : {5, 3, 3, 5, 5, 5, 3, 3, 3, 3}) chain.push_back({static_cast<double>(chain.size()), 1, z});
  add_chain(system, chain);
  add_chain(system, {{1, 5, 9}, {2, 5, 9}});
  const Table table = analysed(adsorption(system, 1.5), system);
  CHECK(table["per_adsorbed_chain"].values == std::vector<double>{2, 1, 1});
  CHECK(table["length"].values == std::vector<double>{3, 3, 1});
  CHECK(table["adsorbed_chains"].values[0] == 1);
}

TEST_CASE("the mean square displacement of steady motion, through the box's wall") {
  System system = empty_box();
  add_chain(system, {{1, 1, 1}, {2, 1, 1}});
  Averager averager(mean_square_displacement(system, 8));
  for (int frame = 0; frame < 40; ++frame) {
    averager.add({system, 0.5 * frame});
    for (Vec3& position : system.positions) position += {3, 0, 4};
  }
  CHECK(value_at(averager.results(), "msd", "time", 2) == Approx(400));
  CHECK(value_at(averager.results(), "msd_normal", "time", 4) == Approx(1024));
}

TEST_CASE("g(r) counts a cubic lattice's shells, and is one for a gas") {
  System lattice = empty_box();
  lattice.box.periodic[2] = true;
  System gas = lattice;
  for (int k = 0; k < 1000; ++k) {
    const std::array<int, 3> cell{k % 10, k / 10 % 10, k / 100};
    lattice.add_site(0, {2.0 * cell[0], 2.0 * cell[1], 2.0 * cell[2]});
  }
  const Table shells = analysed(radial_distribution(lattice, 0.3, 3.9), lattice);
  for (const auto& [r, count] : {std::pair{1.65, 0}, {2.25, 6}, {3.15, 18}, {3.75, 26}})
    CHECK(value_at(shells, "neighbours_within", "r", r) == Approx(count));
  Random random(3);
  for (int k = 0; k < 3000; ++k) gas.add_site(0, 20 * Vec3{random.uniform(), random.uniform(), random.uniform()});
  CHECK(value_at(analysed(radial_distribution(gas, 2, 8), gas), "g", "r", 5) == Approx(1).epsilon(0.01));
}

TEST_CASE("pressure, surface tension and the force on a substrate, from one pair") {
  System system = empty_box();
  system.add_site(0, {5, 5, 5});
  system.add_site(0, {5, 5, 6});
  ForceField forces;
  forces.cutoff = 2.5;
  for (const int type : {0, 1}) forces.set_pair(type, type, LennardJones{1, 1});
  // At r = σ the pair repels with 24 ε/σ.
  Simulation free(system, forces);
  const Table stresses = analysed(pressure(system), free.system(), &free);
  CHECK(stresses["pressure"].values.at(0) == Approx(24.0 / 3 / 8000).scale(0).epsilon(1e-5));
  CHECK(stresses["surface_tension"].values.at(0) == Approx(20.0 / 2 * 24 / 8000).scale(0).epsilon(1e-5));

  system.sites[0].type = 1;
  system.positions[1] = {5.6, 5, 5.8};
  Simulation held(system, forces);
  const Table on_substrate = analysed(substrate_forces(system), held.system(), &held);
  CHECK(on_substrate["fx"].values.at(0) == Approx(-24 * 0.6).epsilon(1e-4));
  CHECK(on_substrate["fz"].values.at(0) == Approx(-24 * 0.8).epsilon(1e-4));
  CHECK(on_substrate["friction_coefficient"].values.at(0) == Approx(0.75).epsilon(1e-4));
}

TEST_CASE("the contact angle of spherical caps, across the box's wall") {
  for (const double degrees : {60.0, 90.0, 125.0}) {
    System system = empty_box();
    system.box.hi = {80, 80, 50};
    system.add_site(1, {1, 1, 0});
    const Vec3 centre{3, 78, -22 * std::cos(degrees * std::numbers::pi / 180)};
    Random random(1);
    for (int k = 0; k < 150'000; ++k) {
      const Vec3 at = centre + 22 * std::cbrt(random.uniform()) * random.direction();
      if (at.z > 0) system.add_site(0, system.box.wrap(at));
    }
    CHECK(std::abs(analysed(contact_angle(system, 1, 2), system)["contact_angle"].values.at(0) - degrees) < 1.5);
  }
}

TEST_CASE("block errors see through correlated frames") {
  System system = empty_box();
  add_chain(system, {{0, 0, 0}, {1, 0, 0}});
  Random random(5);
  double squares = 0;
  // Each draw lasts 16 frames, so 4,096 frames hold 256 independent values, uniform from 1 to 2.
  for (int trial = 0; trial < 20; ++trial) {
    Averager averager(chain_sizes(system));
    for (int frame = 0; frame < 4096; ++frame) {
      if (frame % 16 == 0) system.positions[1].x = std::sqrt(1 + random.uniform());
      averager.add({system});
    }
    squares += std::pow(averager.results()["end_to_end2"].errors.at(0), 2);
  }
  CHECK(std::sqrt(squares / 20) == Approx(std::sqrt(1.0 / 12 / 256)).scale(0).epsilon(0.15));
}

TEST_SUITE_END();

}  // namespace cetane::test
