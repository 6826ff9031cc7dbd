// The bonded forces as the kernel wants them: one table of coefficients for each kind of term.
#pragma once

#include "cetane/force_field.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

/// Coefficients by column, then by type. Type 0 stands for no term.
struct TermTable {
  std::size_t types = 0, columns = 0;
  InPrecision<Column> values;
};

struct BondedModel {
  /// A bond has the columns of both styles, with zeros for the one that it is not. So has an angle.
  enum BondColumn : std::size_t { spring, rest_length, fene_spring, fene_inverse_reach2, core_strength, core_sigma2 };
  enum AngleColumn : std::size_t { bend, rest_angle, cosine_bend };

  BondedModel(const ForceField& forces, bool full_precision);

  TermTable bonds, angles;
  TermTable torsions;  ///< dE/d(cos φ), lowest power first
  bool has_fene = false, has_harmonic_bonds = false, has_harmonic_angles = false;
};

}  // namespace cetane::detail
