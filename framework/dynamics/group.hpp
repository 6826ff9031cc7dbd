// Sites chosen by type.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "cetane/errors.hpp"
#include "cetane/sites.hpp"

namespace cetane::detail {

class Group {
 public:
  /// No types stands for all.
  explicit Group(std::vector<int> types) : types_(std::move(types)) {}

  bool is_everything() const { return types_.empty(); }
  bool has(int type) const { return types_.empty() || std::find(types_.begin(), types_.end(), type) != types_.end(); }
  bool moves(const SiteTraits& site) const { return !site.frozen && has(site.type); }

  void require_known(const System& system, std::string_view user) const {
    for (const int type : types_) {
      if (type < 0 || static_cast<std::size_t>(type) >= system.types.size()) {
        throw InputError(
            fmt::format("{} names type {}, and the system has types 1 to {}", user, type + 1, system.types.size()));
      }
    }
  }
  void require_mobile_sites(const System& system, std::string_view user) const {
    require_known(system, user);
    if (std::none_of(system.sites.begin(), system.sites.end(),
                     [&](const Site& site) { return has(site.type) && !system.types[site.type].frozen; })) {
      throw InputError(fmt::format("{} has no site that can move; name types that are not frozen", user));
    }
  }

 private:
  std::vector<int> types_;
};

}  // namespace cetane::detail
