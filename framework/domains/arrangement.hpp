// Puts a domain's molecules in order, and cuts them into blocks.
#pragma once

#include <span>
#include <vector>

#include "cetane/engine_settings.hpp"
#include "framework/domains/site_store.hpp"
#include "framework/forces/model.hpp"
#include "framework/kernels/layout.hpp"

namespace cetane::detail {

/// Runs that fill whole blocks, few enough to go through all stages of a step while in cache.
struct Chunk {
  std::uint32_t first_block, end_block;
  std::uint32_t first_site, end_site;
  bool frozen;
};

struct Arrangement {
  std::vector<Chunk> chunks;
  std::size_t runs = 0;
  std::vector<SiteRange> parts;  ///< the runs that are not whole molecules
  /// The blocks' bounds and the lists are for where the sites will be so much later, if they fly straight on. Measured
  /// from there, displacements first shrink and then grow, so the lists last longer.
  double lead = 0;
};

/// Drops the `leavers`, which ascend, and fills `blocks`. Pieces that follow each other in their molecule join into
/// one run, which is then treated as a molecule is.
Arrangement arrange(SiteStore& sites, std::span<const SiteRange> leavers, const Model& model, const Method& method,
                    std::vector<Block>& blocks, Workspace& workspace);

/// Keeps all in its order, and only finds the blocks' bounds and the lead anew. Fails if a block has grown too long.
[[nodiscard]] bool refit_blocks(const SiteStore& sites, const Model& model, const Method& method,
                                Arrangement& arrangement, std::vector<Block>& blocks, Workspace& workspace);

}  // namespace cetane::detail
