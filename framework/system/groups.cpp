#include <fmt/format.h>

#include <bit>
#include <set>

#include "cetane/errors.hpp"
#include "cetane/system.hpp"
#include "cetane/text.hpp"

namespace cetane {
namespace {

/// Past the last if there is none.
int number_of_group(const System& system, std::string_view name) {
  const auto is_it = [wanted = lower_case(name)](const SiteGroup& group) { return lower_case(group.name) == wanted; };
  return first_group + static_cast<int>(std::ranges::find_if(system.groups, is_it) - system.groups.begin());
}

bool has_group(const System& system, int number) {
  return is_group(number) && number - first_group < std::ssize(system.groups);
}

}  // namespace

bool System::is_frozen(SiteKind kind) const {
  for (GroupSet left = kind.groups; left != 0; left &= left - 1) {
    if (groups[std::countr_zero(left)].frozen) return true;
  }
  return types[kind.type].frozen;
}

int System::add_group(const std::string& name, const std::function<bool(SiteIndex)>& chosen) {
  if (name.empty() || name != safe_word(name))
    throw InputError(shown(name) + " cannot name a group; use up to 32 letters, digits, hyphens and underscores");
  const int number = number_of_group(*this, name);
  if (!is_group(number))
    throw InputError(fmt::format("group {} is one more than the limit of {}; use fewer", name, max_groups));
  // `chosen` may ask about the group that is being replaced.
  std::vector<GroupSet> changed(size());
  for (SiteIndex site = 0; site < size(); ++site)
    changed[site] = (kind_of(site).groups & ~bit_of_group(number)) | (chosen(site) ? bit_of_group(number) : 0);
  memberships = std::move(changed);
  if (!has_group(*this, number)) groups.push_back({name});
  return number;
}

int System::group(std::string_view name) const {
  const int number = number_of_group(*this, name);
  if (!has_group(*this, number)) throw InputError("no group is called " + shown(name) + "; make it with add_group");
  return number;
}

void System::freeze(int type_or_group) {
  require_known(*this, {type_or_group}, "freezing");
  (is_group(type_or_group) ? groups[type_or_group - first_group].frozen : types[type_or_group].frozen) = true;
}

std::vector<SiteKind> kinds_in_use(const System& system, GroupSet told_apart) {
  std::set<SiteKind> kinds;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (site == 0 || system.kind_of(site) != system.kind_of(site - 1))
      kinds.insert({system.sites[site].type, system.kind_of(site).groups & told_apart});
  }
  return {kinds.begin(), kinds.end()};
}

bool System::has_frozen_sites() const {
  return std::ranges::any_of(kinds_in_use(*this), [this](SiteKind kind) { return is_frozen(kind); });
}

std::string describe_type(const System& system, int type_or_group) {
  return has_group(system, type_or_group) ? "group " + system.groups[type_or_group - first_group].name
                                          : fmt::format("type {}", type_or_group + 1LL);
}

void require_known(const System& system, const std::vector<int>& types, std::string_view user) {
  for (const int number : types) {
    if (has_group(system, number) || (number >= 0 && number < std::ssize(system.types))) continue;
    if (is_group(number)) throw InputError(fmt::format("{} names a group of another system", user));
    throw InputError(
        fmt::format("{} names type {}, and the system has types 1 to {}", user, number + 1LL, system.types.size()));
  }
}

}  // namespace cetane
