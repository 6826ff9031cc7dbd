// The vector kernels' own ways to a result, against plain ones.
#include <doctest/doctest.h>

#include <cetane/cetane.hpp>
#include <numbers>
#include <numeric>

#include "framework/kernels/noise_kernel.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

void charge_by_turns(Setup& setup, double cutoff) {
  for (SiteIndex site = 0; site < setup.system.size(); ++site) setup.system.charges.push_back(0.4 * (site % 3) - 0.4);
  setup.forces.electrostatics = {.method = Electrostatics::Method::reaction_field, .cutoff = cutoff};
}

/// Each in both precisions and on every level, against a search that takes one site at a time.
void check_same_bits(const Setup& setup, const std::vector<EngineSettings>& engines) {
  const Stage stage{12, 0.003};
  for (const Precision precision : {Precision::mixed, Precision::full}) {
    const std::string wanted = bytes_after(setup, stage, {precision, 1, {.threads = 1, .search = Search::cells}});
    for (EngineSettings engine : engines) {
      for (const Simd simd : available_simd()) {
        CAPTURE(simd);
        engine.simd = simd;
        CHECK((bytes_after(setup, stage, {precision, 1, engine}) == wanted));
      }
    }
  }
}

}  // namespace

TEST_SUITE_BEGIN("kernels");

TEST_CASE("Lennard-Jones in closed form is the truncated function, wherever a switch begins") {
  for (std::size_t number = 0; number < truncation_names.size(); ++number) {
    for (const double start : {0.1, 1.2, 2.15}) {
      CAPTURE(truncation_names[number]);
      CAPTURE(start);
      Setup setup = lattice_fluid({5, 5, 5});
      setup.forces.truncation = static_cast<Truncation>(number);
      setup.forces.switch_start = start;
      setup.forces.spline_start = 0.3 + start / 4;
      check_against_reference(setup);
      if (start != 1.2) continue;
      check_same_bits(setup, {{.threads = 1}});
      charge_by_turns(setup, 2.4);
      check_same_bits(setup, {{.threads = 1}});
    }
  }
}

TEST_CASE("a list of a few pairs a site gives the bits of any other search") {
  for (const bool is_plain : {true, false}) {
    Setup setup = lattice_chains({12, 7, 6}, {1, 30, 3});
    setup.system.types.push_back({2, "F", true});
    for (int k = 0; k < 12; ++k) setup.system.add_site(2, setup.system.box.lo + 1.1 * Vec3{k + 0.5, 0.5, -0.45});
    setup.system.box.periodic[2] = false;
    setup.forces.cutoff = 1.15;
    for (int type = 0; type < 3; ++type) setup.forces.set_pair(type, type, LennardJones{1, 1 - 0.02 * type});
    if (!is_plain) {
      setup.forces.set_pair(0, 1, morse(0.7, 5, 1.1));
      charge_by_turns(setup, 1.2);
    }
    check_same_bits(setup, {{.threads = 1, .skin = 0.2},
                            {.threads = 2, .domains = 3, .skin = 0.1, .newton = false},
                            {.threads = 2, .domains = 4, .sync = Sync::fork, .skin = 0.3, .piece = 5}});
  }
}

TEST_CASE("more classes than a vector holds, and more patterns than are kept, give the same bits") {
  for (const int types : {3, 5, 9}) {
    Setup setup = lattice_fluid({9, 7, 6});
    setup.system.types.resize(types);
    for (SiteIndex site = 0; site < setup.system.size(); ++site)
      setup.system.sites[site].type = static_cast<int>(Random(3, 0, site).below(types));
    for (int type = 0; type < types; ++type)
      setup.forces.set_pair(type, type, LennardJones{1 - 0.1 * type, 0.9 + 0.01 * type});
    setup.forces.truncation = types == 5 ? Truncation::spline : Truncation::shift;
    check_against_reference(setup);
    check_same_bits(setup, {{.threads = 1}});
  }
}

TEST_CASE("a domain with more segments than a tile can number gives the same bits") {
  Setup setup = lattice_fluid({150, 150, 6});
  setup.system.types[1].frozen = true;
  const Stage stage{1, 0.003};
  CHECK((bytes_after(setup, stage, {.engine = {.domains = 1, .skin = 0.1}}) ==
         bytes_after(setup, stage, {.engine = {.domains = 6, .skin = 0.1}})));
}

TEST_CASE("forces on frozen blocks that no one asked for are not left over from before") {
  Setup setup = lattice_fluid({6, 6, 6});
  setup.system.types[1].frozen = true;
  for (const Search search : {Search::tiles, Search::verlet}) {
    Simulation simulation(setup.system, setup.forces, {.engine = {.search = search}});
    const auto on_frozen = [&](Needs needs) {
      const auto add = [](const Sites& sites, ExactSums<1>& sum) {
        for (std::size_t i = 0; i < sites.size; ++i) sum.add({sites.traits(i).frozen ? norm(sites.force(i)) : 0});
      };
      return simulation.sum<1>(add, needs)[0];
    };
    CHECK(on_frozen({.frozen_forces = true}) > 1);
    simulation.displace(simulation.box(), [](const Sites&) {});
    CHECK(on_frozen({}) == 0);
  }
}

TEST_CASE("a batch of normal variates is Box and Muller's transform of each site's own stream") {
  constexpr std::uint64_t seed = 0xfedc'ba98'7654'3210;
  std::vector<std::uint32_t> sites(detail::noise_batch - 3);
  for (const std::int64_t step : {std::int64_t{0}, std::int64_t{77}, std::int64_t{1} << 40}) {
    std::iota(sites.begin(), sites.end(), 1000 + step % 1000);
    detail::Normals scalar{};
    detail::draw_normals(Simd::scalar, seed, step, sites, scalar);
    for (std::size_t k = 0; k < sites.size(); ++k) {
      Random random(seed, step, sites[k]);
      const auto radius = [&] { return std::sqrt(-2 * std::log(random.uniform())); };
      const auto angle = [&] { return 2 * std::numbers::pi * random.uniform(); };
      const std::array polar{radius(), angle(), radius(), angle()};
      const Vec3 wanted{polar[0] * std::cos(polar[1]), polar[0] * std::sin(polar[1]), polar[2] * std::cos(polar[3])};
      CHECK(norm(Vec3{scalar[0][k], scalar[1][k], scalar[2][k]} - wanted) < 3e-6);
    }
    for (const Simd simd : available_simd()) {
      detail::Normals normals{};
      detail::draw_normals(simd, seed, step, sites, normals);
      CHECK(normals == scalar);
    }
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
