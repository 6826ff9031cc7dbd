// The engine's settings, as far as domains need them.
#pragma once

#include "cetane/engine_settings.hpp"

namespace cetane::detail {

struct Method {
  Simd simd = Simd::scalar;
  Search search = Search::tiles;
  double skin = 0;
  bool newton = true;
  bool forks = false;  ///< whether a domain's pairs with itself are a task of their own
  CullingSettings culling;
};

/// Tiles listed with a long skin are sorted out again, now and then, with a short one.
struct Pruning {
  double skin = 0;   ///< 0: not at all
  bool due = false;  ///< whether to do so at this step, as the other domains do, even if it could wait
};

}  // namespace cetane::detail
