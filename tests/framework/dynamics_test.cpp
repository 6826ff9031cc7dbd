// Thermostats, rigid bonds, the barostat, drives and the minimiser.
#include <cetane/cetane.hpp>

#include <numbers>

#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

using Style = Thermostat::Style;
constexpr std::array canonical_styles{Style::csvr, Style::nose_hoover, Style::langevin};
const SimulationOptions one_domain{.engine = {.threads = 1, .domains = 1}};

struct Moments {
  void add(double value) { sums = {sums[0] + 1, sums[1] + value, sums[2] + value * value}; }
  double mean() const { return sums[1] / sums[0]; }
  double variance() const { return sums[2] / sums[0] - mean() * mean(); }
  std::array<double, 3> sums{};
};

Moments moments_of(Simulation& simulation, const Stage& stage, const std::function<double(Simulation&)>& quantity) {
  simulation.run({stage.steps / 10, stage.timestep, stage.controls});
  auto moments = std::make_shared<Moments>();
  simulation.observe([=](Simulation& running) { moments->add(quantity(running)); }, 20);
  simulation.run(stage);
  return *moments;
}

/// Along one axis, in reduced units.
double temperature_of(const System& system, int type, int axis) {
  Moments twice_kinetic;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (system.sites[site].type == type)
      twice_kinetic.add(system.type_of(site).mass * std::pow(system.velocities[site][axis], 2));
  }
  return twice_kinetic.mean();
}

Setup ideal_gas(std::array<int, 3> cells) {
  Setup setup = lattice_fluid(cells, 2);
  for (const int type : {0, 1}) setup.forces.set_pair(type, type, LennardJones{0, 1}, 0.5);
  setup.forces.cutoff = 0.5;
  return setup;
}

Setup small_alkanes(Recipe::Kind kind) {
  Preset trappe = load_preset({"trappe-ua"}, Units::real());
  trappe.forces.cutoff = 8;
  Recipe recipe{.kind = kind, .preset = trappe, .chains = {{alkane(7), {}, 40}}, .temperature = 300};
  if (kind != Recipe::Kind::melt) recipe.substrate = Substrate{.cells = {{5, 5}}, .layers = 2};
  return build(recipe);
}

}  // namespace

TEST_SUITE_BEGIN("slow statistics");

