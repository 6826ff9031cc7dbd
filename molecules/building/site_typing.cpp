// Chooses an alkane's sites from its bonds.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"
#include "molecules/building/blueprint.hpp"
#include "molecules/building/site_pattern.hpp"

namespace cetane::detail {
namespace {

constexpr int carbon_valence = 4;

void connect(const Chains& chains, Blueprint& blueprint) {
  const auto size = static_cast<int>(chains.sites.size());
  if (!chains.parents.empty() && std::ssize(chains.parents) + 1 != size) {
    throw InputError(fmt::format("{} sites have {} parents; give {}, one for each site after the first", size,
                                 chains.parents.size(), size - 1));
  }
  blueprint.parents = {-1};
  blueprint.neighbours.resize(size);
  for (int site = 1; site < size; ++site) {
    const int parent = chains.parents.empty() ? site - 1 : chains.parents[site - 1];
    if (parent < 0 || parent >= site) {
      throw InputError(fmt::format("the parent of site {} is site {}; give an earlier site", site + 1,
                                   static_cast<std::int64_t>(parent) + 1));
    }
    blueprint.parents.push_back(parent);
    blueprint.neighbours[site].push_back(parent);
    blueprint.neighbours[parent].push_back(site);
  }
}

/// As in "8 CH3, 16 CH2, 6 CH".
std::string census(const std::vector<std::string>& sites) {
  std::vector<std::pair<std::string, int>> counts;
  for (const std::string& site : sites) {
    auto count = std::find_if(counts.begin(), counts.end(), [&](const auto& known) { return known.first == site; });
    if (count == counts.end()) count = counts.emplace(count, site, 0);
    ++count->second;
  }
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [name, count] : counts) parts.push_back(fmt::format("{} {}", count, safe_word(name)));
  return fmt::format("{}", fmt::join(parts, ", "));
}

class SiteTyper {
 public:
  explicit SiteTyper(const Preset& preset) : preset_(preset) {
    for (const SiteRule& rule : preset.site_rules) {
      patterns_.emplace_back(rule.pattern);
      ruled_sites_.insert(lower_case(rule.site));
    }
  }

  void choose_sites(Blueprint& blueprint, std::vector<std::string>& notes) const {
    const Skeleton skeleton = skeleton_of(blueprint);
    std::vector<std::string> chosen;
    chosen.reserve(blueprint.sites.size());
    for (int site = 0; site < std::ssize(blueprint.sites); ++site) chosen.push_back(site_for(skeleton, site));
    if (chosen != blueprint.sites)
      notes.push_back(fmt::format("{}: by its bonds, this alkane has {}", blueprint.label, census(chosen)));
    blueprint.sites = std::move(chosen);
  }

  /// An anchor is left out, as it may be meant to have a bond to the substrate.
  void check_names(const Blueprint& blueprint, std::vector<std::string>& notes) const {
    const Skeleton skeleton = skeleton_of(blueprint);
    std::vector<int> contradicted;
    for (int site = blueprint.grafted ? 1 : 0; site < std::ssize(blueprint.sites); ++site) {
      const std::string name = lower_case(blueprint.sites[site]);
      if (!ruled_sites_.contains(name)) continue;
      const std::vector<const SiteRule*> rules = rules_for(skeleton, site);
      if (std::ranges::none_of(rules, [&](const SiteRule* rule) { return lower_case(rule->site) == name; }))
        contradicted.push_back(site);
    }
    if (contradicted.empty()) return;
    const int first = contradicted[0];
    const std::vector<const SiteRule*> rules = rules_for(skeleton, first);
    notes.push_back(fmt::format(
        "{}: the bonds contradict the names of {} of its sites, which are built as named: site {} is called {}, and "
        "its bonds make it {}. With a `length` alone, an alkane's sites are chosen from its bonds",
        blueprint.label, contradicted.size(), first + 1, safe_word(blueprint.sites[first]),
        rules.empty() ? "none of the force field's" : safe_word(rules[0]->site)));
  }

 private:
  Skeleton skeleton_of(const Blueprint& blueprint) const {
    Skeleton skeleton;
    for (std::size_t site = 0; site < blueprint.sites.size(); ++site) {
      const bool is_carbon = blueprint.is_alkane || ruled_sites_.contains(lower_case(blueprint.sites[site]));
      const std::vector<int>& neighbours = blueprint.neighbours[site];
      skeleton.atoms.push_back(
          {is_carbon ? "C" : "", carbon_valence - static_cast<int>(neighbours.size()), neighbours});
    }
    return skeleton;
  }

