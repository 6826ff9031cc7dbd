// Which bonded terms a domain computes, and on which of its sites.
//
// It computes every term that touches a site of its own, with copies of the other sites, called ghosts, and keeps only
// the forces on its own. Each site's terms are added in the order of its species, so no cut changes a bit.
#pragma once

#include <deque>

#include "framework/domains/domain.hpp"
#include "framework/kernels/bonded_kernel.hpp"
#include "framework/kernels/loose_kernel.hpp"

namespace cetane::detail {

/// Sites count through the domain's own, and then through its ghosts.
struct BondedLayout {
  /// A chunk with parts of chains, each with the sites before and behind it that its terms reach.
  struct PaddedChunk {
    std::size_t chunk;
    std::size_t begin, end;  ///< among `padded_sites`
  };

  /// Also sets the domain's ghosts.
  void make(Domain& domain, Workspace& workspace);

  std::size_t end = 0;  ///< no later site has a term
  Columns<std::uint16_t> chain_types;
  std::vector<bool> has_stencils;  ///< by chunk
  std::vector<PaddedChunk> padded_chunks;
  std::vector<std::uint32_t> padded_sites;
  Column<std::uint8_t> padded_is_own;  ///< and is not one of the same domain that only pads another part
  Columns<std::uint16_t> padded_types;
  std::vector<LooseBatch> batches;
  std::vector<std::uint32_t> batch_sites;
  std::deque<LooseTerms> terms_of_parts;  ///< whole molecules use those of their species
};

}  // namespace cetane::detail
