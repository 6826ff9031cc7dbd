#include <algorithm>

#include "cetane/errors.hpp"
#include "decompositions/cut_tree.hpp"

namespace cetane {
namespace {

int slab_axis(std::optional<int> axis, const Space& space) {
  if (axis && (*axis < 0 || *axis >= space.box.dimensions))
    throw InputError("slabs must lie across one of the box's axes");
  return axis.value_or(detail::axes_by_length(space)[0]);
}

}  // namespace

Decomposition slabs(std::optional<int> axis) {
  return {"slabs", [axis](const Space& space) {
            const detail::Cut cut{slab_axis(axis, space), space.domains};
            return detail::cut_recursively(space, [cut](const Bounds&, int, int) { return cut; });
          }};
}

Decomposition slabs_at(std::vector<double> shares, std::optional<int> axis) {
  if (!std::is_sorted(shares.begin(), shares.end()) ||
      !std::all_of(shares.begin(), shares.end(), [](double s) { return s >= 0 && s <= 1; })) {
    throw InputError("slab boundaries must ascend from 0 to 1");
  }
  Decomposition fixed("slabs", [=](const Space& space) -> Partition {
    return {[shares, bounds = space.bounds, across = slab_axis(axis, space)](Vec3 point) {
      const double share = (point[across] - bounds.lo[across]) / bounds.edges()[across];
      return static_cast<int>(std::upper_bound(shares.begin(), shares.end(), share) - shares.begin());
    }};
  });
  fixed.domains = static_cast<int>(shares.size()) + 1;
  return fixed;
}

}  // namespace cetane
