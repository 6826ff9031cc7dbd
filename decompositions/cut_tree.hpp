// Space cut by planes, and the parts cut again: what slabs, columns, bricks and bisection have in common.
#pragma once

#include <array>

#include "cetane/decompositions.hpp"

namespace cetane::detail {

/// How to cut a region that holds several domains: across which axis, and into how many parts.
struct Cut {
  int axis;
  int parts;
};
using CutRule = std::function<Cut(const Bounds& region, int domains, int depth)>;

/// Domains are shared among the parts as evenly as they go, and each part gets space or load to match.
Partition cut_recursively(const Space& space, const CutRule& rule);

/// Cuts across `count` axes in turn, the longest first, into parts that are as near to cubes as the domains allow.
Partition cut_along_longest_axes(const Space& space, int count);

/// The space's axes, the longest first. An open axis counts as shorter than it is, since its ends are thinly filled.
std::array<int, 3> axes_by_length(const Space& space);

}  // namespace cetane::detail
