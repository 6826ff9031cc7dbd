// A step as a list of phases: those that the force terms bring, and then the integrator's.
#pragma once

#include "framework/engine/domain_set.hpp"

namespace cetane::detail {

/// The terms' phases that can run in one task, since none needs what another domain does in it.
struct ForcePhase {
  struct Part {
    std::size_t term, phase;
  };

  Waits waits = Waits::own;
  std::vector<Part> parts;
};

/// A term that reads {nothing, positions, neighbours, neighbours} has a part in each of the levels 0 to 3.
struct StepPhases {
  explicit StepPhases(const std::vector<std::unique_ptr<ForceTerm>>& terms) : forces(2) {
    using Reads = ForceTerm::Reads;
    forces[1].waits = Waits::neighbours;
    for (std::size_t term = 0; term < terms.size(); ++term) {
      std::size_t level = 0;
      std::size_t phase = 0;
      for (const Reads reads : terms[term]->phases()) {
        if (reads != Reads::nothing) level = std::max<std::size_t>(level, 1) + (reads == Reads::positions ? 0 : 1);
        if (level == forces.size()) forces.push_back({Waits::neighbours, {}});
        if (reads == Reads::all) forces[level].waits = Waits::all;
        forces[level].parts.push_back({term, phase++});
      }
    }
    if (forces[0].parts.empty()) forces.erase(forces.begin());
    // No domain may run ahead, and change what a distant one is still reading.
    for (std::size_t level = forces.size(); level-- > 0;) {
      if (forces[level].waits == Waits::all)
        (level + 1 < forces.size() ? forces[level + 1].waits : advance_waits) = Waits::all;
    }
  }

  /// First what reads no other domain, then what reads the neighbours' positions, then each further exchange.
  std::vector<ForcePhase> forces;
  Waits advance_waits = Waits::neighbours;
};

}  // namespace cetane::detail
