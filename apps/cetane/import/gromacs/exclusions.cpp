// Finds the weights of 1-2, 1-3 and 1-4 pairs that do what nrexcl and [ exclusions ] do, and [ pairs ] if they can.
#include <algorithm>

#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {
namespace {

constexpr std::int64_t weighted_bonds = 3;
constexpr std::size_t most_partners = 10'000;  // of one atom

struct Neighbour {
  SiteIndex site;
  double length;  ///< of the bond, or of the bonds to it
  std::int64_t bonds = 1;
  const Place* spring = nullptr;  ///< a bond on the way that makes no exclusions in GROMACS
};
using Graph = std::vector<std::vector<Neighbour>>;

void join(Graph& graph, SiteIndex a, SiteIndex b, double length = 0, const Place* spring = nullptr) {
  graph[a].push_back({b, length, 1, spring});
  graph[b].push_back({a, length, 1, spring});
}

/// How GROMACS treats a pair, and how Cetane sees it.
struct PairFacts {
  const Place* exclusion = nullptr;
  std::vector<const Interaction*> listings;
  Neighbour path{0, 0, 0};  ///< along Cetane's bonds; it has none if the two are past the weighted ones
};

class SpecialWeights {
 public:
  explicit SpecialWeights(Translation& to)
      : to_(to),
        system_(to.system()),
        bonded_(system_.size()),
        excluding_(system_.size()),
        seen_(system_.size()),
        charges_act_(to.forces().charges_act(system_)) {
    to.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) { enter(molecule, first); });
    for (const Bond& bond : system_.bonds) {
      const auto [a, b] = bond.sites;
      const auto spring = springs_.find(std::minmax(a, b));
      join(bonded_, a, b, usual_length(bond), spring == springs_.end() ? nullptr : spring->second);
    }
  }

  void find() {
    to_.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) {
      for (SiteIndex site = first; site < first + molecule.atoms.size() && !gave_up_; ++site) judge(site, molecule);
    });
    std::array<double, 3>& special = to_.forces().special;
    for (const auto& [bonds, counts] : among_frozen_) {
      if (bonds > 0 && !examples_[bonds]) examples_[bonds] = Example{counts, ""};
      if (counts != (bonds == 0 || examples_[bonds]->counts)) to_.frozen_pairs_agree = false;
    }
    for (std::int64_t bonds = 1; bonds <= weighted_bonds; ++bonds)
      special[bonds - 1] = examples_[bonds] && examples_[bonds]->counts ? 1 : 0;
    to_.has_weighted_pairs = has_listings_ && listings_are_weights_ && shifts_nothing();
    if (!to_.has_weighted_pairs) return;
    const Defaults& defaults = to_.topology.parameters.defaults;
    special[2] = defaults.fudge_lj;
    if (charges_act_ && defaults.fudge_qq != defaults.fudge_lj)
      to_.forces().electrostatics.special = {special[0], special[1], defaults.fudge_qq};
  }

 private:
  struct Example {
    bool counts;
    std::string pair;
    const Place* spring = nullptr;
  };

  /// GROMACS neither shifts nor switches its [ pairs ], and Cetane treats weighted pairs like all others.
  bool shifts_nothing() const {
    return to_.forces().acting_truncation() == Truncation::none && !(charges_act_ && to_.forces().electrostatics.shift);
  }

  double usual_length(const Bond& bond) const {
    const BondType& type = to_.forces().bonds[bond.type];
    const bool is_spring = type.style() == BondType::Style::harmonic && type.form().coefficients[0] > 0;
    if (is_spring || to_.forces().is_rigid_bond(bond.type)) return type.rest_length();
    return norm(system_.box.nearest_image(system_.positions[bond.sites[0]] - system_.positions[bond.sites[1]]));
  }

  void enter(const MoleculeType& molecule, SiteIndex first) {
    const auto pair = [first](SiteIndex a, SiteIndex b) {
      return std::pair(first + std::min(a, b), first + std::max(a, b));
    };
    for (const Exclusion& exclusion : molecule.exclusions)
      stated_[pair(exclusion.first, exclusion.second)].exclusion = &exclusion.place;
    for (const Interaction& term : molecule.interactions) {
      const Function& function = *term.function;
      if (function.excludes && !molecule.atoms.empty())
        join(excluding_, first + term.atoms[0], first + term.atoms[1]);
      else if (function.section == "bonds" || function.section == "constraints")
        springs_[pair(term.atoms[0], term.atoms[1])] = &term.place;
      if (function.section == "pairs") stated_[pair(term.atoms[0], term.atoms[1])].listings.push_back(&term);
      // These are refused, and their exclusions are no further reason.
      if (function.section.starts_with("virtual")) exempt_.insert(&molecule);
    }
  }

  /// By the shortest path.
  std::vector<Neighbour> within(std::int64_t bonds, SiteIndex site, const Graph& graph) {
    std::vector<Neighbour> found{{site, 0, 0}};
    seen_[site] = true;
    for (std::size_t k = 0; k < found.size() && found[k].bonds < bonds && found.size() <= most_partners; ++k) {
      for (const Neighbour& next : graph[found[k].site]) {
        if (seen_[next.site]) continue;
        seen_[next.site] = true;
        found.push_back({next.site, found[k].length + next.length, found[k].bonds + 1,
                         next.spring != nullptr ? next.spring : found[k].spring});
      }
    }
    for (const Neighbour& partner : found) seen_[partner.site] = false;
    gave_up_ = gave_up_ || found.size() > most_partners;
    return found;
  }

  /// Its pairs with later sites.
  void judge(SiteIndex site, const MoleculeType& molecule) {
    if (exempt_.contains(&molecule)) return;
    std::map<SiteIndex, PairFacts> pairs;
    for (auto k = stated_.upper_bound({site, site}); k != stated_.end() && k->first.first == site; ++k)
      pairs[k->first.second] = k->second;
    for (const Neighbour& partner : within(molecule.excluded_bonds, site, excluding_)) {
      if (partner.site > site) pairs[partner.site].exclusion = &molecule.place;
    }
    for (const Neighbour& partner : within(weighted_bonds, site, bonded_)) {
      if (partner.site > site) pairs[partner.site].path = partner;
    }
    if (gave_up_) {
      return to_.findings.refused.add(
          molecule.place,
          fmt::format("atom {} has over {} bonded or excluded partners; lower nrexcl, or list fewer bonds", site + 1,
                      most_partners));
    }
    for (const auto& [partner, facts] : pairs) judge(site, partner, facts, molecule);
  }

  /// C₆ and C₁₂.
  std::array<double, 2> full_strengths(SiteIndex a, SiteIndex b) {
    const Parameters& parameters = to_.topology.parameters;
    const std::pair types{system_.sites[a].type, system_.sites[b].type};
    const auto [found, is_new] = strengths_.try_emplace(types);
    if (is_new) {
      found->second = parameters.strengths(
          parameters.nonbonded(*to_.atom_types[types.first], *to_.atom_types[types.second]).columns);
    }
    return found->second;
  }

  /// Whether the fudge factors, as the weights of all 1-4 pairs, would give this pair what it has in GROMACS.
  bool fits_fudge_factors(const PairFacts& facts, std::array<double, 2> full) const {
    const Parameters& parameters = to_.topology.parameters;
    const Defaults& defaults = parameters.defaults;
    if (facts.path.bonds != weighted_bonds) return facts.listings.empty();
    if (facts.exclusion == nullptr || facts.listings.size() != 1 || facts.listings[0]->function->kind != Kind::pair)
      return false;
    const std::vector<double>& values = facts.listings[0]->parameters;
    const std::array<double, 2> listed = parameters.strengths({values[0], values[1]});
    const auto is_share = [&](int k) { return std::abs(listed[k] - defaults.fudge_lj * full[k]) <= 1e-12 * full[k]; };
    const auto is_weight = [](double factor) { return factor >= 0 && factor <= 1; };
    const double cutoff = std::min(to_.forces().cutoff, to_.forces().electrostatics.cutoff.value_or(Bounds::far));
    return is_share(0) && is_share(1) && is_weight(defaults.fudge_lj) && is_weight(defaults.fudge_qq) &&
           facts.path.length <= cutoff;
  }

  void judge(SiteIndex a, SiteIndex b, const PairFacts& facts, const MoleculeType& molecule) {
    const std::array<double, 2> full = full_strengths(a, b);
    const bool counts = facts.exclusion == nullptr;
    const bool is_charged = charges_act_ && system_.charge_of(a) * system_.charge_of(b) != 0;
    const bool is_felt = is_charged || full[0] != 0 || full[1] != 0;
    if (!counts) to_.excluded_pairs.add(1, full);
    has_listings_ = has_listings_ || !facts.listings.empty();
    if (is_felt || !facts.listings.empty())
      listings_are_weights_ = listings_are_weights_ && fits_fudge_factors(facts, full);
    if (!is_felt) return;
    if (system_.is_frozen(a) && system_.is_frozen(b) && !is_charged) {
      among_frozen_.emplace(facts.path.bonds, counts);
    } else if (facts.path.bonds > 0) {
      require_alike(a, b, facts.path, counts, counts ? molecule.place : *facts.exclusion);
    } else if (!counts) {
      to_.findings.refused.add(*facts.exclusion,
                               fmt::format("atoms {} and {} of the system are excluded, and Cetane excludes only pairs "
                                           "that are up to three bonds apart; lower nrexcl, or remove the line",
                                           a + 1, b + 1),
                               "far pairs");
    }
  }

  /// As the first pair that is so many bonds apart.
  void require_alike(SiteIndex a, SiteIndex b, const Neighbour& path, bool counts, const Place& place) {
    std::optional<Example>& example = examples_[path.bonds];
    if (example && counts == example->counts) return;
    const std::string pair = fmt::format("atoms {} and {}", a + 1, b + 1);
    if (!example) {
      example = Example{counts, fmt::format("{} ({})", pair, place.text()), path.spring};
    } else if (const Place* spring = path.spring != nullptr ? path.spring : example->spring) {
      to_.findings.refused.add(*spring,
                               "this bond makes no exclusions, and in Cetane all bonds do alike; make it an ordinary "
                               "bond of its molecule, or remove it");
    } else {
      to_.findings.refused.add(
          place,
          fmt::format("{} of the system are a 1-{} pair that is {}excluded, unlike {}. Cetane gives "
                      "all such pairs one weight; make nrexcl and [ exclusions ] treat them alike",
                      pair, path.bonds + 1, counts ? "not " : "", example->pair),
          fmt::format("uneven {}", path.bonds));
    }
  }

  Translation& to_;
  const System& system_;
  Graph bonded_, excluding_;  ///< Cetane's bonds, and those that nrexcl counts
  std::map<std::pair<SiteIndex, SiteIndex>, PairFacts> stated_;
  std::map<std::pair<SiteIndex, SiteIndex>, const Place*> springs_;
  std::set<const MoleculeType*> exempt_;
  std::vector<bool> seen_;  ///< all false between searches
  bool charges_act_;
  std::map<std::pair<int, int>, std::array<double, 2>> strengths_;
  std::array<std::optional<Example>, weighted_bonds + 1> examples_;  ///< the first mobile pair so many bonds apart
  std::set<std::pair<std::int64_t, bool>> among_frozen_;  ///< counts of bonds, and whether such a pair counts
  bool has_listings_ = false, listings_are_weights_ = true;
  bool gave_up_ = false;
};

}  // namespace

void add_special_weights(Translation& to) {
  if (!to.topology.parameters.defaults.is_buckingham) SpecialWeights(to).find();
}

}  // namespace cetane::app::gromacs
