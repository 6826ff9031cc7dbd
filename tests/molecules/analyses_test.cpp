// Each analysis on a configuration whose answer is known.
#include <cetane/cetane.hpp>
#include <numeric>

#include "tests/molecules/analysed_systems.hpp"

namespace cetane::test {
namespace {

using doctest::Approx;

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
    const System system = spherical_cap(degrees, 150'000);
    const Table table = analysed(contact_angle(system, 1, 2), system);
    CHECK(std::abs(table["contact_angle"].values.at(0) - degrees) < 1.5);
    CHECK(notes_of(table).find("droplet") == std::string::npos);
  }
}

TEST_CASE("a droplet hangs from a substrate, or sits on a wall, at the same angle") {
  System system = spherical_cap(110, 20'000);
  const double angle = analysed(contact_angle(system, 1, 2), system)["contact_angle"].values.at(0);
  for (Vec3& position : system.positions) position.z = -position.z;
  CHECK(analysed(contact_angle(system, 1, 2), system)["contact_angle"].values.at(0) == Approx(angle));

  std::vector<bool> liquid(system.size(), true);
  liquid[0] = false;
  system = subset(system, liquid);
  ForceField forces;
  forces.external = {std::make_shared<Wall>(Wall::Parameters{.upper = true, .epsilon = 1, .sigma = 1, .cutoff = 3})};
  const Table table = analysed(contact_angle(system, 1, 2, {}, forces), system);
  CHECK(table["contact_angle"].values.at(0) == Approx(angle));
  CHECK_MENTIONS(notes_of(table), "from the wall at z = 0");
}

TEST_CASE("a film, a ridge, a flat layer and a bridge are no droplets") {
  const auto notes_on = [](const std::function<bool(Vec3)>& is_inside) {
    System system = empty_box();
    system.add_site(1, {1, 1, 0});
    Random random(2);
    for (int k = 0; k < 60'000; ++k) {
      const Vec3 at = 20 * Vec3{random.uniform(), random.uniform(), random.uniform()};
      if (is_inside(at - Vec3{10, 10, 0})) system.add_site(0, at);
    }
    const Table table = analysed(contact_angle(system, 0.5, 2), system);
    for (const Table::Column& column : table.columns) CHECK(std::isnan(column.values.at(0)));
    CHECK_MENTIONS(notes_of(table), "there is no droplet");
    return notes_of(table);
  };
  CHECK_MENTIONS(notes_on([](Vec3 at) { return at.z < 9; }), "spans the box");
  CHECK_MENTIONS(notes_on([](Vec3 at) { return norm({at.x, 0, at.z}) < 6; }), "spans the box");
  CHECK_MENTIONS(notes_on([](Vec3 at) { return at.z < 1.5 && norm(at) < 8; }), "spread flat");
  CHECK_MENTIONS(notes_on([](Vec3 at) { return at.z < 12 && norm({at.x, at.y, 0}) < 6; }), "bridges");
}

TEST_CASE("the ends of a branched molecule are those of its longest paths, and a ring has none") {
  System system = empty_box();
  // A backbone of six, with a side site on its third; the side site comes last.
  for (const Vec3 at : {Vec3{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}, {4, 0, 0}, {5, 0, 0}, {2, 1, 0}})
    system.add_site(0, at);
  join(system, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {2, 6}});
  // A star whose three ends are 2, √10 and √10 apart.
  for (const Vec3 at : {Vec3{5, 5, 5}, {4, 5, 5}, {6, 5, 5}, {5, 8, 5}}) system.add_site(0, at);
  join(system, {{7, 8}, {7, 9}, {7, 10}});
  for (const Vec3 at : {Vec3{9, 9, 9}, {9, 10, 9}, {10, 9, 9}}) system.add_site(0, at);
  system.bonds.insert(system.bonds.end(), {{0, {11, 12}}, {0, {12, 13}}, {0, {13, 11}}});
  const Table table = analysed(chain_sizes(system), system);
  CHECK(value_at(table, "end_to_end2", "sites", 7) == Approx(25));
  CHECK(value_at(table, "end_to_end2", "sites", 4) == Approx(8));
  CHECK(std::isnan(value_at(table, "end_to_end2", "sites", 3)));
  CHECK(value_at(table, "rg2", "sites", 3) == Approx(4.0 / 9));
  CHECK_MENTIONS(notes_of(table), "with a ring (1 of 3)");
}

TEST_CASE("a molecule that closes through the box has no size") {
  System system = empty_box();
  add_chain(system, {{0, 1, 1}, {5, 1, 1}, {10, 1, 1}, {15, 1, 1}});
  system.bonds.push_back({0, {3, 0}});
  add_chain(system, {{0, 5, 1}, {1, 5, 1}, {2, 5, 1}, {3, 5, 1}});
  const Table table = analysed(chain_sizes(system), system);
  CHECK(table["chains"].values.at(0) == 1);
  CHECK(table["rg2"].values.at(0) == Approx(1.25));
  CHECK_MENTIONS(notes_of(table), "through the box");
}

TEST_CASE("a ring has loops and no tails, and a side chain is one tail") {
  System system = empty_box();
  system.add_site(1, {1, 1, 0});
  for (const double z : {3, 1, 1, 3, 3, 1, 1, 1, 3, 3}) system.add_site(0, {1, 1, z});
  join(system, {{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 1}, {6, 7}, {7, 8}, {7, 9}, {9, 10}});
  const Table table = analysed(adsorption(system, 1.5), system);
  CHECK(table["per_adsorbed_chain"].values == std::vector<double>{1, 0.5, 0.5});
  CHECK(table["length"].values == std::vector<double>{2.5, 3, 2});
}

TEST_CASE("chains adsorb on both sides of a slab, and an anchor is no surface") {
  System system = empty_box();
  for (const double z : {9, 10, 11}) system.add_site(1, {1, 1, z});
  add_chain(system, {{1, 1, 8}, {2, 1, 8}});
  add_chain(system, {{1, 1, 12}, {1, 1, 13}, {1, 1, 14}});
  system.sites[5].type = 1;
  add_chain(system, {{5, 5, 13}, {5, 6, 13}});
  const Table table = analysed(adsorption(system, 1.5), system);
  CHECK(table["adsorbed_chains"].values.at(0) == 2);
  CHECK(table["length"].values.at(0) == 1.5);
  CHECK(notes_of(table).find("not flat") == std::string::npos);
  add_chain(system, {{9, 9, 10}, {9, 9, 11}});
  CHECK_MENTIONS(notes_of(analysed(adsorption(system, 1.5), system)), "not flat");
}

TEST_CASE("a profile adds up to the mass as the sites spread, and says what went further") {
  System system = empty_box();
  for (int k = 0; k < 10; ++k) system.add_site(0, {1, 1, 5.1});
  Averager averager(profile(system, 0.5));
  const auto mass_of = [](const Table& table) {
    return std::accumulate(table["density"].values.begin(), table["density"].values.end(), 0.0) * 0.5 * 20 * 20;
  };
  for (const double z : {5.1, 30.1, -7.1, 5.1}) {
    system.positions[0].z = z;
    averager.add({system});
  }
  Table table = averager.results();
  CHECK(mass_of(table) == Approx(20));
  CHECK(table["z"].values.front() == -7.25);
  CHECK(table["z"].values.back() == 30.25);
  CHECK(value_at(table, "density", "z", -7.25) == Approx(2.0 / 4 / 200));
  CHECK(notes_of(table).find("of the mass") == std::string::npos);

  system.positions[0].z = 1e15;
  averager.add({system});
  table = averager.results();
  CHECK(mass_of(table) == Approx(20 * 0.98));
  CHECK(table["z"].values.front() == -7.25);
  CHECK(table["z"].values.back() == 30.25);
  CHECK_MENTIONS(notes_of(table), "2% of the mass lay above z = 148,");
}

TEST_CASE("vapour costs a profile little, and has no say in whether the run was too short") {
  System system = empty_box();
  for (int k = 0; k < 200; ++k) system.add_site(0, {1, 1, 5.1});
  Averager quiet(profile(system, 0.1));
  Averager boiling(profile(system, 0.1));
  for (int frame = 0; frame < 128; ++frame) quiet.add({system});
  for (int frame = 0; frame < 128; ++frame) {
    system.positions[0].z = 21 + frame;
    system.positions[1].z = frame < 64 ? -30 : -40;
    boiling.add({system});
  }
  CHECK(boiling.save().size() < 3 * quiet.save().size());
  const Table table = boiling.results();
  CHECK(notes_of(table).find("too short") == std::string::npos);
  CHECK(table["density"].errors.front() > 0);
  CHECK(table["density"].too_short.front());
}

TEST_CASE("in a plane, the order is 0 where there is none, also in sums of format 1") {
  System system = empty_box();
  system.box.dimensions = 2;
  for (const Vec3 way : {Vec3{1, 0, 0}, {0, 1, 0}})
    add_chain(system, {Vec3{5, 5, 0} - way, {5, 5, 0}, Vec3{5, 5, 0} + way});
  add_chain(system, {{1, 15, 0}, {2, 15, 0}, {3, 15, 0}});
  const Table table = analysed(profile(system, 10), system);
  CHECK(table["order"].values == std::vector<double>{0, -1});
  CHECK_MENTIONS(notes_of(table), "2 cos²θ − 1");

  Averager resumed(profile(system, 10));
  resumed.restore({1,    1,  0,                                 // one frame
                   0.06, 12, 12, 0, 0, 0, 0, 0.5,  2, 0, 0,     // P₂ of 1 and −0.5
                   0.03, 6,  6,  0, 0, 0, 0, -0.5, 1, 0, 0,     //
                   0,    0,  0,  0, 0, 0, 0, 0,    0, 0, 10});  // nothing outside
  CHECK(resumed.results()["order"].values == std::vector<double>{0, -1});
}

TEST_CASE("scaling the box moves a profile's heights with it, keeps its mass, and displaces nothing") {
  System system = empty_box();
  system.box.periodic[2] = true;
  system.add_site(0, {101, -58, 47});
  Averager layers(profile(system, 10));
  Averager moved(mean_square_displacement(system, 1));
  for (int frame = 0; frame < 2; ++frame) {
    layers.add({system});
    moved.add({system, 1.0 * frame});
    for (Vec3* point : {&system.box.lo, &system.box.hi, system.positions.data()}) point->z = 2 * point->z - 6;
  }
  const Table table = layers.results();
  CHECK(table["z"].values == std::vector<double>{4.5, 19.5});
  CHECK(table["density"].values.at(0) * 15 * 20 * 20 == Approx(2));
  CHECK(moved.results()["msd"].values.at(0) == Approx(0));
  moved.add({system, 5});
  CHECK_MENTIONS(notes_of(moved.results()), "not evenly spaced");
}

TEST_CASE("g(r) of a gas stays one when the box shrinks to under twice its range") {
  System gas = empty_box();
  gas.box.periodic[2] = true;
  Random random(3);
  for (int k = 0; k < 1000; ++k) gas.add_site(0, 14 * Vec3{random.uniform(), random.uniform(), random.uniform()});
  const AnalysisPtr pairs = radial_distribution(gas, 2, 10);
  gas.box.hi = {14, 14, 14};
  CHECK(value_at(analysed(pairs, gas), "g", "r", 9) == Approx(1).epsilon(0.01));
  gas.box = empty_box().box;
  CHECK_MENTIONS(notes_of(analysed(radial_distribution(gas, 2, 6), gas)), "z is open");
}

TEST_CASE("a surface tension says when there is no flat surface") {
  Setup fluid = lattice_fluid({7, 7, 7});
  const auto notes_in = [&](Vec3 room) {
    System system = fluid.system;
    system.box.hi += room;
    Simulation simulation(system, fluid.forces, {.engine = {.threads = 1}});
    return notes_of(analysed(pressure(system), simulation.system(), &simulation));
  };
  CHECK_MENTIONS(notes_in({}), "there is no surface across z");
  CHECK_MENTIONS(notes_in({6, 0, 6}), "there is no flat surface across z");
  CHECK(notes_in({0, 0, 4}).find("surface") == std::string::npos);
  fluid.system.box.periodic[2] = false;
  for (const double height : {8.3, 15.0}) {
    fluid.forces.external = {std::make_shared<Wall>(Wall::Parameters{Wall::Style::lj93, 2, true, height, 1, 1, 1})};
    CHECK((notes_in({}).find("not that of a free surface") != std::string::npos) == (height < 9));
  }
  fluid.system.types[1].frozen = true;
  CHECK_MENTIONS(notes_in({0, 0, 4}), "not that of a free surface");
}

TEST_SUITE_END();

}  // namespace cetane::test
