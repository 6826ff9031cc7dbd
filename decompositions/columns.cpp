#include "decompositions/cut_tree.hpp"

namespace cetane {

Decomposition columns() {
  return {"columns", [](const Space& space) { return detail::cut_along_longest_axes(space, 2); }};
}

}  // namespace cetane
