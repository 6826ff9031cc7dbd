// Variables, and the arithmetic of their formulas.
#pragma once

#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {

/// What a formula is worked out for. While a run is planned, it is that whole run.
struct Scope {
  Script& script;
  std::optional<SiteIndex> site{};
  int depth = 0;  ///< of parentheses and variables
};

/// Each of these refuses a value that cannot be known, or that does not change in proportion to the step.
Linear evaluate(const Scope& scope, std::string_view formula);
Linear variable_value(const Scope& scope, std::string_view name);
/// A word that stands alone, such as `lx`, `PI`, `v_name` or `x[3]`.
Linear keyword_value(const Scope& scope, std::string_view word, std::optional<double> index);
Linear function_value(const Scope& scope, std::string_view name, const std::vector<std::string_view>& arguments);
double constant(Linear value);
/// What goes from `start` to `stop` over the run, or over its `start` and `stop`.
Linear ramped(const Script& script, double start, double stop);

/// The condition of an `if`, in which bare words are text.
bool holds(Script& script, std::string_view condition);

/// With stand-ins for what cannot be known.
std::string with_variables(Script& script, std::string_view text);

/// An argument that is a number, or `v_name`.
class Quantity {
 public:
  explicit Quantity(Arguments& arguments);
  /// None for `NULL`.
  static std::optional<Quantity> or_null(Arguments& arguments);

  bool is_variable() const { return !variable_.empty(); }
  Linear over(const Scope& scope) const;
  /// Refuses one that changes during the run.
  double value(const Scope& scope) const { return constant(over(scope)); }

 private:
  double number_ = 0;
  std::string variable_;
};

}  // namespace cetane::app::lammps
