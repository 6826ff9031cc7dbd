// Finds the weights of 1-2, 1-3 and 1-4 pairs that do what nrexcl, [ exclusions ] and [ pairs ] do.
#include <algorithm>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

constexpr std::int64_t weighted_bonds = 3;
constexpr std::size_t most_partners = 10'000;  // of one atom
constexpr double weight_rounding = 1e-5;       // converters write the parameters of each pair with few digits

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
      : to_(to), system_(to.system()), bonded_(system_.size()), excluding_(system_.size()), seen_(system_.size()) {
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
    for (std::int64_t bonds = 1; bonds <= weighted_bonds; ++bonds) {
      if (const auto& example = examples_[bonds]) to_.forces().special[bonds - 1] = example->weight;
    }
    for (const auto& [bonds, weight] : among_frozen_) {
      if (bonds > 0 && !examples_[bonds] && weight <= 1) {
        examples_[bonds] = Example{weight, ""};
        to_.forces().special[bonds - 1] = weight;
      }
      if (weight != (bonds == 0 ? 1 : to_.forces().special[bonds - 1])) to_.frozen_pairs_agree = false;
    }
    if (first_weighted_ != nullptr && to_.forces().acting_truncation() == Truncation::shift) {
      to_.findings.replaced.add(
          first_weighted_->place,
          fmt::format("[ pairs ] become special weights. Cetane shifts them as it does all pairs, "
                      "and GROMACS does not, which adds a constant {:.10g} kcal/mol to `pair`",
                      to_.shift_of_listed_pairs));
    }
  }

 private:
  struct Example {
    double weight;
    std::string pair;
    const Place* spring = nullptr;
  };

  double usual_length(const Bond& bond) const {
    const BondType& type = to_.forces().bonds[bond.type];
    if (to_.forces().rigid_bonds || (!type.is_fene() && type.form().coefficients[0] > 0)) return type.rest_length();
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
      if (function.kind == Kind::settle || function.section.starts_with("virtual")) exempt_.insert(&molecule);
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

  /// The share of the ordinary pair that a listed one is. Nothing if it has another shape, or is stronger.
  std::optional<double> listed_weight(const Interaction& listing, std::array<double, 2> full) const {
    const std::vector<double>& values = listing.parameters;
    const auto [c6, c12] = to_.topology.parameters.strengths({values[values.size() - 2], values.back()});
    if (c6 == 0 && c12 == 0) return 0;
    const auto misfit = [&, listed = std::array{c6, c12}](double weight) {
      return std::max(std::abs(listed[1] / (weight * full[1]) - 1),
                      listed[0] == 0 && full[0] == 0 ? 0 : std::abs(listed[0] / (weight * full[0]) - 1));
    };
    const double rounded = parse_number(fmt::format("{:.4g}", c12 / full[1])).value_or(0);
    for (const double weight : {to_.topology.parameters.defaults.fudge_lj, rounded, tidy(c12 / full[1])}) {
      if (!(weight > 0 && weight <= 1 && misfit(weight) <= weight_rounding)) continue;
      if (misfit(weight) > 1e-9) {
        to_.findings.replaced.add(listing.place,
                                  fmt::format("the pair's parameters are taken as {} of the ordinary ones, "
                                              "which they are to 5 digits or more",
                                              weight),
                                  "rounded pairs");
      }
      return weight;
    }
    return {};
  }

  void judge(SiteIndex a, SiteIndex b, const PairFacts& facts, const MoleculeType& molecule) {
    const std::array<double, 2> full = full_strengths(a, b);
    if (facts.exclusion != nullptr) to_.excluded_pairs.add(1, full);
    const bool is_frozen = system_.is_frozen(a) && system_.is_frozen(b);
    double weight = facts.exclusion == nullptr ? 1 : 0;
    double listed = 0;
    for (const Interaction* listing : facts.listings) {
      const auto share = listed_weight(*listing, full);
      listed += share.value_or(0);
      if (share) continue;
      to_.frozen_pairs_agree = to_.frozen_pairs_agree && !is_frozen;
      if (is_frozen) return;
      return to_.findings.refused.add(
          listing->place,
          "this pair has 1-4 parameters of its own, and Cetane only scales the ordinary ones "
          "down; use gen-pairs, with no [ pairtypes ]");
    }
    if (full[0] == 0 && full[1] == 0) return;
    weight += listed;
    if (is_frozen) {
      among_frozen_.emplace(facts.path.bonds, weight);
      if (listed > 0) count_shift(*facts.listings.front(), listed, full);
      return;
    }
    const Place& place = !facts.listings.empty()      ? facts.listings.front()->place
                         : facts.exclusion != nullptr ? *facts.exclusion
                                                      : molecule.place;
    if (facts.path.bonds == 0) {
      if (weight == 1 && listed == 0) return;
      return to_.findings.refused.add(
          place,
          fmt::format("atoms {} and {} of the system are excluded or listed as a pair, and Cetane weights only pairs "
                      "that are up to three bonds apart; lower nrexcl, or remove the line",
                      a + 1, b + 1),
          "far pairs");
    }
    if (require_weight(a, b, facts.path, weight, place) && listed > 0) {
      count_shift(*facts.listings.front(), listed, full);
      if (facts.path.length > to_.forces().cutoff) {
        to_.findings.refused.add(place,
                                 "this pair can pass the cutoff, which GROMACS does not apply to it and Cetane "
                                 "does; lengthen rvdw");
      }
    }
  }

  void count_shift(const Interaction& listing, double weight, std::array<double, 2> full) {
    const double inverse6 = maths::pow(nm / to_.forces().cutoff, 6);
    to_.shift_of_listed_pairs -= weight * (full[1] * inverse6 - full[0]) * inverse6 * kilojoule;
    if (first_weighted_ == nullptr) first_weighted_ = &listing;
  }

  /// Whether Cetane can give the pair that weight.
  bool require_weight(SiteIndex a, SiteIndex b, const Neighbour& path, double weight, const Place& place) {
    std::optional<Example>& example = examples_[path.bonds];
    if (example && std::abs(weight - example->weight) <= weight_rounding * weight) return true;
    const std::string pair = fmt::format("atoms {} and {}", a + 1, b + 1);
    Remarks& refused = to_.findings.refused;
    if (weight > 1) {
      refused.add(place,
                  fmt::format("{} of the system are listed as a pair, and count more than once in all; exclude them by "
                              "nrexcl, and list them once",
                              pair),
                  "counted twice");
    } else if (!example) {
      example = Example{weight, fmt::format("{} ({})", pair, place.text()), path.spring};
      return true;
    } else if (const Place* spring = path.spring != nullptr ? path.spring : example->spring) {
      refused.add(*spring,
                  "this bond makes no exclusions, and in Cetane all bonds do alike; make it an ordinary bond of its "
                  "molecule, or remove it");
    } else {
      refused.add(place,
                  fmt::format("{} of the system are a 1-{} pair of weight {}, and {} have {}. Cetane gives all such "
                              "pairs one weight; make nrexcl, [ exclusions ] and [ pairs ] treat them alike",
                              pair, path.bonds + 1, weight, example->pair, example->weight),
                  fmt::format("uneven {}", path.bonds));
    }
    return false;
  }

  Translation& to_;
  const System& system_;
  Graph bonded_, excluding_;  ///< Cetane's bonds, and those that nrexcl counts
  std::map<std::pair<SiteIndex, SiteIndex>, PairFacts> stated_;
  std::map<std::pair<SiteIndex, SiteIndex>, const Place*> springs_;
  std::set<const MoleculeType*> exempt_;
  std::vector<bool> seen_;  ///< all false between searches
  std::map<std::pair<int, int>, std::array<double, 2>> strengths_;
  std::array<std::optional<Example>, weighted_bonds + 1> examples_;  ///< the first mobile pair so many bonds apart
  std::set<std::pair<std::int64_t, double>> among_frozen_;           ///< counts of bonds, with their weights
  const Interaction* first_weighted_ = nullptr;
  bool gave_up_ = false;
};

}  // namespace

void add_special_weights(Translation& to) {
  if (!to.topology.parameters.defaults.is_buckingham) SpecialWeights(to).find();
}

}  // namespace cetane::app::gromacs
