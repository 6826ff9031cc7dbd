#include "framework/system/redundant_bonds.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

/// The rank of the rigidity matrix, for random positions in whole numbers modulo a prime, where nothing is rounded.
class RigidityRank {
 public:
  RigidityRank(const std::vector<bool>& frozen, int dimensions) : frozen_(frozen), dimensions_(dimensions) {}

  /// Whether the bond is independent of those before it.
  bool add(const Bond& bond) {
    Row row;
    for (int axis = 0; axis < dimensions_; ++axis) {
      for (const int end : {0, 1}) {
        const SiteIndex site = bond.sites[end];
        const std::uint64_t link = (coordinate(site, axis) + prime - coordinate(bond.sites[1 - end], axis)) % prime;
        if (!frozen_[site] && link != 0) row[{site, axis}] = link;
      }
    }
    while (!row.empty()) {
      const auto [pivot, is_new] = rows_.try_emplace(row.begin()->first, row);
      if (is_new) return true;
      cancel_first_entry(row, pivot->second);
    }
    return false;
  }

 private:
  using Coordinate = std::pair<SiteIndex, int>;
  using Row = std::map<Coordinate, std::uint64_t>;
  static constexpr std::uint64_t prime = 4'294'967'291;
  static constexpr std::size_t most_work = 100'000'000;

  std::uint64_t coordinate(SiteIndex site, int axis) {
    return coordinates_.try_emplace({site, axis}, random_() % prime).first->second;
  }

  void cancel_first_entry(Row& row, const Row& pivot) {
    if ((work_ += row.size() + pivot.size()) > most_work) {
      throw InputError(
          "the rigid bonds form a network so large and so braced that its degrees of freedom cannot be counted; make "
          "the bonds flexible, or freeze the network");
    }
    const std::uint64_t weight = prime - row.begin()->second;
    for (auto& [column, value] : row) value = value * pivot.begin()->second % prime;
    for (const auto& [column, value] : pivot) row[column] = (row[column] + weight * value % prime) % prime;
    std::erase_if(row, [](const auto& entry) { return entry.second == 0; });
  }

  const std::vector<bool>& frozen_;
  int dimensions_;
  std::mt19937_64 random_;  ///< with its default seed, so that every run draws the same
  std::map<Coordinate, std::uint64_t> coordinates_;
  std::map<Coordinate, Row> rows_;  ///< by first entry
  std::size_t work_ = 0;
};

}  // namespace

std::vector<bool> redundant_bonds(std::span<const Bond> bonds, const std::vector<bool>& frozen, int dimensions) {
  std::vector<bool> redundant(bonds.size());
  std::vector<std::vector<std::uint32_t>> bonds_at(frozen.size());
  for (std::uint32_t k = 0; k < bonds.size(); ++k) {
    const auto [a, b] = bonds[k].sites;
    const auto is_same = [&, b = b](std::uint32_t other) { return std::ranges::count(bonds[other].sites, b) > 0; };
    redundant[k] = (frozen[a] && frozen[b]) || std::ranges::any_of(bonds_at[a], is_same);
    if (redundant[k]) continue;
    bonds_at[a].push_back(k);
    bonds_at[b].push_back(k);
  }

  // A site with no more bonds than dimensions can always meet them. Peeling such sites off leaves nothing of chains,
  // branches and rings.
  std::vector<bool> settled = redundant;
  std::vector<SiteIndex> to_look_at(frozen.size());
  std::iota(to_look_at.begin(), to_look_at.end(), 0);
  while (!to_look_at.empty()) {
    const SiteIndex site = to_look_at.back();
    to_look_at.pop_back();
    std::erase_if(bonds_at[site], [&](std::uint32_t bond) { return settled[bond]; });
    if (frozen[site] || std::ssize(bonds_at[site]) > dimensions) continue;
    for (const std::uint32_t bond : bonds_at[site]) {
      settled[bond] = true;
      to_look_at.push_back(bonds[bond].sites[bonds[bond].sites[0] == site ? 1 : 0]);
    }
  }

  RigidityRank rank(frozen, dimensions);
  for (std::size_t k = 0; k < bonds.size(); ++k) {
    if (!settled[k]) redundant[k] = !rank.add(bonds[k]);
  }
  return redundant;
}

}  // namespace cetane::detail
