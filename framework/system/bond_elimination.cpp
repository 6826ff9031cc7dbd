#include "framework/system/bond_elimination.hpp"

#include <map>
#include <set>

namespace cetane::detail {

std::optional<BondElimination> BondElimination::plan(std::span<const RigidLink> bonds,
                                                     std::span<const SiteTraits> traits) {
  BondElimination plan;
  plan.entries_ = bonds.size();
  std::vector<std::map<std::uint32_t, std::uint32_t>> rows(bonds.size());
  const auto entry = [&](std::uint32_t row, std::uint32_t column) {
    if (row == column) return row;
    const auto [found, is_new] = rows[row].try_emplace(column, static_cast<std::uint32_t>(plan.entries_));
    plan.entries_ += is_new ? 1 : 0;
    return found->second;
  };

  std::vector<std::vector<std::uint32_t>> bonds_at(traits.size());
  for (std::uint32_t bond = 0; bond < bonds.size(); ++bond) {
    for (const SiteIndex site : bonds[bond].sites) {
      if (traits[site].frozen) continue;
      for (const std::uint32_t other : bonds_at[site]) {
        const double sign = (bonds[bond].sites[0] == site) == (bonds[other].sites[0] == site) ? 1 : -1;
        plan.couplings_.push_back({entry(bond, other), bond, other, site, sign});
        plan.couplings_.push_back({entry(other, bond), other, bond, site, sign});
      }
      bonds_at[site].push_back(bond);
    }
  }

  // The bond with the fewest couplings goes next, which fills in nothing on a tree.
  constexpr std::size_t most_couplings = 32;
  std::set<std::pair<std::size_t, std::uint32_t>> waiting;
  for (std::uint32_t bond = 0; bond < bonds.size(); ++bond) waiting.emplace(rows[bond].size(), bond);
  while (!waiting.empty()) {
    const auto [couplings, bond] = waiting.extract(waiting.begin()).value();
    if (couplings > most_couplings) return {};
    Pivot& pivot = plan.pivots_.emplace_back(Pivot{bond, {}, {}});
    for (const auto& [other, in_row] : rows[bond]) pivot.later.push_back({other, in_row, rows[other].at(bond)});
    for (const Later& row : pivot.later) {
      waiting.erase({rows[row.bond].size(), row.bond});
      rows[row.bond].erase(bond);
      for (const Later& column : pivot.later) pivot.updated.push_back(entry(row.bond, column.bond));
      waiting.emplace(rows[row.bond].size(), row.bond);
    }
  }
  return plan;
}

void BondElimination::solve(std::span<double> matrix, std::span<double> right) const {
  // Rows come with a diagonal of one. What is left of it vanishes where a taut chain makes a bond follow from the rest.
  constexpr double least_pivot = 1e-12;
  for (const Pivot& pivot : pivots_) {
    double& diagonal = matrix[pivot.bond];
    diagonal = std::abs(diagonal) < least_pivot ? 0 : 1 / diagonal;
    const std::uint32_t* updated = pivot.updated.data();
    for (const Later& row : pivot.later) {
      const double factor = matrix[row.in_column] * diagonal;
      for (const Later& column : pivot.later) matrix[*updated++] -= factor * matrix[column.in_row];
      right[row.bond] -= factor * right[pivot.bond];
    }
  }
  for (std::size_t left = pivots_.size(); left > 0; --left) {
    const auto& pivot = pivots_[left - 1];
    for (const Later& column : pivot.later) right[pivot.bond] -= matrix[column.in_row] * right[column.bond];
    right[pivot.bond] *= matrix[pivot.bond];
  }
}

}  // namespace cetane::detail
