#include "framework/forces/pair_classes.hpp"

#include <algorithm>

namespace cetane::detail {
namespace {

/// ε, σ and the cutoff against each kind in use. Other potentials cannot be compared, so they match nothing.
std::vector<double> pairing_signature(std::size_t number, const std::vector<SiteKind>& kinds, const ForceField& forces,
                                      const System& system) {
  const bool frozen = system.is_frozen(kinds[number]);
  std::vector<double> signature{frozen ? 1.0 : 0.0};
  for (const SiteKind other : kinds) {
    if (frozen && system.is_frozen(other)) continue;
    const PairRule rule = forces.pair_between(kinds[number], other).value();
    const LennardJones lj = rule.potential.lennard_jones().value_or(LennardJones{-1 - static_cast<double>(number), 0});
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

double smoothing_start(const ForceField& forces, double cutoff) {
  return is_switch(forces.truncation)              ? forces.switch_start / cutoff
         : forces.truncation == Truncation::spline ? forces.spline_start
                                                   : 1;
}

GroupSet pairing_groups(const ForceField& forces, const System& system) {
  GroupSet groups = 0;
  for (int k = 0; k < std::ssize(system.groups); ++k)
    groups |= system.groups[k].frozen ? bit_of_group(first_group + k) : 0;
  for (const GroupPairRule& rule : forces.group_pairs) {
    for (const int number : {rule.first, rule.second}) groups |= is_group(number) ? bit_of_group(number) : 0;
  }
  return groups;
}

PairClasses::PairClasses(const ForceField& forces, const System& system)
    : pairing_groups_(pairing_groups(forces, system)) {
  const std::vector<SiteKind> kinds = kinds_in_use(system, pairing_groups_);
  std::map<std::vector<double>, PairClass> known;
  std::vector<SiteKind> examples;
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    const auto [entry, is_new] =
        known.try_emplace(pairing_signature(k, kinds, forces, system), static_cast<PairClass>(examples.size()));
    class_of_kind_[kinds[k]] = entry->second;
    if (is_new) examples.push_back(kinds[k]);
  }
  size_ = examples.size();
  for (const SiteKind a : examples) {
    for (const SiteKind b : examples) {
      Interaction& interaction = interactions_.emplace_back();
      if (system.is_frozen(a) && system.is_frozen(b)) continue;
      const PairRule rule = forces.pair_between(a, b).value();
      cutoff_ = std::max(cutoff_, *rule.cutoff);
      // Without this, two such sites at one place would give 0 × ∞.
      if (const auto& lj = rule.potential.lennard_jones(); lj && lj->epsilon * lj->sigma == 0) continue;
      interaction = {
          rule.potential,
          truncated(rule.potential, forces.acting_truncation(), *rule.cutoff, smoothing_start(forces, *rule.cutoff)),
          *rule.cutoff};
    }
  }
  if (forces.charges_act(system)) cutoff_ = std::max(cutoff_, forces.electrostatics.cutoff.value_or(forces.cutoff));
  if (forces.metals.tables) cutoff_ = std::max(cutoff_, forces.metals.tables->cutoff);
  if (cutoff_ == 0) cutoff_ = forces.cutoff;
}

}  // namespace cetane::detail
