// A pair potential of your own is one function of r². It runs in the same vector kernels as Lennard-Jones.
#include <cetane/cetane.hpp>
#include <iostream>

using namespace cetane;

/// A Lennard-Jones core with a screened repulsion, as between charged colloids.
PairPotential colloid(double charge2, double screening_length) {
  return PairPotential([=](double r2) {
    const double r = std::sqrt(r2);
    return 4 * (maths::pow(r2, -6) - maths::pow(r2, -3)) + charge2 * maths::exp(-r / screening_length) / r;
  });
}

int main(int argc, char** argv) try {
  Setup fluid = build({.kind = Recipe::Kind::melt,
                       .preset = load_preset({"lennard-jones"}, Units::lj()),
                       .chains = {{.sites = {"A"}, .count = 4000}}});
  fluid.forces.set_pair(0, 0, colloid(2, 0.5));
  fluid.forces.truncation = Truncation::force_shift;

  Simulation simulation(fluid.system, fluid.forces);
  const double before = simulation.thermo().total();
  simulation.run({.steps = argc > 1 ? std::stoll(argv[1]) : 5000, .timestep = 0.004});
  std::cout << "total energy " << before << " then " << simulation.thermo().total() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
