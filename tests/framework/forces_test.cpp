#include <numbers>

#include "cetane/errors.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

void check_gradient(const Setup& setup) {
  const auto energy_with = [&](SiteIndex site, int axis, double by) {
    System moved = setup.system;
    moved.positions[site][axis] += by;
    return Simulation(moved, setup.forces, {.precision = Precision::full, .engine = {.threads = 1}})
        .energies()
        .potential();
  };
  const std::vector<Vec3> forces = Simulation(setup.system, setup.forces, {Precision::full}).forces();
  constexpr double h = 1e-5;
  for (const SiteIndex site : {0, 2, 63, 124}) {
    const int axis = static_cast<int>(2 - site % 3);
    CHECK(std::abs((energy_with(site, axis, -h) - energy_with(site, axis, h)) / (2 * h) - forces[site][axis]) <
          1e-5 * (1 + norm(forces[site])));
  }
}

}  // namespace

TEST_SUITE_BEGIN("forces");

TEST_CASE("every bonded form is the gradient of its energy") {
  for (int type = 0; type < 4; ++type) {
    Setup setup = lattice_chains({5, 5, 5}, {25});
    for (Bond& bond : setup.system.bonds) bond.type = type % 2;
    for (Angle& angle : setup.system.angles) angle.type = type % 2;
    for (Torsion& torsion : setup.system.torsions) torsion.type = type;
    setup.forces.special = {0, 0.3, 0.5};
    check_gradient(setup);
  }
}

TEST_CASE("every truncation is the gradient of its energy, and matches the reference") {
  for (const Truncation truncation :
       {Truncation::none, Truncation::shift, Truncation::force_shift, Truncation::quadratic, Truncation::spline}) {
    CAPTURE(truncation);
    Setup setup = lattice_chains({5, 5, 5}, {1, 4});
    setup.forces.truncation = truncation;
    setup.forces.special = {0, 0, 0.5};
    check_against_reference(setup);
    check_gradient(setup);
  }
}

TEST_CASE("smooth truncations bring energy and force to zero") {
  for (const Truncation truncation : {Truncation::force_shift, Truncation::quadratic, Truncation::spline}) {
    const PairPotential potential = truncated(LennardJones{1, 1}, truncation, 2.5, 0.8);
    CHECK(std::abs(potential.energy(6.25)) < 1e-15);
    CHECK(std::abs(potential.slope(6.25)) < 1e-15);
  }
  // Watanabe's equation 2.2, with c₂ = 6 r⁻¹⁴ − 3 r⁻⁸ and c₀ = −7 r⁻¹² + 4 r⁻⁶ at the cutoff.
  const double c2 = 6 * std::pow(2.5, -14) - 3 * std::pow(2.5, -8);
  const double c0 = -7 * std::pow(2.5, -12) + 4 * std::pow(2.5, -6);
  CHECK(truncated(LennardJones{1, 1}, Truncation::quadratic, 2.5, 0.8).energy(1) ==
        doctest::Approx(4 * (c2 + c0)).epsilon(1e-13));
  const PairPotential spline = truncated(LennardJones{1, 1}, Truncation::spline, 2.5, 0.8);
  CHECK(spline.energy(3.9) == doctest::Approx(PairPotential(LennardJones{1, 1}).energy(3.9)).epsilon(1e-14));
  CHECK(spline.slope(4 + 1e-9) == doctest::Approx(spline.slope(4 - 1e-9)).epsilon(1e-8));
}

