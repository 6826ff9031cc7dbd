// The embedded-atom force. tests/scripts/test_metals.py has LAMMPS judge its values.
#include <random>

#include "cetane/barostat.hpp"
#include "cetane/decompositions.hpp"
#include "cetane/maths.hpp"
#include "cetane/thermostats.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

constexpr int gold_type = 0, copper_type = 1, frozen_gold_type = 2, bead_type = 3;

/// An alloy on a frozen plane, with dimers on top whose cutoff is the longer. Each element gives each another density.
Setup metal_film(std::array<int, 3> cells, bool is_alloy = true) {
  constexpr double edge = 4;
  Setup setup;
  System& system = setup.system;
  system.units = Units::metal();
  system.types = {{197}, {63.5}, {197, "", true}, {14}};
  system.box = {{}, edge * Vec3{1.0 * cells[0], 1.0 * cells[1], cells[2] + 2.0}, {true, true, false}};
  std::mt19937 draw(1);
  const auto jitter = [&] { return static_cast<double>(draw() % 1000) * 3e-4; };
  for (int z = 0; z < 2 * cells[2]; ++z) {
    for (int y = 0; y < 2 * cells[1]; ++y) {
      for (int x = (y + z) % 2; x < 2 * cells[0]; x += 2) {
        const int type = z == 0 ? frozen_gold_type : draw() % 3 == 0 ? copper_type : gold_type;
        system.add_site(type, edge / 2 * Vec3{1.0 * x, 1.0 * y, 1.0 * z} + Vec3{jitter(), jitter(), jitter()});
      }
    }
  }
  for (int k = 0; k < cells[0] * cells[1]; ++k) {
    const int row = k / cells[0];
    const Vec3 at = edge * Vec3{1.0 * (k % cells[0]), 1.0 * row, cells[2] + 0.4};
    const SiteIndex first = system.add_site(bead_type, at);
    system.bonds.push_back({0, {first, system.add_site(bead_type, at + Vec3{jitter(), 0, 1.5})}});
  }
  thermalise(system, 900, 1);

  MetalTables tables = sutton_chen({"Au", "Cu"}, system.units);
  for (double& density : tables.elements[0].densities[1]) density *= 1.2;
  ForceField& forces = setup.forces;
  forces.metals = {std::make_shared<MetalTables>(tables),
                   {{gold_type, 0}, {copper_type, is_alloy ? 1 : 0}, {frozen_gold_type, 0}}};
  forces.cutoff = 7.9;
  forces.bonds.emplace_back(Form{"harmonic", {4, 1.5}});
  for (int type = 0; type <= bead_type; ++type) forces.set_pair(type, bead_type, LennardJones{0.01, 3.3});
  return setup;
}

/// Gold sites in the open, with a cutoff for pairs that is far longer than the metal's.
Setup loose_gold(const std::vector<Vec3>& positions) {
  Setup setup;
  setup.system.units = Units::metal();
  setup.system.types = {{197}, {14}};
  setup.system.box = {{}, {60, 60, 60}, {false, false, false}};
  for (const Vec3 at : positions) setup.system.add_site(0, at);
  setup.system.add_site(1, {50, 50, 50});
  setup.forces.metals = {std::make_shared<MetalTables>(sutton_chen({"Au"}, Units::metal())), {{0, 0}}};
  setup.forces.cutoff = 20;
  for (const int type : {0, 1}) setup.forces.set_pair(type, 1, LennardJones{0.01, 3.3});
  return setup;
}

Simulation precise_metals(const Setup& setup) {
  return {setup.system, setup.forces, {.precision = Precision::full, .engine = {.threads = 1}}};
}

std::vector<EngineSettings> settings_for_metals() {
  std::vector<EngineSettings> all;
  const std::vector<Simd> levels = available_simd();
  const std::vector<Decomposition> decompositions = built_in_decompositions();
  constexpr int count = 10;
  all.reserve(count);
  for (int k = 0; k < count; ++k) {
    all.push_back({.threads = 1 + k % 4 / 3,
                   .domains = 1 + 2 * k % 7,
                   .decomposition = decompositions[k % decompositions.size()],
                   .sync = static_cast<Sync>(k % 3),
                   .search = k % 2 == 0 ? Search::tiles : static_cast<Search>(k / 2),
                   .skin = 0.1 + 0.4 * (k % 4),
                   .newton = k % 4 < 2,
                   .simd = levels[k / 3 % levels.size()]});
  }
  return all;
}

