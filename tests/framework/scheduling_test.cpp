#include <atomic>
#include <chrono>
#include <thread>

#include "cetane/decompositions.hpp"
#include "cetane/thermostats.hpp"
#include "framework/engine/engine.hpp"
#include "framework/scheduling/scheduler.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// Holds the first site's domain in one step, and notes how far a site at the other end gets meanwhile.
struct Holdup final : ExternalForce {
  static constexpr int held_step = 5;
  static constexpr double timestep = 1e-4;

  explicit Holdup(std::chrono::milliseconds its_patience) : patience(its_patience) {}

  Effect on(const Target& site, const Box& /*box*/, double time) const override {
    const auto step = static_cast<int>(std::lround(time / timestep));
    if (site.index == 59) distant_step = step;
    if (site.index == 0 && step == held_step && lead < 0) {
      const auto deadline = std::chrono::steady_clock::now() + patience;
      while (distant_step < held_step + 2 && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
      lead = std::max(distant_step - held_step, 0);
    }
    return {};
  }

  std::chrono::milliseconds patience;
  mutable std::atomic<int> distant_step = 0, lead = -1;
};

int lead_of_distant_domain(Sync sync, std::chrono::milliseconds patience) {
  Setup setup = lattice_fluid({60, 5, 5});
  setup.system.box.periodic[0] = false;
  const auto holdup = std::make_shared<Holdup>(patience);
  setup.forces.external = {holdup};
  Simulation simulation(setup.system, setup.forces,
                        {.engine = {.threads = 3, .domains = 10, .decomposition = slabs(), .sync = sync, .skin = 0.5}});
  simulation.run({30, Holdup::timestep});
  return holdup->lead;
}

/// Whether a forces task ever ran before a ring neighbour had finished the step before. Domain 0 dawdles.
bool ring_runs_out_of_order(const Edges& edges) {
  constexpr int domains = 6;
  std::array<std::atomic<int>, domains> steps_done{};
  std::atomic<bool> out_of_order = false;
  const auto forces = [&](int domain, int step, detail::Workspace&) {
    for (const int side : {1, domains - 1}) {
      if (steps_done[(domain + side) % domains] != step) out_of_order = true;
    }
    return true;
  };
  const auto advance = [&](int domain, int /*step*/, detail::Workspace&) {
    for (int naps = 0; domain == 0 && naps < 50 && !out_of_order; ++naps)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    ++steps_done[domain];
    return true;
  };
  const std::vector<detail::StepPhase> phases{{TaskRecord::Kind::forces, detail::Waits::neighbours, forces},
                                              {TaskRecord::Kind::advance, detail::Waits::neighbours, advance}};
  detail::Scheduler scheduler;
  scheduler.set_threads(3);
  REQUIRE(scheduler.run(phases, {0, 12}, Sync::neighbour, detail::NeighbourGraph(domains, edges)));
  return out_of_order;
}

}  // namespace

TEST_SUITE_BEGIN("scheduling");

TEST_CASE("a distant domain runs ahead of one that is held back, unless there is a barrier") {
  CHECK(lead_of_distant_domain(Sync::neighbour, std::chrono::seconds(60)) >= 2);
  CHECK(lead_of_distant_domain(Sync::fork, std::chrono::seconds(60)) >= 2);
  CHECK(lead_of_distant_domain(Sync::barrier, std::chrono::milliseconds(300)) == 0);
}

TEST_CASE("neighbours keep in step, and fall out of it when their edge is dropped") {
  Edges ring{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}};
  CHECK_FALSE(ring_runs_out_of_order(ring));
  ring.pop_back();
  CHECK(ring_runs_out_of_order(ring));
}

TEST_CASE("every synchronisation gives the same bits on many domains and threads") {
  const Setup setup = lattice_chains({30, 6, 5}, {6, 1});
  const Stage stage{60, 0.002, {thermostat({Thermostat::Style::langevin, 1, 0.2})}};
  const std::string wanted = bytes_after(setup, stage, {.engine = {.threads = 1, .domains = 1}});
  for (const Sync sync : {Sync::barrier, Sync::neighbour, Sync::fork}) {
    for (const bool newton : {true, false}) {
      CHECK((bytes_after(setup, stage, {.engine = {.threads = 4, .domains = 11, .sync = sync, .newton = newton}}) ==
             wanted));
    }
  }
}

TEST_CASE("a large system tries neighbour synchronisation if its threads wait") {
  Setup setup = lattice_fluid({6, 6, 6});
  const detail::Engine engine(setup.system, setup.forces, false, {}, 0);
  const auto tries_it = [&](double waiting) {
    detail::Tuner tuner({.threads = 8, .search = Search::tiles}, engine.model(), 1'000'000);
    tuner.expect(10'000);
    for (bool rebuilt = true; tuner.is_trying();) {
      if (tuner.configuration().sync == Sync::neighbour) return true;
      rebuilt = tuner.record({1, 1, 8 * (1 - waiting), rebuilt, 0.01});
    }
    return false;
  };
  CHECK(tries_it(0.2));
  CHECK_FALSE(tries_it(0.01));
}

TEST_CASE("two simulations share a process") {
  const Setup setup = lattice_chains({8, 6, 5}, {6});
  const Stage stage{40, 0.002};
  std::string other;
  std::thread thread([&] { other = bytes_after(setup, stage, {.engine = {.threads = 2, .simd = Simd::scalar}}); });
  const std::string own = bytes_after(setup, stage, {.engine = {.threads = 3, .domains = 6, .sync = Sync::neighbour}});
  thread.join();
  CHECK((own == other));
}

TEST_SUITE_END();

}  // namespace cetane::test
