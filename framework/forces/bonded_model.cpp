#include "framework/forces/bonded_model.hpp"

#include <algorithm>
#include <numbers>

namespace cetane::detail {
namespace {

template <class Type, class Row>
TermTable make_term_table(const std::vector<Type>& types, bool full_precision, Row row_of) {
  TermTable table{types.size() + 1, 1, {}};
  for (const Type& type : types) table.columns = std::max(table.columns, row_of(type).size());
  std::vector<double> values(table.types * table.columns);
  for (std::size_t type = 0; type < types.size(); ++type) {
    const std::vector<double> row = row_of(types[type]);
    for (std::size_t column = 0; column < row.size(); ++column) values[column * table.types + type + 1] = row[column];
  }
  table.values = rounded(values, full_precision);
  return table;
}

}  // namespace

BondedModel::BondedModel(const ForceField& forces, bool full_precision) {
  bonds = make_term_table(forces.rigid_bonds ? std::vector<BondType>() : forces.bonds, full_precision,
                          [this](const BondType& bond) -> std::vector<double> {
                            const std::vector<double>& c = bond.form().coefficients;
                            (bond.is_fene() ? has_fene : has_harmonic_bonds) = true;
                            if (bond.is_fene()) return {0, 0, c[0], 1 / (c[1] * c[1]), 48 * c[2], c[3] * c[3]};
                            return {2 * c[0], c[1]};
                          });
  angles = make_term_table(forces.angles, full_precision, [this](const AngleType& angle) -> std::vector<double> {
    const std::vector<double>& c = angle.form().coefficients;
    if (angle.is_cosine()) return {0, 0, c[0]};
    has_harmonic_angles = true;
    return {2 * c[0], c[1] * std::numbers::pi / 180, 0};
  });
  torsions = make_term_table(forces.torsions, full_precision, [](const TorsionType& torsion) {
    std::vector<double> slope;
    for (std::size_t power = 1; power < torsion.polynomial().size(); ++power) {
      slope.push_back(static_cast<double>(power) * torsion.polynomial()[power]);
    }
    return slope;
  });
}

}  // namespace cetane::detail
