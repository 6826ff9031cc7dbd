#include "apps/cetane/import/toml_text.hpp"

#include <fmt/format.h>

#include <map>

#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr std::size_t comment_width = 118;
constexpr std::size_t remark_column = 36;

/// Of the printable character that the text begins with; 0 if it begins with none.
std::size_t printable_length(std::string_view text) {
  const auto byte = [&](std::size_t k) { return k < text.size() ? static_cast<unsigned char>(text[k]) : 0U; };
  if (byte(0) < 0x80U) return byte(0) >= 0x20U && byte(0) != 0x7fU ? 1 : 0;
  const std::size_t length = byte(0) < 0xc0U ? 0 : byte(0) < 0xe0U ? 2 : byte(0) < 0xf0U ? 3 : byte(0) < 0xf8U ? 4 : 0;
  unsigned code = byte(0) & (0x7fU >> length);
  for (std::size_t k = 1; k < length; ++k) {
    if ((byte(k) & 0xc0U) != 0x80U) return 0;
    code = code << 6U | (byte(k) & 0x3fU);
  }
  constexpr std::array least_code{0U, 0U, 0xa0U, 0x800U, 0x10000U};
  const bool is_surrogate = code >= 0xd800U && code < 0xe000U;
  const bool ends_line = code == 0x2028U || code == 0x2029U;
  return code >= least_code[length] && code <= 0x10ffffU && !is_surrogate && !ends_line ? length : 0;
}

std::string bare_key(std::string_view name) {
  std::string key = safe_word(name).substr(0, 28);
  std::ranges::replace(key, '+', '_');
  std::ranges::replace(key, '.', '_');
  return key.empty() || parse_number(key) ? "group" + key.substr(0, 23) : key;
}

}  // namespace

std::string toml_number(double value) {
  const std::string text = fmt::format("{}", value + 0.0);
  // Readers refuse an integer that a double may not hold exactly.
  return std::abs(value) >= 1e15 && text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string toml_vector(Vec3 value) {
  return toml_list({toml_number(value.x), toml_number(value.y), toml_number(value.z)});
}

std::string toml_ramp(double first, double last) {
  return first == last ? toml_number(first) : toml_list({toml_number(first), toml_number(last)});
}

std::string toml_list(const std::vector<std::string>& items) { return fmt::format("[{}]", fmt::join(items, ", ")); }

std::string toml_word(std::string_view word) { return fmt::format("\"{}\"", word); }

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = printable_length(text);
    result += length > 0 ? text.substr(0, length) : " ";
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string toml_comment(std::string_view text, std::string_view indent) {
  const std::string clean = printable(text);
  std::vector<std::string_view> words;
  split_words(clean, words);
  std::string lines;
  std::string line = fmt::format("#{}", indent);
  for (const std::string_view& word : words) {
    if (&word != words.data() && line.size() + word.size() >= comment_width)
      lines += std::exchange(line, fmt::format("#{0}{0}", indent)) + '\n';
    line += fmt::format(" {}", word);
  }
  return lines + line + '\n';
}

TomlKeys& TomlKeys::add(std::string key, std::string value, std::string remark) {
  entries_.push_back({std::move(key), std::move(value), std::move(remark)});
  return *this;
}

TomlKeys& TomlKeys::add_if(bool is_needed, std::string key, std::string value, std::string remark) {
  return is_needed ? add(std::move(key), std::move(value), std::move(remark)) : *this;
}

TomlKeys& TomlKeys::add_axes(std::array<bool, 3> axes) {
  std::string word;
  for (int axis = 0; axis < 3; ++axis) word.append(axes[axis] ? 1 : 0, "xyz"[axis]);
  return add_if(word != "xyz", "axes", toml_word(word));
}

TomlKeys& TomlKeys::add_tables(std::string key, const std::vector<std::string>& tables, std::string remark) {
  if (tables.empty()) return *this;
  return add(std::move(key), tables.size() == 1 ? tables[0] : fmt::format("[\n  {},\n]", fmt::join(tables, ",\n  ")),
             std::move(remark));
}

std::string TomlKeys::in_braces() const {
  std::string text;
  for (const Entry& entry : entries_)
    text += fmt::format("{} {} = {}", text.empty() ? "" : ",", entry.key, entry.value);
  return text.empty() ? "{}" : "{" + text + " }";
}

std::string TomlKeys::in_lines() const {
  std::string text;
  for (const Entry& entry : entries_) {
    const std::string line = entry.key + " = " + entry.value;
    text += entry.remark.empty() ? line + '\n'
                                 : fmt::format("{:<{}} # {}\n", line + ' ', remark_column, printable(entry.remark));
  }
  return text;
}

KindNames::KindNames(const System& system) {
  std::map<std::string, int> uses;
  for (const SiteType& type : system.types) ++uses[lower_case(safe_word(type.name))];
  for (const SiteType& type : system.types) {
    const std::string name = safe_word(type.name);
    const bool is_usable = !name.empty() && uses[lower_case(name)] == 1 && !parse_number(name);
    types_.push_back(is_usable ? toml_word(name) : std::to_string(types_.size() + 1));
  }
  for (const SiteGroup& group : system.groups) {
    const std::string wanted = bare_key(group.name);
    std::string name = wanted;
    for (int number = 2; uses[lower_case(name)]++ > 0; ++number) name = fmt::format("{}-{}", wanted, number);
    groups_.push_back(name);
  }
}

std::string KindNames::one(int type_or_group) const {
  return is_group(type_or_group) ? toml_word(of_group(type_or_group)) : types_.at(type_or_group);
}

std::string KindNames::list(const std::vector<int>& types) const {
  std::vector<std::string> names(types.size());
  std::ranges::transform(types, names.begin(), [this](int number) { return one(number); });
  return toml_list(types.empty() ? types_ : names);
}

}  // namespace cetane::app
