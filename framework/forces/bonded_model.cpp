#include "framework/forces/bonded_model.hpp"

#include <algorithm>
#include <numbers>

namespace cetane::detail {
namespace {

/// A type without a row has no force in a stencil, and is struck from them. If none has one, the table is empty.
template <class RowOf>
TermTable make_term_table(std::size_t types, bool full_precision, std::size_t place,
                          std::vector<StencilTypes>& stencils, RowOf row_of) {
  std::vector<std::vector<double>> rows(types + 1);
  for (std::size_t type = 0; type < types; ++type) rows[type + 1] = row_of(static_cast<int>(type));
  for (StencilTypes& stencil : stencils) {
    if (rows[stencil[place]].empty()) stencil[place] = 0;
  }
  while (rows.size() > 1 && rows.back().empty()) rows.pop_back();
  TermTable table{rows.size(), 1, {}};
  for (const std::vector<double>& row : rows) table.columns = std::max(table.columns, row.size());
  std::vector<double> values(table.types * table.columns);
  for (std::size_t type = 0; type < rows.size(); ++type) {
    for (std::size_t column = 0; column < rows[type].size(); ++column)
      values[column * table.types + type] = rows[type][column];
  }
  table.values = rounded(values, full_precision);
  return table;
}

}  // namespace

BondedModel::BondedModel(const ForceField& forces, bool full_precision, const Catalogue& catalogue) {
  for (std::uint32_t role = 0; role < catalogue.traits().size(); ++role)
    stencils.push_back(catalogue.role(role).stencil);
  bonds = make_term_table(forces.bonds.size(), full_precision, 0, stencils, [&](int type) -> std::vector<double> {
    const BondType& bond = forces.bonds[type];
    if (!fits_stencil(bond) || forces.is_rigid_bond(type)) return {};
    const std::vector<double>& c = bond.form().coefficients;
    (bond.is_fene() ? has_fene : has_harmonic_bonds) = true;
    if (bond.is_fene()) return {0, 0, c[0], 1 / (c[1] * c[1]), 48 * c[2], c[3] * c[3]};
    return {2 * c[0], c[1]};
  });
  angles = make_term_table(forces.angles.size(), full_precision, 1, stencils, [&](int type) -> std::vector<double> {
    const AngleType& angle = forces.angles[type];
    if (!fits_stencil(angle) || forces.is_rigid_angle(type)) return {};
    const std::vector<double>& c = angle.form().coefficients;
    if (angle.is_cosine()) return {0, 0, c[0]};
    has_harmonic_angles = true;
    return {2 * c[0], c[1] * std::numbers::pi / 180, 0};
  });
  torsions = make_term_table(forces.torsions.size(), full_precision, 2, stencils, [&](int type) {
    const TorsionType& torsion = forces.torsions[type];
    std::vector<double> slope;
    for (std::size_t power = 1; power < torsion.polynomial().size() && fits_stencil(torsion); ++power) {
      slope.push_back(static_cast<double>(power) * torsion.polynomial()[power]);
    }
    return slope;
  });
  has_stencils.resize(catalogue.species().size());
  for (std::uint32_t role = 0; role < stencils.size(); ++role) {
    if (stencils[role] != StencilTypes{}) has_stencils[catalogue.role(role).species] = true;
  }
}

}  // namespace cetane::detail
