#include "cetane/barostat.hpp"
#include "cetane/thermostats.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {

TEST_SUITE_BEGIN("kept lists");

TEST_CASE("a strain keeps its lists, and misses no pair that it brings into the cutoff") {
  // At rest, with the nearest pairs just outside the lists: only the box's change can use up the skin.
  Setup setup = lattice_fluid({6, 6, 6}, 3.2);
  thermalise(setup.system, 0, 1);
  const Stage stage{150, 0.001, {strain({-1.8, 0.5, 0})}};
  const std::string wanted = bytes_after(setup, stage, {.engine = {.search = Search::all_pairs, .skin = 0}});
  for (const Search search : {Search::tiles, Search::verlet, Search::culling, Search::cells}) {
    Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 3, .search = search, .skin = 0.3}});
    simulation.run(stage);
    CHECK(simulation.report().rebuilds < 10);
    CHECK(simulation.energies().pair < -0.5);
    CHECK((state_bytes(simulation) == wanted));
  }
}

TEST_CASE("small displacements keep the lists, and a large one does not") {
  const Setup setup = lattice_fluid({8, 6, 6});
  Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 3, .skin = 0.4}});
  const auto rebuilds_after = [&](double distance) {
    simulation.displace(simulation.box(), [distance](const Sites& sites) {
      for (std::size_t i = 0; i < sites.size; ++i) sites.positions[0][i] += sites.index(i) == 5 ? distance : 0;
    });
    CHECK((simulation.forces() == Simulation(simulation.system(), setup.forces).forces()));
    return simulation.report().rebuilds;
  };
  CHECK(rebuilds_after(0.1) == 0);
  CHECK(rebuilds_after(-0.2) == 0);
  CHECK(rebuilds_after(3.9) == 1);
}

TEST_CASE("a liquid is seldom sorted anew, a vapour whose blocks outgrow their limit is, and the bits are the same") {
  for (const double spacing : {1.1, 4.0}) {
    const int across = spacing > 2 ? 8 : 16;  // in a small box, even the blocks of a liquid reach their limit
    Setup setup = lattice_fluid({across, across, across}, spacing);
    if (spacing > 2) {
      thermalise(setup.system, 400, 1);
      for (const auto& [a, b] : {std::pair{0, 0}, {0, 1}, {1, 1}}) setup.forces.set_pair(a, b, soft(1, 1));
    }
    const Stage stage{400, 0.003};
    Simulation simulation(setup.system, setup.forces, {.engine = {.threads = 1, .domains = 1, .skin = 0.15}});
    simulation.reset_report(true);
    simulation.run(stage);
    const EngineReport report = simulation.report();
    const auto tasks = [&](TaskRecord::Kind kind) { return std::ranges::count(report.tasks, kind, &TaskRecord::kind); };
    const auto refits = tasks(TaskRecord::Kind::settle) - tasks(TaskRecord::Kind::emigrate);
    const auto failed_refits = tasks(TaskRecord::Kind::settle) - tasks(TaskRecord::Kind::plan);
    INFO(spacing, ": ", refits, " refits and ", failed_refits, " failures in ", report.rebuilds, " rebuilds");
    CHECK((spacing > 2 ? failed_refits > 0 : 2 * refits > report.rebuilds));
    CHECK((state_bytes(simulation) == bytes_after(setup, stage, {.engine = {.search = Search::cells, .skin = 0}})));
  }
}

TEST_CASE("the minimiser keeps its lists") {
  const Setup setup = lattice_fluid({8, 6, 6});
  Simulation simulation(setup.system, setup.forces);
  simulation.minimise({.iterations = 100, .force = 0});
  const MinimisationResult result = simulation.last_minimisation().value_or(MinimisationResult{});
  CHECK(result.iterations == 100);
  CHECK(result.rebuilds > 0);
  CHECK(result.rebuilds < 20);
}

TEST_CASE("a thermostat leaves neighbour synchronisation few barriers") {
  const Setup setup = film();
  const auto barriers_a_step = [&](Sync sync) {
    Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 4, .sync = sync, .skin = 1.4}});
    simulation.run({300, 2, {thermostat({Thermostat::Style::csvr, 300, 500})}});
    return static_cast<double>(simulation.report().barriers) / 300;
  };
  CHECK(barriers_a_step(Sync::neighbour) < 0.5);
  CHECK(barriers_a_step(Sync::barrier) > 2);
}

TEST_CASE("new settings take effect at the next step under every synchronisation") {
  const Setup setup = lattice_fluid({8, 6, 6});
  for (const Sync sync : {Sync::barrier, Sync::neighbour}) {
    Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 2, .sync = sync, .skin = 1}});
    simulation.run({3, 0.001});
    simulation.set_engine({.domains = 5, .sync = sync});
    simulation.run({2, 0.001});
    CHECK(simulation.report().choice.domains == 5);
  }
}

TEST_CASE("a thermostat's tally outlasts a change of the domains") {
  struct Rearranges final : Control {
    void act(Simulation& simulation, const Clock& clock, std::vector<double>& /*memory*/) const override {
      simulation.set_engine({.domains = static_cast<int>(1 + clock.step % 4)});
      simulation.count_pairs();
    }
    Traits traits(Simulation& /*simulation*/, double /*timestep*/) const override { return {}; }
  };
  const Setup setup = lattice_fluid({8, 6, 6});
  const ControlPtr bath = thermostat({Thermostat::Style::nose_hoover, 2, 0.02});
  CHECK((bytes_after(setup, {12, 0.002, {std::make_shared<Rearranges>(), bath}}) ==
         bytes_after(setup, {12, 0.002, {bath}})));
}

TEST_CASE("a visit that is put off is done before anyone looks") {
  const Setup setup = lattice_fluid({6, 6, 6});
  const auto halve = [](const Sites& sites) {
    for (std::size_t i = 0; i < sites.size; ++i) sites.set_velocity(i, sites.velocity(i) / 2);
  };
  Simulation simulation(setup.system, setup.forces, {.engine = {.domains = 3}});
  const double kinetic = simulation.thermo().kinetic;
  simulation.visit_soon(halve);
  CHECK(simulation.thermo().kinetic == doctest::Approx(kinetic / 4));
}

TEST_SUITE_END();

}  // namespace cetane::test
