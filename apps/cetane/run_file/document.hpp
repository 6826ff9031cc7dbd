// A TOML file as a tree whose every value knows where it came from.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace cetane::app {

class UserFunction;

struct Value {
  enum class Kind { scalar, list, table };
  using Scalar = std::variant<bool, std::int64_t, double, std::string>;

  /// Keys match whatever their letter case.
  Value* find(std::string_view wanted);
  const Value* find(std::string_view wanted) const { return const_cast<Value*>(this)->find(wanted); }
  void erase(std::string_view unwanted);

  Kind kind = Kind::table;
  Scalar scalar{};
  std::vector<Value> children{};
  std::string key{};                               ///< in its table
  std::string origin{};                            ///< "file:line", or the option that set it
  std::shared_ptr<const UserFunction> function{};  ///< if it is one; the scalar then names it
  /// The keys that a reader has looked for in this table. All others are unknown.
  mutable std::set<std::string> asked{};
  mutable bool opened = false;
};

/// Also reads what TOML proper does not: other encodings, `True`, `.5`, Fortran exponents and typographic quotes.
Value read_document(const std::filesystem::path& path);
Value parse_document(const std::string& text, const std::string& name);

/// Applies KEY=VALUE: a dotted key, and a TOML value or a bare word.
void apply_setting(Value& document, const std::string& setting);
/// The same for a value that is at hand. Without one, the key is taken out.
void apply_setting(Value& document, const std::string& key, std::optional<Value> value, const std::string& origin);
/// A TOML value or a bare word.
Value parse_value(const std::string& text, const std::string& origin);

/// As TOML that reads back to the same tree.
std::string to_toml(const Value& document);
std::string to_inline_toml(const Value& value);

/// The value at the end of a path of keys; null if there is none.
const Value* value_under(const Value& document, std::initializer_list<std::string_view> keys);
/// That value as TOML in lower case; empty if there is none.
std::string written_under(const Value& document, std::initializer_list<std::string_view> keys);
/// Dotted keys, each with its value as TOML in lower case.
using Flat = std::map<std::string, std::string>;
void flatten(const Value& value, const std::string& path, Flat& flat);
/// The items of the list under a key, or else its one value, or nothing.
std::span<const Value> items_under(const Value& table, std::string_view key);
std::span<Value> items_under(Value& table, std::string_view key);
/// Whether any of a run file's stages has the key.
bool some_stage_has(const Value& document, std::string_view key);

}  // namespace cetane::app
