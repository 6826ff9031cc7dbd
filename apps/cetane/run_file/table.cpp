#include "apps/cetane/run_file/table.hpp"

#include <utility>

#include <fmt/format.h>

#include "cetane/text.hpp"

namespace cetane::app {
namespace {

std::string joined(const std::string& path, const std::string& key) { return path.empty() ? key : path + "." + key; }

void report_unknown(const Value& value, const std::string& path, Problems& problems) {
  for (std::size_t k = 0; k < value.children.size(); ++k) {
    const Value& child = value.children[k];
    const bool in_table = value.kind == Value::Kind::table;
    if (!in_table || value.asked.contains(lower_case(child.key))) {
      report_unknown(child, joined(path, in_table ? child.key : std::to_string(k)), problems);
    } else if (value.opened) {
      const auto nearest = nearest_name(child.key, {value.asked.begin(), value.asked.end()});
      problems.add(fmt::format("{}: unknown key {}; {}", child.origin, shown(joined(path, child.key)),
                               nearest ? "did you mean '" + *nearest + "'?"
                                       : fmt::format("the keys here are {}", fmt::join(value.asked, ", "))));
    }
  }
}

std::string describe(Limits limits) {
  const bool has_most = limits.most < Limits{}.most;
  if (limits.least == Limits{}.least)
    return has_most ? fmt::format("a number up to {}", limits.most) : "a finite number";
  if (has_most)
    return fmt::format("a number {} {} to {}", limits.above_least ? "from above" : "from", limits.least, limits.most);
  return limits.above_least ? fmt::format("a number above {}", limits.least)
                            : fmt::format("a number, {} or more", limits.least);
}

}  // namespace

template <class T>
const T* Field::scalar() const {
  return value_ != nullptr && value_->kind == Value::Kind::scalar && !is_function() ? std::get_if<T>(&value_->scalar)
                                                                                    : nullptr;
}

std::string Field::place() const {
  return (value_ != nullptr ? value_->origin : parent_origin_) + (path_.empty() ? "" : ": " + path_);
}

void Field::complain(const std::string& cause) const { problems_->add(place() + ": " + cause); }

void Field::complain_of_kind(std::string_view wanted) const {
  if (value_ != nullptr)
    complain(fmt::format("{} will not do; give {}", shown(is_text() ? *scalar<std::string>() : to_inline_toml(*value_)),
                         wanted));
}

void Field::refuse(std::initializer_list<const char*> keys, const std::string& cause) const {
  for (const char* key : keys) {
    if (const Field field = (*this)[key]) field.complain(cause);
  }
}

void Field::attempt(const std::function<void()>& work) const {
  try {
    work();
  } catch (const InputError& error) {
    problems_->add(error, place() + ": ");
  }
}

const Field& Field::required(std::string_view what) const {
  if (value_ == nullptr) complain(fmt::format("this key is missing; give {}", what));
  return *this;
}

bool Field::is_auto() const { return is_text() && lower_case(*scalar<std::string>()) == "auto"; }

std::optional<bool> Field::flag() const {
  if (const bool* value = scalar<bool>()) return *value;
  complain_of_kind("true or false, without quotes");
  return {};
}

std::optional<double> Field::number(Limits limits) const {
  const auto* whole = scalar<std::int64_t>();
  const auto* real = scalar<double>();
  const double value = whole != nullptr ? static_cast<double>(*whole) : real != nullptr ? *real : std::nan("");
  if ((limits.above_least ? value > limits.least : value >= limits.least) && value <= limits.most) return value;
  complain_of_kind(describe(limits) + (is_text() ? ", without quotes" : ""));
  return {};
}

std::optional<std::int64_t> Field::integer(std::int64_t least, std::int64_t most) const {
  const auto* real = scalar<double>();
  std::optional<std::int64_t> value;
  if (const auto* whole = scalar<std::int64_t>()) value = *whole;
  if (real != nullptr && *real == std::floor(*real) && std::abs(*real) <= 0x1p53)
    value = static_cast<std::int64_t>(*real);
  if (value && *value >= least && *value <= most) return value;
  complain_of_kind(most > INT32_MAX && value < least ? fmt::format("a whole number, {} or more", least)
                                                     : fmt::format("a whole number from {} to {}", least, most));
  return {};
}

std::optional<std::string> Field::text() const {
  if (const auto* value = scalar<std::string>()) return *value;
  complain_of_kind("a string in quotes");
  return {};
}

std::shared_ptr<const UserFunction> Field::function() const {
  if (is_function()) return value_->function;
  complain_of_kind("a function, from Python");
  return {};
}

std::optional<std::size_t> Field::choice(std::span<const std::string_view> names) const {
  const std::string word = is_text() ? lower_case(trimmed(*scalar<std::string>())) : "";
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (lower_case(names[k]) == word) return k;
  }
  const auto nearest = is_text() ? nearest_name(word, {names.begin(), names.end()}) : std::nullopt;
  complain_of_kind(
      fmt::format("one of {}{}", fmt::join(names, ", "), nearest ? "; did you mean '" + *nearest + "'?" : ""));
  return {};
}

std::optional<std::vector<double>> Field::numbers(Limits limits) const {
  std::vector<double> values;
  for (const Field& item : items()) {
    if (const auto value = item.number(limits)) values.push_back(*value);
  }
  if (!is_list() || values.size() != value_->children.size()) return {};
  return values;
}

std::optional<Vec3> Field::vector(Limits limits) const {
  const auto values = items(3).empty() ? std::nullopt : numbers(limits);
  return values ? std::optional(Vec3{(*values)[0], (*values)[1], (*values)[2]}) : std::nullopt;
}

std::optional<std::array<bool, 3>> Field::axes() const {
  const std::string word = is_text() ? lower_case(*scalar<std::string>()) : "";
  if (word.empty() || word.find_first_not_of("xyz") != std::string::npos) {
    complain_of_kind("the axes as one word, such as \"y\" or \"xy\"");
    return {};
  }
  const auto has = [&](char axis) { return word.find(axis) != std::string::npos; };
  return std::array{has('x'), has('y'), has('z')};
}

Field Field::operator[](const std::string& key) const {
  if (value_ != nullptr && !std::exchange(value_->opened, true) && !is_table())
    complain_of_kind("a table, as [name] or { key = value }");
  if (is_table()) value_->asked.insert(key);
  return {is_table() ? value_->find(key) : nullptr, joined(path_, key),
          value_ != nullptr ? value_->origin : parent_origin_, *problems_};
}

std::vector<std::pair<std::string, Field>> Field::entries() const {
  std::vector<std::pair<std::string, Field>> all;
  if (!is_table()) {
    complain_of_kind("a table, as { key = value }");
    return all;
  }
  for (const Value& child : value_->children) {
    value_->asked.insert(lower_case(child.key));
    all.emplace_back(child.key, Field(&child, joined(path_, child.key), value_->origin, *problems_));
  }
  return all;
}

std::vector<Field> Field::items(std::optional<std::size_t> count) const {
  std::vector<Field> all;
  if (!is_list() || value_->children.size() != count.value_or(value_->children.size())) {
    complain_of_kind(count ? fmt::format("a list of {} in square brackets", *count) : "a list in square brackets");
    return all;
  }
  for (const Value& child : value_->children)
    all.emplace_back(&child, joined(path_, std::to_string(all.size())), value_->origin, *problems_);
  return all;
}

std::vector<Field> Field::one_or_more() const { return value_ == nullptr || is_list() ? items() : std::vector{*this}; }

void report_unknown_keys(const Value& document, Problems& problems) { report_unknown(document, "", problems); }

}  // namespace cetane::app
