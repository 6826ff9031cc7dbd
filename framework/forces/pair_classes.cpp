#include "framework/forces/pair_classes.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

namespace cetane::detail {
namespace {

/// ε, σ and the cutoff against each type in use. Other potentials cannot be compared, so they match nothing.
std::vector<double> pairing_signature(int type, const std::vector<int>& types, const ForceField& forces,
                                      const System& system) {
  std::vector<double> signature{system.types[type].frozen ? 1.0 : 0.0};
  for (const int other : types) {
    if (system.types[type].frozen && system.types[other].frozen) continue;
    const PairRule rule = forces.pair(type, other).value();
    const LennardJones lj = rule.potential.lennard_jones().value_or(LennardJones{-1.0 - type, 0});
    signature.insert(signature.end(), {lj.epsilon, lj.sigma, *rule.cutoff});
  }
  return signature;
}

}  // namespace

std::vector<int> types_in_use(const System& system) {
  std::vector<bool> used(system.types.size());
  for (const Site& site : system.sites) used[site.type] = true;
  std::vector<int> types;
  for (int type = 0; type < static_cast<int>(used.size()); ++type) {
    if (used[type]) types.push_back(type);
  }
  return types;
}

PairClasses::PairClasses(const ForceField& forces, const System& system) : class_of_type_(system.types.size()) {
  const std::vector<int> types = types_in_use(system);
  std::map<std::vector<double>, PairClass> known;
  std::vector<int> examples;
  for (const int type : types) {
    const auto [entry, is_new] =
        known.try_emplace(pairing_signature(type, types, forces, system), static_cast<PairClass>(examples.size()));
    class_of_type_[type] = entry->second;
    if (is_new) examples.push_back(type);
  }
  size_ = examples.size();
  for (const int a : examples) {
    for (const int b : examples) {
      Interaction& interaction = interactions_.emplace_back();
      if (system.types[a].frozen && system.types[b].frozen) continue;
      const PairRule rule = forces.pair(a, b).value();
      cutoff_ = std::max(cutoff_, *rule.cutoff);
      // Without this, two such sites at one place would give 0 × ∞.
      if (const auto& lj = rule.potential.lennard_jones(); lj && lj->epsilon * lj->sigma == 0) continue;
      interaction = {rule.potential, truncated(rule.potential, forces.truncation, *rule.cutoff, forces.spline_start),
                     *rule.cutoff};
    }
  }
  if (cutoff_ == 0) cutoff_ = forces.cutoff;
}

Tail tail_correction(const PairClasses& classes, const System& system) {
  std::vector<double> counts(classes.size());
  for (const Site& site : system.sites) ++counts[classes.of_type(site.type)];
  Tail tail;
  for (std::size_t a = 0; a < classes.size(); ++a) {
    for (std::size_t b = 0; b < classes.size(); ++b) {
      const PairClasses::Interaction& pair = classes.between(a, b);
      if (pair.cutoff == 0) continue;
      // With t = cutoff / r, the integrand of Lennard-Jones is a polynomial, so the quadrature is exact.
      const auto beyond_cutoff = [&](auto function) {
        const auto integrand = [&](double t) {
          const double r2 = pair.cutoff * pair.cutoff / (t * t);
          return function(r2) * r2 * r2 / pair.cutoff;
        };
        return 2 * std::numbers::pi * counts[a] * counts[b] *
               boost::math::quadrature::gauss<double, 30>::integrate(integrand, 0.0, 1.0);
      };
      tail.energy += beyond_cutoff([&](double r2) { return pair.whole.energy(r2); });
      tail.virial += beyond_cutoff([&](double r2) { return -2 * r2 * pair.whole.slope(r2); });
    }
  }
  return tail;
}

}  // namespace cetane::detail
