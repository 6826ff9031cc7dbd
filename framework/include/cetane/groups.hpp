// Named groups of sites. A group has a number that stands for it in any list of types.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace cetane {

struct SiteGroup {
  std::string name;
  bool frozen = false;  ///< freezes its sites, as a frozen type does
};

/// A bit for each of `System::groups`.
using GroupSet = std::uint64_t;
inline constexpr std::size_t max_groups = 64;

/// The number of `System::groups[0]`, far above that of any type.
inline constexpr int first_group = 1 << 20;
constexpr bool is_group(int number) { return number >= first_group && number < first_group + int{max_groups}; }
constexpr GroupSet bit_of_group(int number) { return GroupSet{1} << static_cast<unsigned>(number - first_group); }

/// All that a list of types and groups can tell of a site.
struct SiteKind {
  int type = 0;
  GroupSet groups = 0;

  bool is(int type_or_group) const {
    return is_group(type_or_group) ? (groups & bit_of_group(type_or_group)) != 0 : type == type_or_group;
  }
  /// An empty list stands for all sites.
  bool is_among(const std::vector<int>& types) const {
    return types.empty() || std::any_of(types.begin(), types.end(), [this](int number) { return is(number); });
  }
  friend auto operator<=>(const SiteKind&, const SiteKind&) = default;
};

}  // namespace cetane
