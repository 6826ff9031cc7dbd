// The commands of bonded terms for LAMMPS.
#pragma once

#include "framework/exchange/lammps_one_four.hpp"

namespace cetane::detail {

class LammpsBonded {
 public:
  LammpsBonded(LammpsScript& script, const LammpsOneFour& one_four) : script_(script), one_four_(one_four) {}

  /// The special weights and the styles, where they differ from those in force.
  void set_styles(const ForceField& forces);
  /// After that, the coefficients that differ. The first are left to the data file, if it can hold them.
  void set_coefficients(const ForceField& forces);
  /// Those that the data file holds.
  const ForceField& in_data_file() const { return in_data_file_; }

 private:
  struct Kind {
    std::string_view word;
    std::string style{};
    std::vector<std::string> coefficients{};  ///< in force, by type
  };

  /// By kind.
  std::array<std::vector<Form>, 4> forms_of(const ForceField& forces) const;
  std::string table_words(std::string_view word, const Form& form);

  LammpsScript& script_;
  const LammpsOneFour& one_four_;
  std::array<Kind, 4> kinds_{{{"bond"}, {"angle"}, {"dihedral"}, {"improper"}}};
  std::string special_;
  bool has_begun_ = false;
  ForceField in_data_file_;
  std::map<std::string, std::string> table_names_;  ///< by the table's rows
};

}  // namespace cetane::detail
