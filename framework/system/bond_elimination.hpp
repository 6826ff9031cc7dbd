// Gaussian elimination for one species' rigid bonds, planned once. Bonds are coupled only where they share a site, so
// for branches and rings it takes a few operations a bond, however stiff or long the molecule is.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cetane/constraints.hpp"
#include "cetane/sites.hpp"

namespace cetane::detail {

class BondElimination {
 public:
  /// Two bonds that meet at a mobile site.
  struct Coupling {
    std::uint32_t entry;  ///< of the matrix
    std::uint32_t row, column, site;
    double sign;  ///< positive if the site is the first of both, or the second of both
  };

  /// Nothing for a network whose matrix would fill in.
  static std::optional<BondElimination> plan(std::span<const RigidLink> bonds, std::span<const SiteTraits> traits);

  /// The matrix begins with its diagonal, by bond.
  std::size_t entries() const { return entries_; }
  const std::vector<Coupling>& couplings() const { return couplings_; }

  /// Turns `right` into the solution, and spoils the matrix.
  void solve(std::span<double> matrix, std::span<double> right) const;

 private:
  /// A bond that is coupled to a pivot and is eliminated after it.
  struct Later {
    std::uint32_t bond, in_row, in_column;
  };
  struct Pivot {
    std::uint32_t bond;
    std::vector<Later> later;
    std::vector<std::uint32_t> updated;  ///< the entry of each two of `later`
  };

  std::size_t entries_ = 0;
  std::vector<Coupling> couplings_;
  std::vector<Pivot> pivots_;
};

}  // namespace cetane::detail
