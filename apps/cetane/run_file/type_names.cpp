#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/text.hpp"

namespace cetane::app {

std::optional<int> TypeNames::one(const Field& field) const {
  if (!field.is_text()) {
    const auto number =
        field.integer(1, static_cast<std::int64_t>(system_ != nullptr ? system_->types.size() : max_site_types));
    return number ? std::optional(static_cast<int>(*number) - 1) : std::nullopt;
  }
  return named(field.text().value_or(""), field);
}

std::optional<int> TypeNames::of_key(const std::string& key, const Field& field) const {
  const auto number = parse_integer(key);
  if (!number) return named(key, field);
  const auto most = static_cast<std::int64_t>(system_ != nullptr ? system_->types.size() : max_site_types);
  if (*number >= 1 && *number <= most) return static_cast<int>(*number) - 1;
  field.complain(fmt::format("the key must be a type's name, or its number from 1 to {}", most));
  return {};
}

std::optional<int> TypeNames::named(const std::string& name, const Field& field) const {
  if (system_ == nullptr || to_come_.contains(lower_case(name))) return {};
  std::vector<std::string> known;
  std::vector<int> exact;
  std::vector<int> loose;
  const auto consider = [&](const std::string& its_name, int number) {
    if (its_name.empty()) return;
    known.push_back(shown(its_name));
    if (its_name == name) exact.push_back(number);
    if (lower_case(its_name) == lower_case(name)) loose.push_back(number);
  };
  for (int type = 0; type < std::ssize(system_->types); ++type) consider(system_->types[type].name, type);
  for (int k = 0; k < std::ssize(system_->groups); ++k) consider(system_->groups[k].name, first_group + k);
  const std::vector<int>& matches = exact.empty() ? loose : exact;
  if (matches.size() == 1) return matches[0];
  field.complain(
      fmt::format("{} site type or group is called {}; give a number from 1 to {}{}",
                  matches.empty() ? "no" : "more than one", shown(name), system_->types.size(),
                  known.empty() || !matches.empty() ? "" : fmt::format(", or one of {}", fmt::join(known, ", "))));
  return {};
}

std::vector<int> TypeNames::list(const Field& field) const {
  if (field.is_list() && field.items().empty()) field.complain("the list is empty; name at least one type");
  return list_or_none(field);
}

std::vector<int> TypeNames::list_or_none(const Field& field) const {
  std::vector<int> types;
  for (const Field& item : field.one_or_more()) {
    if (const auto type = one(item)) types.push_back(*type);
  }
  return types;
}

std::vector<std::pair<int, Field>> by_type_number(const Field& table, std::size_t most) {
  std::vector<std::pair<int, Field>> entries;
  for (const auto& [key, field] : table.entries()) {
    if (const auto number = parse_integer(key); number && *number >= 1 && *number <= static_cast<std::int64_t>(most)) {
      entries.emplace_back(static_cast<int>(*number) - 1, field);
    } else {
      field.complain(fmt::format("the key must be a type's number, from 1 to {}", most));
    }
  }
  return entries;
}

}  // namespace cetane::app