  std::vector<const SiteRule*> rules_for(const Skeleton& skeleton, int site) const {
    std::vector<const SiteRule*> rules;
    for (std::size_t k = 0; k < patterns_.size(); ++k) {
      if (patterns_[k].matches(skeleton, site)) rules.push_back(&preset_.site_rules[k]);
    }
    keep_strongest(rules,
                   [&](const SiteRule& rule) { return patterns_[&rule - preset_.site_rules.data()].conditions(); });
    return rules;
  }

  std::string site_for(const Skeleton& skeleton, int site) const {
    const std::size_t bonds = skeleton.atoms[site].neighbours.size();
    if (bonds > carbon_valence) {
      throw InputError(
          fmt::format("site {} has {} bonds, and a carbon can have 4; correct the parents", site + 1, bonds));
    }
    const std::vector<const SiteRule*> rules = rules_for(skeleton, site);
    const char* const formula = carbon_names[bonds];
    if (rules.empty()) {
      // A program may add a site to a preset, and no rule with it.
      if (preset_.has_site(formula) && !ruled_sites_.contains(lower_case(formula))) return formula;
      throw InputError(fmt::format(
          "site {0} is a {1} by its bonds, and the force field has no site for it; add 'site {1} MASS EPSILON SIGMA "
          "VOLUME' to a table of your own, and list that last in force_field",
          site + 1, formula));
    }
    for (const SiteRule* rival : rules) {
      if (lower_case(rival->site) == lower_case(rules[0]->site)) continue;
      throw InputError(fmt::format(
          "site {}, a {}, matches {} ({}) and {} ({}) equally well; make one of the patterns say more", site + 1,
          formula, safe_word(rules[0]->site), rules[0]->place, safe_word(rival->site), rival->place));
    }
    return rules[0]->site;
  }

  const Preset& preset_;
  std::vector<SitePattern> patterns_;  ///< of the preset's rules
  std::set<std::string> ruled_sites_;  ///< in lower case
};

}  // namespace

std::vector<Blueprint> draw_blueprints(const Recipe& recipe, std::vector<std::string>& notes) {
  const SiteTyper typer(recipe.preset);
  std::vector<Blueprint> blueprints;
  Problems problems;
  for (const Chains& chains : recipe.chains) {
    Blueprint& blueprint = blueprints.emplace_back();
    blueprint.label = fmt::format("chains.{}", blueprints.size() - 1);
    blueprint.sites = chains.sites;
    blueprint.grafted = is_grafted(recipe, chains);
    try {
      blueprint.is_alkane = !chains.keep_sites && chains.sites == alkane(static_cast<int>(chains.sites.size()));
      connect(chains, blueprint);
      blueprint.is_alkane ? typer.choose_sites(blueprint, notes) : typer.check_names(blueprint, notes);
      for (std::string& name : blueprint.sites) name = recipe.preset.site(name).name;
    } catch (const InputError& error) {
      problems.add(error, blueprint.label + ": ");
    }
  }
  problems.raise();
  return blueprints;
}

void check_material(const Recipe& recipe, const std::vector<Blueprint>& blueprints, std::vector<std::string>& notes) {
  const SiteParameters& material = recipe.preset.site(recipe.substrate->material);
  const std::vector<SiteRule>& rules = recipe.preset.site_rules;
  const auto latest = std::find_if(rules.rbegin(), rules.rend(), [&](const SiteRule& rule) {
    return lower_case(rule.site) == lower_case(material.name);
  });
  if (latest == rules.rend()) return;
  const bool is_bare_carbon = lower_case(material.name) == "c";
  for (const Blueprint& blueprint : blueprints) {
    if (!is_bare_carbon || !blueprint.is_alkane || std::ranges::count(blueprint.sites, material.name) == 0) continue;
    throw InputError(fmt::format(
        "substrate: the `material` C ({}), with σ = {}, would also be the carbon with four bonds in {}; give the "
        "substrate a site of another name, such as 'graphite', in a table of your own",
        latest->place, material.pair.sigma, blueprint.label));
  }
  // A later table's C is the user's own.
  if (is_bare_carbon && latest->table > rules.front().table) return;
  notes.push_back(fmt::format("substrate: the `material` {} is the force field's site for alkanes, with σ = {}",
                              safe_word(material.name), material.pair.sigma));
}

}  // namespace cetane::detail
