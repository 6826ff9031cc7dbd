// No speed setting changes a bit of the result.
#include <rapidcheck.h>

#include "cetane/decompositions.hpp"
#include "cetane/random.hpp"
#include "cetane/thermostats.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

int draw(int least, int most) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1)); }
bool toss() { return draw(0, 1) == 1; }

/// Cubes dealt out at random: domains that are neither convex nor in one piece.
Decomposition scattered(int domains, double edge, std::uint64_t seed) {
  return {"scattered", domains, [=](Vec3 at) {
            const auto cube = static_cast<std::int64_t>(std::floor(at.x / edge) + 1009 * std::floor(at.y / edge) +
                                                        1e6 * std::floor(at.z / edge));
            return static_cast<int>(Random(seed, cube).below(domains));
          }};
}

EngineSettings draw_engine() {
  const std::vector<Decomposition> known = built_in_decompositions();
  const std::vector<Simd> levels = available_simd();
  EngineSettings engine{.threads = draw(1, 5),
                        .domains = draw(1, 14),
                        .balance = static_cast<Balance>(draw(0, 2)),
                        .sync = static_cast<Sync>(draw(0, 2)),
                        .search = toss() ? Search::tiles : static_cast<Search>(draw(0, 4)),
                        .newton = toss(),
                        .simd = levels[draw(0, static_cast<int>(levels.size()) - 1)]};
  const auto shape = static_cast<std::size_t>(draw(0, 7));
  engine.decomposition =
      shape < known.size() ? known[shape] : scattered(*engine.domains, 0.5 * draw(1, 8), draw(0, 999));
  if (toss()) engine.skin = 0.1 * draw(0, 20);
  if (toss()) engine.culling = {toss(), toss(), toss(), toss()};
  return engine;
}

Setup draw_system() {
  const bool plane = draw(0, 5) == 0;
  Setup setup = lattice_chains({draw(5, 16), draw(5, 7), plane ? 1 : draw(5, 6)}, {draw(1, 3), draw(1, 40), draw(1, 9)},
                               draw(1, 999));
  setup.system.box.periodic = {draw(0, 3) > 0, draw(0, 3) > 0, toss()};
  setup.system.types[1].frozen = draw(0, 2) == 0;
  setup.forces.truncation = static_cast<Truncation>(draw(0, 4));
  setup.forces.special = {0, 0.5 * draw(0, 2), 0.5 * draw(0, 2)};
  thermalise(setup.system, draw(1, 4), 5);
  return setup;
}

std::vector<ControlPtr> draw_controls() {
  if (toss()) return {};
  return {thermostat({static_cast<Thermostat::Style>(draw(0, 3)), 1.5, 0.05 * draw(1, 10)})};
}

}  // namespace

TEST_SUITE_BEGIN("same bits");

TEST_CASE("any system gives the same bytes under any engine settings, changed in mid-run") {
  const auto property = [] {
    const Setup setup = draw_system();
    const Stage stage{draw(30, 110), 0.002, draw_controls()};
    const Precision precision = draw(0, 3) == 0 ? Precision::full : Precision::mixed;
    const std::string wanted = bytes_after(
        setup, stage,
        {.precision = precision, .engine = {.threads = 1, .domains = 1, .search = Search::culling, .skin = 0}});

    Simulation simulation(setup.system, setup.forces, {.precision = precision, .engine = draw_engine()});
    const EngineSettings later = draw_engine();
    const int change_at = draw(1, 110);
    simulation.observe([&](Simulation& running) { running.step() > 0 ? running.set_engine(later) : void(); },
                       change_at);
    simulation.observe([](Simulation& running) { running.thermo(); }, draw(7, 200));
    simulation.run(stage);
    RC_ASSERT_FALSE(state_bytes(simulation).compare(wanted));
  };
  CHECK(rc::check(property));
}

TEST_CASE("the comparison fails when one pair is dropped") {
  Setup setup = lattice_fluid({6, 6, 6});
  const Stage stage{1, 0.002};
  // A bond of no strength changes nothing but that its pair is left out.
  setup.forces.bonds = {BondType::harmonic(0, 1)};
  const std::string whole = bytes_after(setup, stage);
  setup.system.bonds = {{0, {0, 2}}};
  CHECK((bytes_after(setup, stage).substr(0, 216 * sizeof(Vec3)) != whole.substr(0, 216 * sizeof(Vec3))));
  setup.forces.special = {1, 1, 1};
  CHECK((bytes_after(setup, stage).substr(0, 432 * sizeof(Vec3)) == whole.substr(0, 432 * sizeof(Vec3))));
}

TEST_CASE("a list that expires before its forecast is replayed") {
  // At rest, until a sudden push that no speed foretold.
  struct Jolt final : ExternalForce {
    Effect on(const Target& site, const Box& /*box*/, double time) const override {
      return {0, {time > 0.05 && time < 0.06 && site.index == 3 ? 4000.0 : 0.0, 0, 0}};
    }
  };
  Setup setup = lattice_fluid({24, 5, 5}, 1.6);
  thermalise(setup.system, 0, 1);
  setup.forces.external = {std::make_shared<Jolt>()};
  const Stage stage{80, 0.002};
  Simulation simulation(
      setup.system, setup.forces,
      {.engine = {.threads = 3, .domains = 8, .decomposition = slabs(), .sync = Sync::neighbour, .skin = 0.4}});
  simulation.run(stage);
  CHECK(simulation.report().replays > 0);
  CHECK((state_bytes(simulation) == bytes_after(setup, stage, {.engine = {.domains = 1, .skin = 0}})));
}

TEST_CASE("two sites that close head on are never missed") {
  Setup setup = lattice_fluid({8, 8, 8}, 3);
  thermalise(setup.system, 0, 1);
  setup.forces.truncation = Truncation::none;
  for (const double speed : {0.7, 1.0, 1.9}) {
    setup.system.velocities[0] = {speed, 0, 0};
    setup.system.velocities[1] = {-1, 0, 0};
    const std::string wanted = bytes_after(setup, {90, 0.005}, {.engine = {.skin = 0}});
    for (const double skin : {0.1, 0.2, 0.3}) {
      CHECK((bytes_after(setup, {90, 0.005}, {.engine = {.search = Search::verlet, .skin = skin}}) == wanted));
    }
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