void check_same_bits_of_metals(const Setup& setup, const Stage& stage) {
  for (const Precision precision : {Precision::mixed, Precision::full}) {
    const EngineSettings plain{.threads = 1, .domains = 1, .search = Search::all_pairs, .skin = 0};
    const std::string wanted = bytes_after(setup, stage, {.precision = precision, .engine = plain});
    int number = 0;
    for (const EngineSettings& settings : settings_for_metals()) {
      INFO("settings ", number++, ", precision ", static_cast<int>(precision));
      CHECK((bytes_after(setup, stage, {.precision = precision, .engine = settings}) == wanted));
    }
  }
}

}  // namespace

TEST_SUITE_BEGIN("metals");

TEST_CASE("the force on a metal is the gradient of the energy, and the virial its response to a strain") {
  for (const bool is_alloy : {true, false}) {
    const Setup setup = metal_film({5, 5, 2}, is_alloy);
    Simulation simulation = precise_metals(setup);
    const std::vector<Vec3> forces = simulation.forces();
    const auto slope_of = [&](double step, const std::function<void(System&, double)>& change) {
      std::array<Setup, 2> moved{setup, setup};
      change(moved[0].system, step);
      change(moved[1].system, -step);
      return (precise_metals(moved[0]).energies().potential() - precise_metals(moved[1]).energies().potential()) /
             (2 * step);
    };
    // The first is frozen: a φ that counted in its force and not in the energy would show.
    for (const SiteIndex site : {3U, 61U, 122U, 123U, 197U}) {
      const auto axis = static_cast<int>(site % 3);
      const double slope = slope_of(1e-4, [&](System& system, double step) { system.positions[site][axis] += step; });
      CHECK(std::abs(slope) > 0.005);
      CHECK(std::abs(forces[site][axis] + slope) < 2e-6);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const double slope = slope_of(1e-5, [&](System& system, double strain) {
        system.box.hi[axis] *= 1 + strain;
        for (Vec3& position : system.positions) position[axis] *= 1 + strain;
      });
      CHECK(simulation.virial()[axis] == doctest::Approx(-slope).epsilon(1e-6));
    }
    const std::vector<Vec3> mixed = Simulation(setup.system, setup.forces, {.engine = {.threads = 1}}).forces();
    double worst = 0;
    for (SiteIndex site = 0; site < mixed.size(); ++site) worst = std::max(worst, norm(mixed[site] - forces[site]));
    CHECK(worst < 5e-5);
  }
}

TEST_CASE("two sites of gold have Sutton and Chen's energy, less φ if both are frozen") {
  for (const double r : {1.5, 2.5, 4.0}) {
    Setup setup = loose_gold({{}, {0, r, 0}});
    const double phi = 0.012896 * maths::pow(4.08 / r, 10);
    const double density = maths::pow(4.08 / r, 8);
    // Past the table's end at 1000, the root goes on along its tangent.
    const double root = density < 1000 ? std::sqrt(density) : (density + 1000) / (2 * std::sqrt(1000.0));
    const double embedding = -2 * 0.012896 * 34.428 * root;
    CHECK(precise_metals(setup).energies().pair == doctest::Approx(phi + embedding).epsilon(1e-5));
    setup.system.types[0].frozen = true;
    CHECK(precise_metals(setup).energies().pair == doctest::Approx(embedding).epsilon(3e-5));
  }
}

TEST_CASE("no setting changes a bit of a metal's run") {
  check_same_bits_of_metals(metal_film({6, 5, 2}), {12, 0.004});
  check_same_bits_of_metals(metal_film({4, 9, 1}, false), {12, 0.004});
}

TEST_CASE("a metal's lists hold while its box is squeezed, and its run resumes with the same bits") {
  Setup setup = metal_film({5, 5, 2});
  setup.system.types[frozen_gold_type].frozen = false;
  const Stage squeeze{12, 0.004, {strain({-1, 0.5, 0})}};
  check_same_bits_of_metals(setup, squeeze);

  const SimulationOptions options{.engine = {.threads = 1}};
  const Setup held = metal_film({5, 5, 2});
  Simulation first(held.system, held.forces, options);
  first.stop_at(7);
  first.run({12, 0.004});
  Simulation second(first.system(), held.forces, options, first.progress());
  second.run({12, 0.004});
  CHECK((state_bytes(second) == bytes_after(held, {12, 0.004}, options)));
}

