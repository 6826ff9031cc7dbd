#include "framework/forces/tail.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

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
  std::vector<double> counts(classes.size());
  for (const Species& species : model.catalogue.species()) {
    for (const SiteTraits& site : std::span(model.catalogue.traits()).subspan(species.first_role, species.size))
      counts[classes.of_kind(site.kind())] += static_cast<double>(species.molecules);
  }
  for (std::size_t a = 0; a < classes.size(); ++a) {
    for (std::size_t b = 0; b < classes.size(); ++b) {
      const PairClasses::Interaction& pair = classes.between(a, b);
      if (pair.cutoff == 0) continue;
      const double pairs = 2 * std::numbers::pi * counts[a] * counts[b];
      energy_times_volume_ += pairs * beyond(pair.cutoff, [&](double r2) { return pair.whole.energy(r2); });
      virial_times_volume_ += pairs * beyond(pair.cutoff, [&](double r2) { return -2 * r2 * pair.whole.slope(r2); });
    }
  }
}

}  // namespace cetane::detail
