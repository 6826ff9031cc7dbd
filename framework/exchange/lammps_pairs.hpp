// Pair forces for LAMMPS, in its own styles where it has them, and else as tables.
#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

class LammpsPairs {
 public:
  explicit LammpsPairs(LammpsScript& script) : script_(script) {}

  /// Writes the commands, unless those in force are the same.
  void set(const ForceField& forces);
  /// For the stage that is being written.
  void set_strength(std::array<double, 2> strength, std::size_t stage);

 private:
  struct Coefficients {
    int a, b;           ///< the types, from 1
    std::string style;  ///< `none` for no force
    std::string words;
  };

  Coefficients coefficients(const ForceField& forces, int a, int b);
  std::string table_words(const PairPotential& potential, double cutoff);

  LammpsScript& script_;
  std::vector<Coefficients> pairs_;
  std::set<std::string> styles_;
  std::string commands_;
  std::map<std::string, std::string> table_names_;  ///< by the table's rows
};

}  // namespace cetane::detail
