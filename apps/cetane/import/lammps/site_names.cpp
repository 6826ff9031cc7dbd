#include "apps/cetane/import/lammps/site_names.hpp"

#include "cetane/text.hpp"

namespace cetane::app::lammps {

SiteNames::SiteNames(const Script& script, System& system, SiteSet frozen)
    : script_(script), system_(system), frozen_(std::move(frozen)) {
  for (SiteIndex site = 0; site < system.size(); ++site)
    by_type_.try_emplace(system.sites[site].type, system.size()).first->second.set(site);
  if (frozen_.none()) return;
  for (const int number : exactly(frozen_, "held")) system.freeze(number);
}

std::vector<int> SiteNames::exactly(const SiteSet& sites, const std::string& role) {
  return list(sites, sites | ~sites, role);
}

std::optional<std::vector<int>> SiteNames::mobile(const SiteSet& sites, const std::string& role) {
  if (sites.is_subset_of(frozen_)) return {};
  return (sites | frozen_).all() ? std::vector<int>() : list(sites - frozen_, ~frozen_, role);
}

std::vector<int> SiteNames::list(const SiteSet& sites, const SiteSet& cared_for, const std::string& role) {
  const auto fits = [&](const SiteSet& other) { return other.size() == sites.size() && (other & cared_for) == sites; };
  std::vector<int> types;
  SiteSet of_types(sites.size());
  for (const auto& [type, own] : by_type_) {
    if (!own.intersects(sites)) continue;
    types.push_back(type);
    of_types |= own;
  }
  if (fits(of_types)) return types;
  for (const auto& [own, number] : groups_) {
    if (fits(own)) return {number};
  }
  for (const auto& [own, name] : script_.selections) {
    if (!name.empty() && own == sites) return new_group(own, name);
  }
  if (script_.read_atoms) {
    for (const auto& [name, group] : script_.read_atoms->groups) {
      if (!group.unknown && fits(group.sites)) return new_group(group.sites, name);
    }
  }
  return new_group(sites, role);
}

std::vector<int> SiteNames::new_group(const SiteSet& sites, const std::string& role) {
  constexpr std::size_t longest = 28;  // which leaves room for a count
  if (system_.groups.size() == max_groups)
    refuse("the runs need over {} groups, which is Cetane's limit; use fewer", max_groups);
  const std::string stem = role.empty() ? "group" : safe_word(role).substr(0, longest);
  std::string name = stem;
  const auto is_taken = [&](const SiteGroup& group) { return lower_case(group.name) == lower_case(name); };
  for (int count = 2; std::ranges::any_of(system_.groups, is_taken); ++count) name = fmt::format("{}_{}", stem, count);
  groups_.emplace_back(sites, system_.add_group(name, [&](SiteIndex site) { return sites[site]; }));
  return {groups_.back().second};
}

}  // namespace cetane::app::lammps
