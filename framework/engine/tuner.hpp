#pragma once

#include "framework/engine/configuration.hpp"
#include "framework/forces/model.hpp"

namespace cetane::detail {
class Tuner {
 public:
  Tuner(const EngineSettings& s, const Model& model, std::size_t sites) {
    c.threads = s.threads.value_or(2);
    c.decomposition = s.decomposition ? *s.decomposition : default_decompositions()[0];
    c.domains = s.domains.value_or(c.decomposition.domains.value_or(c.threads));
    c.balance = s.balance.value_or(Balance::time);
    c.sync = s.sync.value_or(Sync::barrier);
    c.method = {s.simd.value_or(available_simd()[0]), s.search.value_or(Search::tiles), s.skin.value_or(model.cutoff() / 8), s.newton.value_or(true), c.sync == Sync::fork, s.culling};
    c.prune_every = getenv("PRUNE") ? atoi(getenv("PRUNE")) : 0;
    (void)sites;
  }
  const Configuration& configuration() const { return c; }
  Configuration c;
};
}
