// Puts a domain's molecules in order, and cuts them into blocks.
#pragma once

#include <span>
#include <vector>

#include "cetane/engine_settings.hpp"
#include "framework/domains/site_store.hpp"
#include "framework/forces/model.hpp"
#include "framework/kernels/layout.hpp"

namespace cetane::detail {

/// Whole molecules that fill whole blocks, few enough to go through all stages of a step while in cache.
struct Chunk {
  std::uint32_t first_block, end_block;
  std::uint32_t first_site, end_site;
  bool frozen;
};

struct Arrangement {
  std::vector<Chunk> chunks;
  std::size_t molecules = 0;
};

/// Drops the molecules that begin at the sites in `leavers`, which ascend, and fills `blocks`.
Arrangement arrange(SiteStore& sites, std::span<const std::uint32_t> leavers, const Model& model, Simd simd,
                    std::vector<Block>& blocks, Workspace& workspace);

}  // namespace cetane::detail