TEST_CASE("canonical thermostats give the kinetic energy its mean and its variance") {
  const Setup fluid = lattice_fluid({5, 5, 5});
  for (const Style style : canonical_styles) {
    CAPTURE(static_cast<int>(style));
    Simulation simulation(fluid.system, fluid.forces, one_domain);
    const Moments kinetic = moments_of(simulation, {80'000, 0.004, {thermostat({style, 1.5, 0.1})}},
                                       [](Simulation& running) { return running.thermo().kinetic; });
    const double freedom = style == Style::langevin ? 375 : 372;
    CHECK(simulation.degrees_of_freedom() == freedom);
    // Some 2,000 independent samples: 0.16% and 3.2% are one standard error.
    CHECK(kinetic.mean() == doctest::Approx(freedom * 1.5 / 2).epsilon(0.005));
    CHECK(kinetic.variance() == doctest::Approx(freedom * 1.5 * 1.5 / 2).epsilon(0.1));
  }
}

TEST_CASE("the barostat gives an ideal gas its volume and the variance of that") {
  const Setup gas = ideal_gas({4, 4, 4});
  Simulation simulation(gas.system, gas.forces, one_domain);
  const Stage stage{200'000, 0.01, {thermostat({Style::langevin, 1, 0.3}), barostat({0.125, 1.5, 8})}};
  const Moments volume = moments_of(simulation, stage, [](Simulation& running) { return running.box().volume(); });
  // The volume follows a gamma distribution of shape N + 1 and scale kT / P.
  CHECK(volume.mean() == doctest::Approx(65 * 8).epsilon(0.015));
  CHECK(volume.variance() == doctest::Approx(65 * 64).epsilon(0.15));
}

TEST_CASE("the barostat's compressibility changes no distribution") {
  const Setup gas = ideal_gas({4, 4, 4});
  Simulation simulation(gas.system, gas.forces, one_domain);
  const Stage stage{60'000, 0.01, {thermostat({Style::langevin, 1, 0.3}), barostat({0.125, 1.5, 8000})}};
  const Moments volume = moments_of(simulation, stage, [](Simulation& running) { return running.box().volume(); });
  CHECK(volume.mean() == doctest::Approx(65 * 8).epsilon(0.015));
  CHECK(volume.variance() == doctest::Approx(65 * 64).epsilon(0.15));
}

TEST_CASE("under a barostat, tethered sites add nothing to a gas's pressure, and a tip takes up room") {
  Setup gas = ideal_gas({4, 4, 4});
  const Stage stage{100'000, 0.01, {thermostat({Style::langevin, 1, 0.3}), barostat({0.125, 0.5, 8})}};
  const auto mean_volume = [&] {
    Simulation simulation(gas.system, gas.forces, one_domain);
    return moments_of(simulation, stage, [](Simulation& running) { return running.box().volume(); }).mean();
  };
  gas.forces.external = {tethers(gas.system, {1}, 20)};
  const auto free = static_cast<double>(std::ranges::count(gas.system.sites, 0, &Site::type));
  CHECK(mean_volume() == doctest::Approx((free + 1) * 8).epsilon(0.03));
  // It keeps sites out to where its energy is about kT.
  gas.forces.external = {tip({.centre = gas.system.box.lo, .radius = 3, .stiffness = 30})};
  const double kept_out = 4 * std::numbers::pi / 3 * std::pow(3 - std::tgamma(4.0 / 3) * std::cbrt(3.0 / 30), 3);
  CHECK(mean_volume() == doctest::Approx(65 * 8 + kept_out).epsilon(0.03));
}

TEST_CASE("a load on the upper plate is carried by the fluid") {
  const Setup slit = small_alkanes(Recipe::Kind::slit);
  Simulation simulation(slit.system, slit.forces, one_domain);
  const auto forces = std::make_shared<Averager>(substrate_forces(slit.system), 4000);
  simulation.observe(forces, 10);
  const ControlPtr press = drive({.types = {type_named(slit.system, "Au-top")}, .load = 3000});
  // Langevin's kicks would add up to a force of their own, of 6% of the load.
  simulation.run({16'000, 4, {thermostat({Style::csvr, 300, 200}), press}});
  const Table::Column stress = forces->results()["normal_stress"];
  REQUIRE(stress.size() == 2);
  for (const double value : stress.values) CHECK(std::abs(value) == doctest::Approx(3000).epsilon(0.05));
}

TEST_SUITE_END();
TEST_SUITE_BEGIN("dynamics");

TEST_CASE("rescaling follows a ramp exactly") {
  const Setup fluid = lattice_fluid({5, 5, 5});
  Simulation simulation(fluid.system, fluid.forces);
  std::vector<double> seen;
  simulation.observe([&](Simulation& running) { seen.push_back(running.thermo().temperature); }, 50);
  simulation.run({100, 0.004, {thermostat({Style::rescale, 1, 0.04, 2})}});
  REQUIRE(seen.size() == 3);
  CHECK(seen[1] == doctest::Approx(1.5).epsilon(1e-9));
  CHECK(seen[2] == doctest::Approx(2).epsilon(1e-9));
}

TEST_CASE("a thermostat acts on its types and axes alone") {
  const Setup gas = ideal_gas({10, 10, 10});
  for (const Style style : {Style::rescale, Style::csvr, Style::langevin}) {
    Simulation simulation(gas.system, gas.forces);
    simulation.run({300, 0.01, {thermostat({style, 4, 0.1, {}, {0}, {false, true, false}})}});
    const System& after = simulation.system();
    CHECK(temperature_of(after, 0, 1) == doctest::Approx(4).epsilon(0.2));
    CHECK(temperature_of(after, 0, 0) == temperature_of(gas.system, 0, 0));
    CHECK(temperature_of(after, 1, 1) == temperature_of(gas.system, 1, 1));
  }
}

TEST_CASE("rigid bonds keep their length and the energy, in chains and in branches") {
  Setup branched = lattice_fluid({6, 6, 6});
  join(branched.system, {{0, 1}, {1, 2}, {1, 10}, {10, 9}, {2, 9}, {20, 21}}, false);
  for (Setup setup : {lattice_chains({6, 6, 6}, {2, 9, 17}), branched}) {
    setup.forces.bonds = {BondType::harmonic(100, 1.1), BondType::harmonic(100, 1.1)};
    setup.forces.rigid_bonds = true;
    setup.forces.truncation = Truncation::force_shift;
    setup.system.torsions.clear();
    Simulation simulation(setup.system, setup.forces);
    simulation.run({10, 0.001});
    const Thermo before = simulation.thermo();
    simulation.run({600, 0.002});
    CHECK(std::abs(simulation.thermo().total() - before.total()) < 2e-3 * before.kinetic);
    const System& after = simulation.system();
    CHECK(simulation.degrees_of_freedom() == static_cast<double>(3 * after.size() - 3 - after.bonds.size()));
    for (const Bond& bond : after.bonds) {
      const Vec3 along = after.positions[bond.sites[0]] - after.positions[bond.sites[1]];
      CHECK(norm(along) == doctest::Approx(1.1).epsilon(1e-6));
      CHECK(std::abs(dot(along, after.velocities[bond.sites[0]] - after.velocities[bond.sites[1]])) < 1e-5);
    }
  }
}

TEST_CASE("the minimiser finds the bottom of the well") {
  Setup pair = lattice_fluid({6, 6, 6});
  pair.system = subset(pair.system, [&] {
    std::vector<bool> first_two(pair.system.size());
    first_two[0] = first_two[1] = true;
    return first_two;
  }());
  for (Site& site : pair.system.sites) site.type = 0;
  Simulation simulation(pair.system, pair.forces, {.precision = Precision::full});
  simulation.minimise({.iterations = 2000, .force = 1e-5});
  const System& after = simulation.system();
  CHECK(norm(after.positions[0] - after.positions[1]) == doctest::Approx(0.95 * std::pow(2, 1.0 / 6)).epsilon(1e-5));
  CHECK(after.velocities == pair.system.velocities);
  CHECK(simulation.step() == 0);
}

TEST_CASE("drives, body forces, strain and the stadium do what they say") {
  Setup gas = ideal_gas({8, 8, 1});
  const auto after = [&](const ControlPtr& control) {
    Simulation simulation(gas.system, gas.forces);
    simulation.run({100, 0.01, {control}});
    return simulation.system();
  };
  CHECK(after(strain({0.1, 0, 0})).box.edges().x == doctest::Approx(16 * 1.1));

  const System pushed = after(body_force({3, 0, 0}, {1}));
  const System damped = after(stadium({7, 9, 1000, 4, 5, 0.01}));
  for (SiteIndex site = 0; site < pushed.size(); ++site) {
    const Vec3 first = gas.system.velocities[site];
    CHECK(pushed.velocities[site].x - first.x == doctest::Approx(pushed.sites[site].type == 1 ? 3 / 1.7 : 0));
    const double y = gas.system.positions[site].y;
    if (y > 8 && y < 10) CHECK(damped.velocities[site] == first);
    if (y > 14 && y < 16) CHECK(norm(damped.velocities[site]) == doctest::Approx(norm(first) * std::exp(-5)));
  }

  gas.system.types[1].frozen = true;
  const System driven = after(drive({.types = {1}, .velocity = {0.5, 0, 0}}));
  for (SiteIndex site = 0; site < driven.size(); ++site) {
    if (driven.sites[site].type == 1)
      CHECK(norm(driven.positions[site] - gas.system.positions[site] - Vec3{0.5, 0, 0}) < 1e-9);
  }
}

TEST_CASE("between two plates in a periodic box, a load and a barostat both press on the liquid") {
  // The floor is at 1, the gas from 3 to 7, and the plate at 17 or at 9: the shorter way, or the wider gap, is empty.
  const auto slit = [](double plate) {
    Setup setup = ideal_gas({3, 3, 3});
    setup.system.box = {{0, 0, 0}, {6, 6, 20}};
    for (Vec3& position : setup.system.positions) position.z += 2;
    thermalise(setup.system, 1e-6, 1);
    setup.system.types.insert(setup.system.types.end(), 2, {1, "", true});
    for (const int type : {2, 3}) {
      setup.forces.set_pair(type, type, LennardJones{0, 1});
      setup.system.add_site(type, {1, 1, type == 2 ? 1 : plate});
    }
    return Simulation(setup.system, setup.forces);
  };
  Simulation loaded = slit(17);
  loaded.run({20, 0.01, {drive({.types = {3}, .load = 1})}});
  CHECK(loaded.system().positions.back().z < 16.9);
  Simulation squeezed = slit(9);
  squeezed.run({20, 0.01, {barostat({.pressure = 1, .time = 1, .axes = {false, false, true}})}});
  const System& after = squeezed.system();
  const double gap = after.box.wrap(after.positions.back()).z - after.box.wrap(after.positions[27]).z;
  CHECK(after.box.edges().z < 19.9);
  CHECK(after.box.edges().z - gap == doctest::Approx(12));
}

TEST_CASE("tethers follow a strain, but not a box that was given more room; and what they hold has not evaporated") {
  Setup gas = ideal_gas({4, 4, 4});
  thermalise(gas.system, 0, 1);
  gas.system.box.periodic[2] = false;
  gas.system.positions.back().z += 50;
  gas.forces.external = {tethers(gas.system, {}, 5)};
  gas.system.box.hi.z += 10;
  Simulation simulation(gas.system, gas.forces);
  simulation.run({50, 0.01, {strain({0.2, 0, 0})}});
  CHECK(simulation.energies().external < 1e-20);
  CHECK(simulation.evaporation().molecules == 0);
}

TEST_CASE("a moving tip pushes with the force of its formula") {
  const auto sphere = tip({.centre = {0, 0, 5}, .radius = 2, .stiffness = 10, .velocity = {0, 0, -1}, .stop_time = 3});
  const Box box{{-9, -9, -9}, {9, 9, 9}};
  CHECK(sphere->on({{0, 0, 0.5}, 0, 0, 1}, box, 0).force == Vec3{});
  for (const double time : {3.0, 7.0}) {
    CHECK(sphere->on({{0, 0, 0.5}, 0, 0, 1}, box, time).force.z == doctest::Approx(-2.5));
    CHECK(sphere->on({{0, 0, 0.5}, 0, 0, 1}, box, time).energy == doctest::Approx(10 * 0.125 / 3));
  }
}

TEST_CASE("a barostat along an open axis is refused") {
  Setup fluid = lattice_fluid({5, 5, 5});
  fluid.system.box.periodic[2] = false;
  Simulation simulation(fluid.system, fluid.forces);
  CHECK_MENTIONS(failure_of([&] { simulation.check({10, 0.004, {barostat({1, 1})}}); }), "open");
}

TEST_CASE("every control keeps the same bits under any engine settings") {
  const Setup melt = small_alkanes(Recipe::Kind::melt);
  const Setup slit = small_alkanes(Recipe::Kind::slit);
  const ControlPtr shear = drive({{type_named(slit.system, "Au-top")}, {0.002, 0, 0}, 2000});
  const std::vector<std::pair<const Setup*, std::vector<ControlPtr>>> cases{
      {&melt, {thermostat({Style::csvr, 300, 200, 400}), barostat({500, 1000})}},
      {&melt, {thermostat({Style::nose_hoover, 300, 200}), strain({1e-4, 0, -5e-5})}},
      {&melt, {thermostat({Style::rescale, 300, 40}), stadium({10, 10, 6, 6, 0.01})}},
      {&slit, {thermostat({Style::langevin, 300, 200}), shear, body_force({0.01, 0, 0})}}};
  for (const auto& [setup, controls] : cases) {
    const auto bytes = [&, &setup = setup, &controls = controls](const EngineSettings& engine) {
      Simulation simulation(setup->system, setup->forces, {.engine = engine});
      simulation.minimise({.iterations = 8});
      simulation.run({70, 4, controls});
      return state_bytes(simulation);
    };
    const std::string plain = bytes({.threads = 1, .domains = 1, .search = Search::all_pairs, .simd = Simd::scalar});
    CHECK((bytes({}) == plain));
    CHECK((bytes({3, 7, voronoi(), Balance::time, Sync::neighbour, Search::tiles, 0.4}) == plain));
    CHECK((bytes({2, 4, bricks(), Balance::none, Sync::fork, Search::verlet, 1.5, false}) == plain));
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
