#include "framework/forces/lennard_jones_forms.hpp"

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

/// With lengths in their quanta, and energies in those times the quanta of force.
struct ScaledLennardJones {
  double sixth(double r) const { return maths::cube(maths::square(sigma / r)); }
  double energy(double r) const { return 4 * epsilon * sixth(r) * (sixth(r) - 1); }
  double force(double r) const { return 24 * epsilon * sixth(r) * (2 * sixth(r) - 1) / r; }
  double curvature(double r) const { return 24 * epsilon * sixth(r) * (26 * sixth(r) - 7) / (r * r); }

  double epsilon, sigma;
};

}  // namespace

Coefficients lennard_jones_coefficients(const PairClasses::Interaction& pair, double start, const PairModel& model) {
  using C = Coefficient;
  const LennardJones given = pair.whole.lennard_jones().value();
  const ScaledLennardJones lj{given.epsilon / (model.force_quantum * model.position_quantum),
                              given.sigma / model.position_quantum};
  const double seventh_root = maths::pow(48 * lj.epsilon / (lj.sigma * lj.sigma), 1.0 / 7) * lj.sigma * lj.sigma;
  const double numerator = !model.has_own_numerators() ? model.lj_numerator
                           : model.is_double           ? seventh_root
                                                       : static_cast<float>(seventh_root);
  const double last = pair.cutoff / model.position_quantum;
  const double first = start * last;
  const double width = last - first;
  const double s6 = maths::cube(lj.sigma * lj.sigma / numerator);
  Coefficients k{};
  k[C::energy_a] = 4 * lj.epsilon * s6 * s6;
  k[C::energy_b] = -4 * lj.epsilon * s6;
  k[C::a] = model.has_own_numerators() ? numerator : 12 * k[C::energy_a] / numerator;
  k[C::b] = 6 * k[C::energy_b] / numerator;
  if (width > 0) {
    k[C::per_width] = 1 / width;
    k[C::start] = -first / width;
  }
  switch (model.truncation) {
    case Truncation::none:
      break;
    case Truncation::shift:
      k[C::energy_0] = -lj.energy(last);
      break;
    case Truncation::quadratic:
      k[C::c] = -lj.force(last) / last;
      k[C::energy_c] = -k[C::c] / 2;
      k[C::energy_0] = -lj.energy(last) - k[C::energy_c] * last * last;
      break;
    case Truncation::force_shift:
      k[C::c] = -lj.force(last) / numerator;
      k[C::energy_c] = lj.force(last);
      k[C::energy_0] = -lj.energy(last) - lj.force(last) * last;
      break;
    case Truncation::spline: {
      const double height = lj.energy(first) / width;
      k[C::c] = lj.force(first) / numerator;
      k[C::d] = (6 * height - 4 * lj.force(first)) / numerator;
      k[C::e] = (3 * lj.force(first) - 6 * height) / numerator;
      k[C::energy_c] = lj.energy(first);
      break;
    }
    case Truncation::force_switch:
      k[C::c] = -(3 * lj.force(last) + width * lj.curvature(last)) / numerator;
      k[C::d] = (2 * lj.force(last) + width * lj.curvature(last)) / numerator;
      k[C::energy_0] = numerator * width * (k[C::c] / 3 + k[C::d] / 4) - lj.energy(last);
      break;
    case Truncation::potential_switch:
      k[C::c] = 30 * k[C::energy_a] / (width * numerator);
      k[C::d] = 30 * k[C::energy_b] / (width * numerator);
      break;
    case Truncation::charmm_switch:
      k[C::per_width] = 1 / (last * last - first * first);
      k[C::start] = -first * first * k[C::per_width];
      k[C::c] = 12 * k[C::energy_a] * k[C::per_width];
      k[C::d] = 12 * k[C::energy_b] * k[C::per_width];
      break;
    case Truncation::charmm_force_switch: {
      // Each power r⁻²ⁿ becomes (r⁻ⁿ − cutoff⁻ⁿ)², times a factor that keeps the force continuous.
      const double repulsion = k[C::energy_a] / (1 - maths::cube(start * start));
      const double attraction = k[C::energy_b] / (1 - maths::cube(start));
      const double last_s3 = maths::cube(numerator / (last * last));
      k[C::c] = 12 * repulsion / numerator;
      k[C::d] = (6 * attraction - 12 * repulsion * last_s3) / numerator;
      k[C::e] = -6 * attraction * std::sqrt(last_s3 / numerator) / numerator;
      k[C::energy_c] = (repulsion * last_s3 + attraction) * last_s3;
      k[C::energy_0] = -(k[C::energy_a] * last_s3 / maths::cube(start) + k[C::energy_b]) * last_s3 / maths::cube(start);
      break;
    }
  }
  for (std::size_t n = C::energy_a; n < C::count; ++n) k[n] *= model.energy_factor;
  return k;
}

}  // namespace cetane::detail
