// The sites that a list of types and groups chooses.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "cetane/errors.hpp"
#include "cetane/simulation.hpp"

namespace cetane::detail {

/// The interval of a control that only begins a stage, or adds forces.
inline constexpr std::int64_t never = INT64_MAX / 2;

/// 1 for each of the axes that the box has.
inline Vec3 ones_along(std::array<bool, 3> axes, int dimensions) {
  return {axes[0] ? 1.0 : 0.0, axes[1] ? 1.0 : 0.0, axes[2] && dimensions == 3 ? 1.0 : 0.0};
}

class Chosen {
 public:
  /// No types stands for all.
  explicit Chosen(std::vector<int> types) : types_(std::move(types)) {}

  bool is_everything() const { return types_.empty(); }
  bool has(SiteKind kind) const { return kind.is_among(types_); }
  bool has(const SiteTraits& site) const { return has(site.kind()); }
  bool moves(const SiteTraits& site) const { return !site.frozen && has(site); }

  /// Calls `each(i)` for those that are not frozen.
  template <class Each>
  void for_each_mobile(const Sites& sites, Each each) const {
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (moves(sites.traits(i))) each(i);
    }
  }

  void require_mobile_sites(const System& system, std::string_view user) const {
    require_known(system, types_, user);
    if (std::ranges::none_of(kinds_in_use(system), [&](SiteKind kind) { return has(kind) && !system.is_frozen(kind); }))
      throw InputError(fmt::format("{} has no site that can move; name types that are not frozen", user));
  }
  void require_no_rigid_bonds(const Simulation& simulation, std::string_view user, std::string_view mend) const {
    const System& system = simulation.topology();
    const auto is_mobile = [&](SiteIndex site) { return has(system.kind_of(site)) && !system.is_frozen(site); };
    const auto holds_chosen = [&](const Bond& bond) {
      return simulation.force_field().is_rigid_bond(bond.type) && std::ranges::any_of(bond.sites, is_mobile);
    };
    if (std::ranges::any_of(system.bonds, holds_chosen))
      throw InputError(fmt::format("{} cannot act on sites that have rigid bonds; {}", user, mend));
  }

 private:
  std::vector<int> types_;
};

}  // namespace cetane::detail