TEST_CASE("forces and densities that no lane holds keep their values and their bits") {
  Setup setup = metal_film({5, 5, 2});
  for (SiteIndex site = 60; site < 190; site += 13)
    setup.system.positions[site] = setup.system.positions[site + 5] + Vec3{0.6, -0.7, 0.5};
  check_same_bits_of_metals(setup, {2, 1e-5});

  const auto energy_at = [](double r) { return precise_metals(loose_gold({{}, {r, 0, 0}})).energies().pair; };
  const double force = precise_metals(loose_gold({{}, {1.1, 0, 0}})).forces()[1].x;
  CHECK(force > 1000);
  CHECK(force == doctest::Approx((energy_at(1.0999) - energy_at(1.1001)) / 2e-4).epsilon(1e-6));
  CHECK_MENTIONS(failure_of([] { precise_metals(loose_gold({{}, {}})).forces(); }), "sites 1 and 2 overlap");
}

TEST_CASE("two metal sites that rush together are not missed, though the pairs' list holds them") {
  Setup setup = loose_gold({{}, {8.4, 0, 0}});
  // They begin just outside the metal's list, and meet before either has moved by the whole skin.
  setup.system.positions[1].x = setup.forces.metals.tables->cutoff + 1.001;
  for (const double speed : {-2.0, -5.0, -8.0}) {
    setup.system.velocities = {{10, 0, 0}, {speed, 0, 0}, {}};
    const auto with_skin = [&](double skin) {
      return bytes_after(setup, {40, 0.004},
                         {.precision = Precision::full, .engine = {.threads = 1, .sync = Sync::barrier, .skin = skin}});
    };
    CHECK((with_skin(1) == with_skin(0)));
  }
}

TEST_CASE("a stage's pair strength leaves the metal alone") {
  Setup setup = loose_gold({{}, {2.5, 0, 0}});
  Simulation weak = precise_metals(setup);
  weak.run({.steps = 5, .timestep = 0.002, .pair_strength = {0.1, 0.1}});
  Simulation whole = precise_metals(setup);
  whole.run({5, 0.002});
  CHECK((state_bytes(weak) == state_bytes(whole)));
}

TEST_CASE("the tables of metals read back from their text, bit for bit") {
  for (const Units& units : {Units::metal(), Units::real()}) {
    MetalTables tables = sutton_chen({"Ag", "Pt"}, units);
    tables.elements[1].densities[0][700] *= 2;
    const MetalTables back = metals_from_text(metals_text(tables, units), units);
    CHECK(back.cutoff == tables.cutoff);
    CHECK(back.distance_step == tables.distance_step);
    CHECK(back.density_step == tables.density_step);
    for (std::size_t k = 0; k < 2; ++k) {
      const MetalTables::Element& ours = tables.elements[k];
      const MetalTables::Element& read = back.elements.at(k);
      CHECK((std::tie(ours.name, ours.mass, ours.embedding, ours.densities, ours.pairs) ==
             std::tie(read.name, read.mass, read.embedding, read.densities, read.pairs)));
    }
  }
}

TEST_CASE("metals that cannot act are refused, with the mend") {
  CHECK_MENTIONS(failure_of([] { sutton_chen({"Fe"}, Units::metal()); }), "name one of Ni, Cu");
  CHECK_MENTIONS(failure_of([] { sutton_chen({"Au"}, Units::lj()); }), "`metal` or `real`");
  const auto failure_with = [](const std::function<void(Setup&)>& change) {
    Setup setup = loose_gold({{}, {2.5, 0, 0}});
    change(setup);
    return failure_of([&] { validate(setup.forces, setup.system); });
  };
  CHECK_MENTIONS(failure_with([](Setup& setup) { setup.forces.metals.tables.reset(); }), "no tables");
  CHECK_MENTIONS(failure_with([](Setup& setup) { setup.forces.metals.element_of_type[0] = 1; }), "elements 1 to 1");
  CHECK_MENTIONS(failure_with([](Setup& setup) { setup.forces.metals.element_of_type[2] = 0; }), "types 1 to 2");
  CHECK_MENTIONS(failure_with([](Setup& setup) { setup.system.box = {{}, {14, 60, 60}}; }), "replicate");
  const auto bridge = [](Setup& setup) {
    setup.system.bonds = {{0, {0, 2}}, {0, {1, 2}}};
    setup.forces.bonds.emplace_back(Form{"harmonic", {4, 1.5}});
  };
  CHECK_MENTIONS(failure_with(bridge), "sites 1 and 2 are a 1-3 pair");
  const auto mended = [&](Setup& setup) {
    bridge(setup);
    setup.forces.special = {0, 1, 0};
  };
  CHECK(failure_with(mended).empty());
}

TEST_SUITE_END();

}  // namespace cetane::test
