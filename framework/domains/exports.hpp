// All that one domain may see of another: positions and migrating molecules out, forces back.
#pragma once

#include <vector>

#include "framework/domains/site_store.hpp"
#include "framework/kernels/pair_kernels.hpp"
#include "framework/kernels/site_kernels.hpp"

namespace cetane::detail {

/// Molecules on their way to one domain.
struct Emigrants {
  int to;
  std::vector<SiteState> sites;
};

/// Blocks that a domain reads from one owner, into consecutive slots.
struct Import {
  int owner;
  Sharing sharing;
  std::size_t first_slot;
  std::vector<ImportedBlock> blocks;
};

struct Exports {
  std::vector<Emigrants> emigrants;

  std::vector<Block> blocks;  ///< those that are wholly frozen come last
  Bounds bounds;              ///< of all the blocks
  /// Others read the positions of the own blocks, and the forces on those that were imported from them.
  Slots slots;
  std::vector<Import> imports;
  std::vector<Spill> spills;
};

}  // namespace cetane::detail
