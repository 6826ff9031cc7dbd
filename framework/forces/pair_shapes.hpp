// What pair potentials and their truncations are made from.
#pragma once

#include <cmath>

#include "cetane/pair_potential.hpp"

namespace cetane::detail {

/// The cubic on [x0, x1] with the given values and slopes at its ends.
struct Hermite {
  double x0, x1, y0, y1, slope0, slope1;

  double value(double x) const { return y0 + (x - x0) * (slope0 + (x - x0) * (square() + (x - x0) * cube())); }
  double slope(double x) const { return slope0 + (x - x0) * (2 * square() + 3 * (x - x0) * cube()); }

 private:
  double chord() const { return (y1 - y0) / (x1 - x0); }
  double square() const { return (3 * chord() - 2 * slope0 - slope1) / (x1 - x0); }
  double cube() const { return (slope0 + slope1 - 2 * chord()) / ((x1 - x0) * (x1 - x0)); }
};

/// From the energy and its derivative as functions of r.
template <class Energy, class Derivative>
PairPotential from_distance(Energy energy, Derivative derivative) {
  return PairPotential([=](double r2) { return energy(std::sqrt(r2)); },
                       [=](double r2) { return derivative(std::sqrt(r2)) / (2 * std::sqrt(r2)); });
}

}  // namespace cetane::detail
