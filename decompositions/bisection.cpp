#include "decompositions/cut_tree.hpp"

namespace cetane {

Decomposition bisection() {
  return {"bisection", [](const Space& space) {
            return detail::cut_recursively(space, [&space](const Bounds& region, int /*domains*/, int /*depth*/) {
              return detail::Cut{detail::axes_by_length({space.box, region, 1, {}})[0], 2};
            });
          }};
}

}  // namespace cetane
