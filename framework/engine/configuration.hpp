// The engine's settings with every choice made.
#pragma once

#include "cetane/engine_report.hpp"
#include "framework/search/method.hpp"

namespace cetane::detail {

struct Configuration {
  int threads = 1;
  int domains = 1;
  Decomposition decomposition{"", nullptr};
  Balance balance = Balance::none;
  Sync sync = Sync::barrier;
  Method method;

  EngineChoice choice() const {
    return {threads,       domains,     decomposition.name, balance,     sync,
            method.search, method.skin, method.newton,      method.simd, static_cast<int>(method.cut.piece)};
  }
};

}  // namespace cetane::detail
