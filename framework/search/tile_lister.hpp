// Culling levels 2 and 3 with a skin, whose survivors are kept as tiles.
#pragma once

#include "framework/search/pair_search.hpp"
#include "framework/search/tile_patterns.hpp"

namespace cetane::detail {

/// With metals it gives, by block, whether their own list reads it, though no tile may.
std::vector<bool> list_tiles(const Neighbourhood& near, TilePatterns& patterns, TileList& list, Workspace& workspace);

}  // namespace cetane::detail
