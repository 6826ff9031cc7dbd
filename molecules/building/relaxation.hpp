// Pushes overlapping sites apart without undoing the chains' statistics.
#pragma once

#include "cetane/builder.hpp"
#include "molecules/building/region.hpp"

namespace cetane::detail {

struct Packing {
  const Region& region;
  const std::vector<bool>& grafted;  ///< by site
  const std::vector<std::vector<SiteIndex>>& rings;
  int chain_types;  ///< the types from here on are held still
  double temperature, site_size;
  bool is_drawn;  ///< whether any molecule is
};

/// Moves the sites of the first `chain_types` types; the others are held still. Leaves the velocities undefined.
/// `grafted` says of each site of the chains whether its molecule is.
void relax(Setup& setup, const Packing& packing, const Recipe& recipe);

}  // namespace cetane::detail
