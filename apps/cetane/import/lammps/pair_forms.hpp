// The pair styles that Cetane has a potential for.
#pragma once

#include "apps/cetane/import/lammps/styles.hpp"

namespace cetane::app::lammps {

struct PairForm {
  enum Trait : unsigned {
    mixes = 1U,  ///< the first coefficient as an energy, and the others as lengths
    may_shift = 2U,
    may_have_tail = 4U,
    shifts_force = 8U,
    has_second_cutoff = 16U,  ///< of its Coulomb part
  };

  std::string_view name;
  /// Null for a style that exerts nothing without charges.
  PairPotential (*make)(const std::vector<double>& coefficients, double cutoff) = nullptr;
  std::size_t coefficients = 0;  ///< before the optional cutoff
  unsigned traits = 0;
  std::string_view strength{};  ///< what `fix adapt` calls the first coefficient
  std::size_t cutoff_at = 0;    ///< among the style's settings

  bool is(Trait trait) const { return (traits & trait) != 0; }
};

/// Null if Cetane has none. `table` has a form that makes nothing.
const PairForm* pair_form(std::string_view name);

}  // namespace cetane::app::lammps
