#include "decompositions/cut_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

class CutTree {
 public:
  CutTree(const Space& space, const CutRule& rule) {
    std::vector<Load> loads(space.loads.begin(), space.loads.end());
    root_ = grow(space.bounds, loads, 0, space.domains, 0, rule);
  }

  int operator()(Vec3 point) const {
    int at = root_;
    while (at >= 0) {
      const Node& node = nodes_[at];
      const double place = point[node.axis];
      at = node.parts[node.cuts.size() == 1 ? (place >= node.cuts[0] ? 1 : 0) : part_of(node.cuts, place)];
    }
    return ~at;
  }

 private:
  struct Node {
    int axis;
    std::vector<double> cuts;
    std::vector<int> parts;  ///< a node, or the complement of a domain
  };

  static std::size_t part_of(const std::vector<double>& cuts, double place) {
    return std::upper_bound(cuts.begin(), cuts.end(), place) - cuts.begin();
  }

  int grow(const Bounds& region, std::span<Load> loads, int first_domain, int domains, int depth, const CutRule& rule) {
    if (domains == 1) return ~first_domain;
    const Cut cut = rule(region, domains, depth);
    const int axis = cut.axis;
    std::vector<int> shares(cut.parts, domains / cut.parts);
    std::for_each_n(shares.begin(), domains % cut.parts, [](int& share) { ++share; });
    Node node{axis,
              balanced_cuts(
                  loads, [axis](Vec3 point) { return point[axis]; }, shares, region.lo[axis], region.hi[axis]),
              {}};
    for (std::size_t part = 0; part < shares.size(); ++part) {
      Bounds inner = region;
      if (part > 0) inner.lo[axis] = node.cuts[part - 1];
      if (part < node.cuts.size()) inner.hi[axis] = node.cuts[part];
      const auto count = static_cast<std::size_t>(
          std::partition_point(loads.begin(), loads.end(),
                               [&](const Load& load) { return part_of(node.cuts, load.centre[axis]) <= part; }) -
          loads.begin());
      node.parts.push_back(grow(inner, loads.first(count), first_domain, shares[part], depth + 1, rule));
      loads = loads.subspan(count);
      first_domain += shares[part];
    }
    nodes_.push_back(std::move(node));
    return static_cast<int>(nodes_.size()) - 1;
  }

  std::vector<Node> nodes_;
  int root_;
};

}  // namespace

Partition cut_recursively(const Space& space, const CutRule& rule) { return {CutTree(space, rule)}; }

std::array<int, 3> axes_by_length(const Space& space) {
  const auto length = [&](int axis) {
    return axis >= space.box.dimensions ? -1 : space.bounds.edges()[axis] * (space.box.wraps(axis) ? 1 : 0.75);
  };
  std::array<int, 3> axes{0, 1, 2};
  std::stable_sort(axes.begin(), axes.end(), [&](int a, int b) { return length(a) > length(b); });
  return axes;
}

Partition cut_along_longest_axes(const Space& space, int count) {
  const std::array<int, 3> axes = axes_by_length(space);
  const int used = std::min(count, space.box.dimensions);
  return cut_recursively(space, [&](const Bounds& region, int domains, int depth) -> Cut {
    if (depth + 1 == used) return {axes[depth], domains};
    const auto edge = [&](int level) { return std::max(region.edges()[axes[level]], 1e-9); };
    // An axis shorter than the cube's edge is not cut, and the others then take more cuts.
    double cube = 0;
    double volume = edge(depth);
    for (int level = depth + 1; level < used; ++level) {
      volume *= edge(level);
      if (level == depth + 1 || edge(level) > cube) cube = maths::pow(volume / domains, 1.0 / (level - depth + 1));
    }
    return {axes[depth], static_cast<int>(std::clamp(std::round(edge(depth) / cube + 0.1), 1.0, 1.0 * domains))};
  });
}

}  // namespace cetane::detail
