#include "framework/forces/pair_classes.hpp"

#include <algorithm>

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
      interaction = {rule.potential,
                     truncated(rule.potential, forces.acting_truncation(), *rule.cutoff, forces.spline_start),
                     *rule.cutoff};
    }
  }
  if (cutoff_ == 0) cutoff_ = forces.cutoff;
}

}  // namespace cetane::detail
