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

}  // namespace cetane::detail
