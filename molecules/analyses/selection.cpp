#include "molecules/analyses/selection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

/// Whether the force pulls the site back along every axis, to a point close by. Asking finds a user's own tethers too.
bool ties_down(const ExternalForce& force, const System& system, SiteIndex site) {
  const double reach = site_size(system.units);
  for (int axis = 0; axis < system.box.dimensions; ++axis) {
    for (const double way : {-1, 1}) {
      ExternalForce::Target target{system.positions[site], site, system.sites[site].type, system.type_of(site).mass,
                                   system.kind_of(site).groups};
      target.position[axis] += way * reach;
      if (!(way * force.on(target, system.box, 0).force[axis] < 0)) return false;
    }
  }
  return true;
}

}  // namespace

std::size_t count_bins(double range, double bin, int most_bins) {
  if (!(bin > 0 && range > 0)) throw InputError("an analysis needs a positive range and bin");
  if (!(range / bin <= most_bins)) {
    throw InputError(fmt::format("the analysis can have at most {} bins; over {:.4g}, give a `bin` of {:.2g} or more",
                                 most_bins, range, 1.1 * range / most_bins));
  }
  return static_cast<std::size_t>(std::max(std::ceil(range / bin - 1e-9), 1.0));
}

std::string type_name(const System& system, int type) {
  if (is_group(type)) return system.groups[type - first_group].name;
  return system.types[type].name.empty() ? fmt::format("type {}", type + 1) : system.types[type].name;
}

std::string type_names(const System& system, const std::vector<int>& types) {
  std::string names;
  for (const int type : types) names += (names.empty() ? "" : ", ") + type_name(system, type);
  return names;
}

std::vector<int> moving_substrate_types(const System& system, const ForceField& forces) {
  std::vector<bool> is_loose(system.types.size());
  std::vector<bool> has_base(system.types.size());
  std::vector<bool> is_tied(system.types.size(), true);
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const int type = system.sites[site].type;
    if (system.is_frozen(site)) {
      has_base[type] = true;
      continue;
    }
    is_loose[type] = true;
    is_tied[type] = is_tied[type] && std::ranges::any_of(forces.external, [&](const auto& force) {
                      return ties_down(*force, system, site);
                    });
  }
  for (const Bond& bond : system.bonds) {
    for (const SiteIndex site : bond.sites) is_loose[system.sites[site].type] = false;
  }
  std::vector<int> found;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    const auto is_its_base = [&](const SiteType& other) {
      return other.frozen && other.name == system.types[type].name + "-base";
    };
    if (is_loose[type] && (is_tied[type] || has_base[type] || std::ranges::any_of(system.types, is_its_base)))
      found.push_back(type);
  }
  // A solid with nothing on it is itself what is studied.
  const bool carries_something = std::ranges::any_of(kinds_in_use(system), [&](SiteKind kind) {
    return !system.is_frozen(kind) && std::ranges::count(found, kind.type) == 0;
  });
  return carries_something ? found : std::vector<int>();
}

Selection::Selection(const System& system, const std::vector<int>& types, const ForceField& forces)
    : chosen_(system.size()) {
  const std::vector<int> solid = types.empty() ? moving_substrate_types(system, forces) : std::vector<int>();
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const int type = system.sites[site].type;
    chosen_[site] = types.empty() ? !system.is_frozen(site) && std::ranges::count(solid, type) == 0
                                  : system.kind_of(site).is_among(types);
    count_ += chosen_[site] ? 1 : 0;
  }
  if (count_ == 0) throw InputError("the analysis has no sites to look at; name types that the system has sites of");
  if (!solid.empty())
    notes_.push_back(fmt::format("it leaves out {}, as a substrate; `types` chooses", type_names(system, solid)));
}

std::size_t count_frozen(const System& system, std::span<const SiteIndex> sites) {
  return std::ranges::count_if(sites, [&](SiteIndex site) { return system.is_frozen(site); });
}

Molecules find_chains(const System& system) {
  const Molecules all = find_molecules(system);
  Molecules chains;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k].size() < 2 || count_frozen(system, all[k]) == all[k].size()) continue;
    chains.sites.insert(chains.sites.end(), all[k].begin(), all[k].end());
    chains.starts.push_back(static_cast<std::uint32_t>(chains.sites.size()));
  }
  if (chains.size() == 0)
    throw InputError("the analysis needs chains, and the system has none that can move; leave it out");
  return chains;
}

}  // namespace cetane::detail
