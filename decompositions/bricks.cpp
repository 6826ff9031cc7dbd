#include "decompositions/cut_tree.hpp"

namespace cetane {

Decomposition bricks() {
  return {"bricks", [](const Space& space) { return detail::cut_along_longest_axes(space, 3); }};
}

}  // namespace cetane
