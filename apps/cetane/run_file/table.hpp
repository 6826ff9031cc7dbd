// Reads typed values from a document. A mistake is noted and reading goes on, so that all are reported together.
#pragma once

#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <span>

#include "apps/cetane/run_file/document.hpp"
#include "cetane/errors.hpp"
#include "cetane/geometry.hpp"

namespace cetane::app {

struct Limits {
  double least = -std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::max();
  bool above_least = false;
};
inline constexpr Limits positive{.least = 0, .above_least = true};
inline constexpr Limits not_negative{.least = 0};

/// A value that may be absent. Each getter gives nothing if it is absent or wrong.
class Field {
 public:
  Field(const Value* value, std::string path, std::string parent_origin, Problems& problems)
      : value_(value), path_(std::move(path)), parent_origin_(std::move(parent_origin)), problems_(&problems) {}

  explicit operator bool() const { return value_ != nullptr; }
  /// Complains if it is absent.
  const Field& required(std::string_view what) const;
  bool is_function() const { return value_ != nullptr && value_->function; }
  bool is_text() const {
    return value_ != nullptr && value_->kind == Value::Kind::scalar && !is_function() &&
           std::holds_alternative<std::string>(value_->scalar);
  }
  bool is_table() const { return value_ != nullptr && value_->kind == Value::Kind::table; }
  bool is_list() const { return value_ != nullptr && value_->kind == Value::Kind::list; }
  /// Whether it is the word "auto", which stands for leaving the key out.
  bool is_auto() const;

  std::optional<bool> flag() const;
  std::optional<double> number(Limits limits = {}) const;
  std::optional<std::int64_t> integer(std::int64_t least, std::int64_t most = std::int64_t{1} << 52U) const;
  std::optional<std::string> text() const;
  std::shared_ptr<const UserFunction> function() const;
  /// The index of one of the names.
  std::optional<std::size_t> choice(std::span<const std::string_view> names) const;
  template <class Enum, std::size_t N>
  std::optional<Enum> choice(const std::array<std::string_view, N>& names) const {
    const auto index = choice(std::span<const std::string_view>(names));
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
  }
  std::optional<std::vector<double>> numbers(Limits limits = {}) const;
  std::optional<Vec3> vector(Limits limits = {}) const;
  /// From a word such as "xy".
  std::optional<std::array<bool, 3>> axes() const;

  /// As if it had been left out.
  Field absent() const { return {nullptr, path_, parent_origin_, *problems_}; }
  /// A key of this table.
  Field operator[](const std::string& key) const;
  /// All of a table whose keys are the user's.
  std::vector<std::pair<std::string, Field>> entries() const;
  /// A list's items; with `count`, none unless there are exactly so many.
  std::vector<Field> items(std::optional<std::size_t> count = {}) const;
  /// A list's items, or else the value itself.
  std::vector<Field> one_or_more() const;

  /// As TOML.
  std::string written() const { return value_ != nullptr ? to_inline_toml(*value_) : ""; }
  /// As in "build.chains.0".
  const std::string& path() const { return path_; }
  /// "file:line: key".
  std::string place() const;
  void complain(const std::string& cause) const;
  /// Complains of each of these keys that the table has.
  void refuse(std::initializer_list<const char*> keys, const std::string& cause) const;
  /// Notes, at this place, any InputError that `work` throws.
  void attempt(const std::function<void()>& work) const;

 private:
  template <class T>
  const T* scalar() const;
  void complain_of_kind(std::string_view wanted) const;

  const Value* value_;
  std::string path_, parent_origin_;
  Problems* problems_;
};

/// Notes each key that no reader asked for, with the nearest that one did.
void report_unknown_keys(const Value& document, Problems& problems);

}  // namespace cetane::app
