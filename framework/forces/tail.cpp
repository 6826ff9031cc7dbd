#include "framework/forces/tail.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

#include "cetane/exact_sum.hpp"

namespace cetane::detail {
namespace {

/// ∫ r² function(r²) dr. With t = cutoff / r, Lennard-Jones gives a polynomial, so the quadrature is exact.
template <class Function>
double beyond(double cutoff, Function function) {
  const auto integrand = [&](double t) {
    const double r2 = cutoff * cutoff / (t * t);
    return function(r2) * r2 * r2 / cutoff;
  };
  return boost::math::quadrature::gauss<double, 30>::integrate(integrand, 0.0, 1.0);
}

}  // namespace

Tail::Tail(const Model& model) {
  const PairClasses& classes = model.classes;
  const Catalogue& catalogue = model.catalogue;
  const auto class_of = [&](std::uint32_t role) { return classes.of_type(catalogue.traits()[role].type); };
  const auto shift = [&](std::size_t a, std::size_t b) {
    const PairClasses::Interaction& pair = classes.between(a, b);
    const bool is_shifted = pair.cutoff > 0 && model.forces.truncation == Truncation::shift;
    return is_shifted ? pair.whole.energy(pair.cutoff * pair.cutoff) : 0;
  };

  // Exact, since substrate blocks, and so the species, may be others after a resume.
  ExactSum unpaired;
  std::vector<double> counts(classes.size());
  for (const Species& species : catalogue.species()) {
    const auto molecules = static_cast<double>(species.molecules);
    for (std::uint32_t role = species.first_role; role < species.first_role + species.size; ++role) {
      counts[class_of(role)] += molecules;
      unpaired.add(-molecules * shift(class_of(role), class_of(role)) / 2);
      for (const std::int32_t offset : catalogue.exclusions(role))
        unpaired.add(-molecules * shift(class_of(role), class_of(role + offset)) / 2);
    }
    for (const auto& [first, second, weight] : species.weighted_pairs)
      unpaired.add(molecules * weight *
                   shift(class_of(species.first_role + first), class_of(species.first_role + second)));
  }
  unpaired_energy_ = unpaired.value();

  for (std::size_t a = 0; a < classes.size(); ++a) {
    for (std::size_t b = 0; b < classes.size(); ++b) {
      const PairClasses::Interaction& pair = classes.between(a, b);
      if (pair.cutoff == 0) continue;
      const double pairs = 2 * std::numbers::pi * counts[a] * counts[b];
      energy_times_volume_ += pairs * (beyond(pair.cutoff, [&](double r2) { return pair.whole.energy(r2); }) +
                                       shift(a, b) * maths::cube(pair.cutoff) / 3);
      virial_times_volume_ += pairs * beyond(pair.cutoff, [&](double r2) { return -2 * r2 * pair.whole.slope(r2); });
    }
  }
}

}  // namespace cetane::detail
