#include "framework/forces/loose_pairs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

/// Fails if both have a potential. The charges that the pair kernels leave out must have come first.
bool absorb(LoosePair& whole, const LoosePair& part) {
  if (whole.has_potential() && part.has_potential()) return false;
  const LoosePair before = whole;
  if (part.has_potential()) whole = part;
  whole.charges = before.charges;
  whole.coulomb_weight = before.coulomb_weight;
  whole.listed_charges = before.listed_charges + part.listed_charges;
  return true;
}

}  // namespace

LoosePair::Effect LoosePair::of_potential(double r2, const PairClasses& all) const {
  if (epsilon != 0) {
    const double s6 = maths::cube(sigma * sigma / r2);
    return {4 * epsilon * s6 * (s6 - 1), 48 * epsilon * s6 * (s6 - 0.5) / r2};
  }
  const PairClasses::Interaction& interaction = all.between(first_class, second_class);
  if (weight == 0 || r2 >= interaction.cutoff * interaction.cutoff) return {};
  return {weight * interaction.acting.energy(r2), -2 * weight * interaction.acting.slope(r2)};
}

LoosePair::Effect LoosePair::of_charges(double r2, const CoulombModel& coulomb) const {
  const Effect left_out = charges == 0 ? Effect{} : coulomb.of_bonded_pair(r2, coulomb_weight);
  if (listed_charges == 0) return {charges * left_out.energy, charges * left_out.over_r};
  const double listed = listed_charges * coulomb.strength / std::sqrt(r2);
  return {charges * left_out.energy + listed, charges * left_out.over_r + listed / r2};
}

std::vector<PlacedPair> loose_pairs_of(const Species& species, const Catalogue& catalogue, const ForceField& forces,
                                       const PairClasses& classes, const CoulombModel& coulomb) {
  const SiteTraits* const traits = catalogue.traits().data() + species.first_role;
  std::vector<PlacedPair> parts;
  for (const auto& [a, b, weight] : species.charged_pairs) {
    if (weight != 0 || coulomb.corrects_excluded_pairs())
      parts.push_back({{a, b}, {.charges = traits[a].charge * traits[b].charge, .coulomb_weight = weight}});
  }
  for (const auto& [a, b, weight] : species.weighted_pairs) {
    const LoosePair pair{weight, classes.of_kind(traits[a].kind()), classes.of_kind(traits[b].kind())};
    if (classes.between(pair.first_class, pair.second_class).cutoff > 0) parts.push_back({{a, b}, pair});
  }
  for (const auto& [number, sites] : species.listed_pairs) {
    const ListedPairType& type = forces.listed_pairs[number];
    const SiteTraits& a = traits[sites[0]];
    const SiteTraits& b = traits[sites[1]];
    LoosePair pair;
    if (type.epsilon * type.sigma != 0 && !(a.frozen && b.frozen))
      pair = {.epsilon = type.epsilon, .sigma = type.sigma};
    if (coulomb.acts()) pair.listed_charges = type.coulomb * a.charge * b.charge;
    if (pair != LoosePair()) parts.push_back({sites, pair});
  }
  std::ranges::stable_sort(parts, {}, &PlacedPair::sites);
  std::vector<PlacedPair> pairs;
  for (const PlacedPair& part : parts) {
    if (pairs.empty() || pairs.back().sites != part.sites || !absorb(pairs.back().pair, part.pair))
      pairs.push_back(part);
  }
  return pairs;
}

void check_listed_pairs(const ForceField& forces, const System& system, Problems& problems) {
  const auto unknown = std::ranges::find_if(system.listed_pairs, [&](const ListedPair& pair) {
    return pair.type < 0 || pair.type >= std::ssize(forces.listed_pairs);
  });
  if (unknown != system.listed_pairs.end()) {
    problems.add(fmt::format("listed pair type {} has no parameters; give them in the force field's listed_pairs",
                             unknown->type + 1));
  }
  for (std::size_t number = 0; number < forces.listed_pairs.size(); ++number) {
    const auto [epsilon, sigma, share] = forces.listed_pairs[number];
    if (epsilon >= 0 && sigma >= 0 && std::isfinite(epsilon + sigma + share)) continue;
    problems.add(
        fmt::format("listed pair type {} has epsilon {}, sigma {} and a Coulomb share of {}; give finite numbers, of "
                    "which the first two are not negative",
                    number + 1, epsilon, sigma, share));
  }
}

}  // namespace cetane::detail