TEST_CASE("Morse, Mie, tables and a user's function go through the kernels") {
  std::vector<double> distances;
  std::vector<double> energies;
  for (int k = 0; k <= 400; ++k) {
    distances.push_back(0.6 + 0.005 * k);
    energies.push_back(morse(1, 3, 1.1).energy(distances.back() * distances.back()));
  }
  CHECK(tabulated(distances, energies).energy(1.5) == doctest::Approx(morse(1, 3, 1.1).energy(1.5)).epsilon(1e-7));
  CHECK(morse(2, 3, 1.1).energy(1.21) == doctest::Approx(-2));
  CHECK(mie(0.7, 0.9, 12, 6).energy(1.3) == doctest::Approx(PairPotential(LennardJones{0.7, 0.9}).energy(1.3)));
  CHECK(mie(0.7, 1, 9, 6).energy(std::pow(1.5, 2.0 / 3)) == doctest::Approx(-0.7));

  Setup setup = lattice_fluid({5, 5, 5});
  setup.forces.set_pair(0, 0, tabulated(distances, energies));
  setup.forces.set_pair(0, 1, mie(1, 0.9, 15, 7), 2.1);
  setup.forces.set_pair(1, 1, PairPotential([](double r2) { return 3 * std::exp(-r2); }));
  for (const Search search : {Search::tiles, Search::verlet}) check_against_reference(setup, {.search = search});
  check_gradient(setup);
}

TEST_CASE("walls are the gradients of their energies") {
  for (const Wall::Style style : {Wall::Style::lj93, Wall::Style::lj1043}) {
    Setup setup = lattice_fluid({5, 5, 5});
    setup.system.box.periodic[2] = false;
    setup.forces.external = {std::make_shared<Wall>(Wall::Parameters{style, 2, false, -0.5, 1, 1, 2.5}),
                             std::make_shared<Wall>(Wall::Parameters{style, 2, true, 6.1, 1, 1, 2.5})};
    check_gradient(setup);
    setup.system.positions[7].z = -0.6;
    CHECK_MENTIONS(failure_of([&] { Simulation(setup.system, setup.forces); }), "site 8 is at or behind a wall");
  }
}

TEST_CASE("the tail correction has the textbook values") {
  Setup setup = lattice_fluid({6, 6, 6});
  for (Site& site : setup.system.sites) site.type = 0;
  Simulation plain(setup.system, setup.forces);
  setup.forces.tail = true;
  Simulation corrected(setup.system, setup.forces);
  setup.forces.truncation = Truncation::none;
  CHECK(corrected.energies().potential() == Simulation(setup.system, setup.forces).energies().potential());
  const double density = 216 / setup.system.box.volume();
  const double s3 = std::pow(0.95 / 2.5, 3);
  const double strength = std::numbers::pi * density * std::pow(0.95, 3);
  CHECK(corrected.energies().tail ==
        doctest::Approx(216 * 8.0 / 3 * strength * (s3 * s3 * s3 / 3 - s3)).epsilon(1e-12));
  CHECK(corrected.thermo().pressure - plain.thermo().pressure ==
        doctest::Approx(16.0 / 3 * strength * density * (2 * s3 * s3 * s3 / 3 - s3)).epsilon(1e-10));
}

TEST_CASE("all that is wrong with a force field is reported together") {
  Setup setup = lattice_chains({5, 5, 5}, {5});
  setup.forces.cutoff = 3;
  setup.forces.pairs.erase({1, 1});
  setup.forces.angles.clear();
  setup.forces.tail = true;
  setup.system.box.periodic[0] = false;
  const std::string message = failure_of([&] { Simulation(setup.system, setup.forces); });
  for (const char* part : {"past half the box", "types 2 and 2 have no pair coefficients",
                           "angle type 1 has no coefficients", "tail correction"})
    CHECK_MENTIONS(message, part);
}

TEST_CASE("an exact sum does not depend on order, and never wraps") {
  ExactSum forwards;
  ExactSum backwards;
  const std::array terms{1e25, 0.1, -1e25, 3e11, 1e-9, -3e11};
  for (std::size_t k = 0; k < terms.size(); ++k) {
    forwards.add(terms[k]);
    backwards.add(terms[terms.size() - 1 - k]);
  }
  CHECK(forwards.value() == backwards.value());
  CHECK(forwards.value() == doctest::Approx(0.100000001).epsilon(1e-15));
  forwards.add(1e300);
  CHECK(std::isnan(forwards.value()));
}

TEST_SUITE_END();

}  // namespace cetane::test
