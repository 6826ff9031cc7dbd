// The pair styles that Cetane has a potential for.
#pragma once

#include "apps/cetane/import/lammps/styles.hpp"

namespace cetane::app::lammps {

/// The part of a style that acts whatever the charges, as `lj/cut` in `lj/cut/coul/long`.
struct PairForm {
  enum Trait : unsigned {
    mixes = 1U,  ///< the first coefficient as an energy, and the others as lengths
    may_shift = 2U,
    may_have_tail = 4U,
    has_one_four = 8U,  ///< an ε and a σ for 1-4 pairs may follow, where others take a cutoff
    is_expanded = 16U,  ///< the third coefficient mixes arithmetically, and adds to the cutoff
  };

  std::string_view name;
  /// Null for a table, a metal, and a style that exerts nothing without charges.
  PairPotential (*make)(const std::vector<double>& coefficients, double cutoff) = nullptr;
  std::size_t coefficients = 0;  ///< before the optional cutoff
  unsigned traits = 0;
  std::string_view strength{};              ///< what `fix adapt` calls the first coefficient
  Truncation smoothing = Truncation::none;  ///< a switch has its start before the cutoff

  bool is(Trait trait) const { return (traits & trait) != 0; }
};

/// The part that acts between charges, as `coul/long`.
struct CoulombForm {
  std::string_view name;
  std::optional<Electrostatics::Method> method{};  ///< none if Cetane has nothing for it
  bool has_parameter = false;                      ///< as the style's first setting
  bool has_cutoff_by_pair = false;
};

/// Null if Cetane has none.
const PairForm* pair_form(std::string_view style);
/// Null if the style has no such part.
const CoulombForm* coulomb_form(std::string_view style);
std::optional<MetalFormat> metal_format(std::string_view style);

}  // namespace cetane::app::lammps
