// The ways in which a pair potential ends at its cutoff.
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "framework/forces/pair_shapes.hpp"

namespace cetane {
namespace {

/// A potential as a function of the distance.
struct Profile {
  double energy(double r) const { return potential.energy(r * r); }
  double slope(double r) const { return 2 * r * potential.slope(r * r); }
  double curvature(double r) const {
    const double h = r * 0x1p-11;
    const auto difference = [&](double k) { return slope(r + k * h) - slope(r - k * h); };
    return (45 * difference(1) - 9 * difference(2) + difference(3)) / (60 * h);
  }

  PairPotential potential;
};

/// `change(r)` gives what is added to the energy and to its slope.
template <class Change>
PairPotential with_added(const Profile& whole, Change change) {
  return detail::from_distance([=](double r) { return whole.energy(r) + change(r)[0]; },
                               [=](double r) { return whole.slope(r) + change(r)[1]; });
}

/// `factor(r)` gives the factor on the energy, and its slope, from `start` on.
template <class Factor>
PairPotential with_factor(const Profile& whole, double start, Factor factor) {
  return detail::from_distance([=](double r) { return r < start ? whole.energy(r) : whole.energy(r) * factor(r)[0]; },
                               [=](double r) {
                                 return r < start ? whole.slope(r)
                                                  : whole.slope(r) * factor(r)[0] + whole.energy(r) * factor(r)[1];
                               });
}

PairPotential force_switched(const Profile& whole, double start, double cutoff) {
  const double width = cutoff - start;
  const double a = (width * whole.curvature(cutoff) - 3 * whole.slope(cutoff)) / maths::square(width);
  const double b = (2 * whole.slope(cutoff) - width * whole.curvature(cutoff)) / maths::cube(width);
  const auto added = [=](double t) { return maths::cube(t) * (a / 3 + b / 4 * t); };
  return with_added(whole, [=, step = whole.energy(cutoff) + added(width)](double r) {
    const double t = std::max(r - start, 0.0);
    return std::array{added(t) - step, t * t * (a + b * t)};
  });
}

/// Each power r⁻²ⁿ becomes k (r⁻ⁿ − cutoff⁻ⁿ)² from the start on, and is shifted to meet that.
PairPotential charmm_force_switched(const PairPotential& potential, double start, double cutoff) {
  if (!potential.lennard_jones())
    throw InputError("the truncation charmm-force-switch is for Lennard-Jones alone; use force-switch");
  const LennardJones lj = *potential.lennard_jones();
  const auto power = [=](double r, double n) {
    const double here = maths::pow(lj.sigma / r, n);
    const double first = maths::pow(lj.sigma / start, n);
    const double last = maths::pow(lj.sigma / cutoff, n);
    if (r <= start) return std::array{here * here - first * last, -2 * n * here * here / r};
    const double k = 1 / (1 - maths::pow(start / cutoff, n));
    return std::array{k * maths::square(here - last), -2 * n * k * (here - last) * here / r};
  };
  return detail::from_distance([=](double r) { return 4 * lj.epsilon * (power(r, 6)[0] - power(r, 3)[0]); },
                               [=](double r) { return 4 * lj.epsilon * (power(r, 6)[1] - power(r, 3)[1]); });
}

PairPotential ended(const PairPotential& potential, Truncation truncation, double start, double cutoff) {
  const Profile whole{potential};
  const double step = whole.energy(cutoff);
  const double kink = whole.slope(cutoff);
  if (is_switch(truncation) && !(start < cutoff))
    throw InputError("a pair's cutoff lies inside `switch_start`; lengthen it, or begin the switch sooner");
  switch (truncation) {
    case Truncation::none:
      break;
    case Truncation::shift:
      return with_added(whole, [=](double /*r*/) { return std::array{-step, 0.0}; });
    case Truncation::force_shift:
      return with_added(whole, [=](double r) { return std::array{-step - kink * (r - cutoff), -kink}; });
    case Truncation::quadratic:
      return with_added(whole, [=](double r) {
        return std::array{-step - kink * (r * r - cutoff * cutoff) / (2 * cutoff), -kink * r / cutoff};
      });
    case Truncation::spline: {
      const detail::Hermite tail{start, cutoff, whole.energy(start), 0, whole.slope(start), 0};
      return detail::from_distance([=](double r) { return r < start ? whole.energy(r) : tail.value(r); },
                                   [=](double r) { return r < start ? whole.slope(r) : tail.slope(r); });
    }
    case Truncation::force_switch:
      return force_switched(whole, start, cutoff);
    case Truncation::potential_switch:
      return with_factor(whole, start, [=](double r) {
        const double x = (r - start) / (cutoff - start);
        return std::array{1 - maths::cube(x) * (10 - x * (15 - 6 * x)),
                          -30 * maths::square(x * (1 - x)) / (cutoff - start)};
      });
    case Truncation::charmm_switch:
      return with_factor(whole, start, [=, width = cutoff * cutoff - start * start](double r) {
        const double x = (r * r - start * start) / width;
        return std::array{maths::square(1 - x) * (1 + 2 * x), -12 * r * x * (1 - x) / width};
      });
    case Truncation::charmm_force_switch:
      return charmm_force_switched(potential, start, cutoff);
  }
  return potential;
}

}  // namespace

PairPotential truncated(const PairPotential& potential, Truncation truncation, double cutoff, double spline_start) {
  if (potential.parts().empty()) return ended(potential, truncation, spline_start * cutoff, cutoff);
  std::vector<PairPotential::Part> parts = potential.parts();
  for (PairPotential::Part& part : parts) {
    const double end = std::min(part.cutoff.value_or(cutoff), cutoff);
    part.potential = ended(part.potential, truncation, spline_start * (is_switch(truncation) ? cutoff : end), end);
    // A table looks a little way past the sum's cutoff.
    if (end == cutoff) part.cutoff.reset();
  }
  return PairPotential::sum_of(std::move(parts));
}

}  // namespace cetane
