// A force field as keys of a run file.
#pragma once

#include <map>

#include "apps/cetane/import/toml_text.hpp"
#include "cetane/force_field.hpp"

namespace cetane::app {

/// Without the pair rules and cutoffs that follow from the rest, so that a change to the rest takes effect.
ForceField without_repetition(ForceField forces);

/// The coefficients that are too many for a run file, and go into the data file.
ForceField long_lists_of(const ForceField& forces);

class ForcesText {
 public:
  ForcesText(const System& system, const KindNames& names) : system_(system), names_(names) {}

  /// Of [forces], beside a data file with the `long_lists_of` them. Throws an InputError for what no key can say.
  TomlKeys first(const ForceField& forces);
  /// Of a stage's `forces`. Throws likewise.
  TomlKeys changes(const ForceField& before, const ForceField& after);

  /// The text of each table that the keys name, by its file's name.
  const std::map<std::string, std::string>& tables() const { return tables_; }

 private:
  /// The name of a file with this text.
  std::string file_of(const std::string& text, std::string_view stem, std::string_view ending);
  std::string table_file(const Form& form, std::string_view kind);
  /// The coefficients of the types that are new or differ, and their style if that is new. `others` are further keys.
  template <class Type>
  void add_terms(const std::string& kind, const std::vector<Type>& before, const std::vector<Type>& after,
                 TomlKeys others, TomlKeys& keys);
  void add_all_terms(const ForceField& before, const ForceField& after, TomlKeys& keys);
  std::string metals_value(const Metals& metals);
  void add_potential(const PairPotential& potential, std::optional<double> cutoff, TomlKeys& keys);
  std::string pair_rule(int a, int b, const PairRule& rule);
  std::vector<std::string> pair_rules(const ForceField& forces);
  /// By key: wall, tip and tether.
  std::map<std::string, std::vector<std::string>> external_forces(const ForceField& forces) const;

  const System& system_;
  const KindNames& names_;
  std::map<std::string, std::string> tables_;
};

}  // namespace cetane::app
