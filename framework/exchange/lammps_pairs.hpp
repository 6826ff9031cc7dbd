// Pair forces for LAMMPS, in its own styles where it has them, and else as tables.
#pragma once

#include "framework/exchange/lammps_charges.hpp"
#include "framework/exchange/lammps_one_four.hpp"

namespace cetane::detail {

class LammpsPairs {
 public:
  LammpsPairs(LammpsScript& script, const LammpsOneFour& one_four) : script_(script), one_four_(one_four) {}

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

  /// One for each part of the pair's force; none for two metals.
  std::vector<Coefficients> coefficients(const ForceField& forces, int a, int b);
  /// With CHARMM's style, if the forces can and should have it.
  std::optional<std::string> charmm_commands(const ForceField& forces, const std::optional<LammpsCoulomb>& coulomb);
  std::string plain_commands(const ForceField& forces, const std::optional<LammpsCoulomb>& coulomb);
  std::string hybrid_commands(const ForceField& forces, const std::optional<LammpsCoulomb>& coulomb);
  std::string metal_commands(const Metals& metals);
  std::string table_words(const PairPotential& potential, double cutoff);

  LammpsScript& script_;
  const LammpsOneFour& one_four_;
  std::vector<Coefficients> pairs_;
  std::set<std::string> styles_;
  std::string commands_;
  std::map<std::string, std::string> table_names_;  ///< by the table's rows
  std::map<std::string, std::string> metal_files_;  ///< by their text
};

}  // namespace cetane::detail
