#include "framework/exchange/export_sites.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cetane::detail {

SiteFlags mobile_sites(const System& system, const std::vector<int>& types) {
  return sites_where(system,
                     [&](SiteIndex site) { return !system.is_frozen(site) && system.kind_of(site).is_among(types); });
}

SiteFlags frozen_sites(const System& system, const std::vector<int>& types) {
  return sites_where(system,
                     [&](SiteIndex site) { return system.is_frozen(site) && system.kind_of(site).is_among(types); });
}

SiteFlags without(SiteFlags sites, const SiteFlags& others) {
  for (std::size_t site = 0; site < sites.size(); ++site) sites[site] = sites[site] && !others[site];
  return sites;
}

SiteFlags joined(SiteFlags sites, const SiteFlags& others) {
  for (std::size_t site = 0; site < sites.size(); ++site) sites[site] = sites[site] || others[site];
  return sites;
}

bool overlap(const SiteFlags& sites, const SiteFlags& others) { return without(sites, others) != sites; }

bool only_holds(const Guide& guide, const ExportedStage& stage) {
  return !stage.timestep || (guide.velocity == Vec3{} && guide.force == Vec3{} && !guide.as_one && !guide.period);
}

AxisFlags guided_axes(const ExportedStage& stage, SiteKind kind) {
  AxisFlags axes{};
  for (const Guide& guide : stage.guides) {
    for (int axis = 0; axis < 3; ++axis) axes[axis] = axes[axis] || (guide.axes[axis] && kind.is_among(guide.types));
  }
  return axes;
}

std::vector<SitesAlong> unguided_parts(const System& system, const ExportedStage& stage, const std::vector<int>& types,
                                       AxisFlags axes) {
  std::vector<SitesAlong> parts;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (system.is_frozen(site) || !system.kind_of(site).is_among(types)) continue;
    const AxisFlags guided = guided_axes(stage, system.kind_of(site));
    const AxisFlags left = axes_in(system.box, {axes[0] && !guided[0], axes[1] && !guided[1], axes[2] && !guided[2]});
    if (left == AxisFlags{}) continue;
    const auto part = std::ranges::find(parts, left, &SitesAlong::axes);
    (part != parts.end() ? *part : parts.emplace_back(SitesAlong{SiteFlags(system.size()), left})).sites[site] = true;
  }
  std::ranges::stable_sort(parts, std::greater(), [](const SitesAlong& part) { return count_set(part.sites); });
  return parts;
}

PairTypes::PairTypes(const System& system, const std::vector<ExportedStage>& stages) : system_(system) {
  GroupSet pairing = 0;
  for (const ExportedStage& stage : stages) {
    for (const GroupPairRule& rule : stage.forces->group_pairs) {
      for (const int number : {rule.first, rule.second}) pairing |= is_group(number) ? bit_of_group(number) : 0;
    }
  }
  for (int type = 0; type < std::ssize(system.types); ++type) kinds_.push_back({type});
  std::map<std::tuple<int, GroupSet, bool>, int> numbers;
  std::set<int> taken;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const SiteKind kind = system.kind_of(site);
    const auto [entry, is_new] = numbers.try_emplace({kind.type, kind.groups & pairing, system.is_frozen(kind)});
    if (is_new) {
      entry->second = taken.insert(kind.type).second ? kind.type : count();
      kinds_.resize(std::max(count(), entry->second + 1));
      kinds_[entry->second] = kind;
    }
    of_site_.push_back(entry->second);
  }
}

std::optional<PairRule> PairTypes::rule(const ForceField& forces, int a, int b) const {
  if (system_.is_frozen(kinds_[a]) && system_.is_frozen(kinds_[b])) return {};
  auto rule = forces.pair_between(kinds_[a], kinds_[b]);
  const bool is_idle = rule && rule->potential.lennard_jones() && rule->potential.lennard_jones()->epsilon == 0;
  return is_idle ? std::nullopt : rule;
}

System PairTypes::retyped() const {
  System system = system_;
  system.groups.clear();
  system.memberships.clear();
  system.types.clear();
  for (const SiteKind kind : kinds_)
    system.types.push_back({system_.types[kind.type].mass, system_.types[kind.type].name, system_.is_frozen(kind)});
  for (SiteIndex site = 0; site < system.size(); ++site) {
    system.sites[site].type = of_site_[site];
    if (system.is_frozen(site)) system.velocities[site] = {};
    if (system.box.dimensions == 2) system.velocities[site].z = 0;
  }
  return system;
}

}  // namespace cetane::detail
