// Tasks do not throw when the physics goes wrong: they note where, and the engine reports it once all have stopped.
#pragma once

#include <cstdint>
#include <vector>

namespace cetane::detail {

struct Fault {
  enum class Kind { overlap, broken_bond, external_force, runaway, too_far, constraint, left_mesh, outside_table };
  struct Place {
    int domain;  ///< −1 for the one that notes the fault
    std::uint32_t site;
  };

  Kind kind;
  std::vector<Place> places;
};

}  // namespace cetane::detail
