// The bonded forces as the kernel of chains wants them: one table of coefficients for each kind of term.
#pragma once

#include "cetane/force_field.hpp"
#include "framework/support/column.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// The styles that a chain's stencils compute. The others are loose terms, in a chain too.
inline bool fits_stencil(const BondType& type) { return type.style() == BondType::Style::harmonic || type.is_fene(); }
inline bool fits_stencil(const AngleType& type) {
  return type.style() != AngleType::Style::cosine_squared && type.style() != AngleType::Style::table;
}
inline bool fits_stencil(const TorsionType& type) { return type.is_polynomial(); }

/// Coefficients by column, then by type. Type 0 stands for no term.
struct TermTable {
  std::size_t types = 0, columns = 0;
  InPrecision<Column> values;
};

struct BondedModel {
  /// A bond has the columns of both styles, with zeros for the one that it is not. So has an angle.
  enum BondColumn : std::size_t { spring, rest_length, fene_spring, fene_inverse_reach2, core_strength, core_sigma2 };
  enum AngleColumn : std::size_t { bend, rest_angle, cosine_bend };

  BondedModel(const ForceField& forces, bool full_precision, const Catalogue& catalogue);

  TermTable bonds, angles;
  TermTable torsions;  ///< dE/d(cos φ), lowest power first
  bool has_fene = false, has_harmonic_bonds = false, has_harmonic_angles = false;
  std::vector<StencilTypes> stencils;  ///< by role, without what is rigid or loose
  std::vector<bool> has_stencils;      ///< by species
};

}  // namespace cetane::detail
