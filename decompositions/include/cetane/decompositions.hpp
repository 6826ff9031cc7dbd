// The decompositions that come with Cetane. Each works for any count of domains, and on periodic or open axes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cetane/decomposition.hpp"

namespace cetane {

/// Slices across one axis; by default the longest.
Decomposition slabs(std::optional<int> axis = {});
/// Slabs with their boundaries at the given shares of the axis, which ascend from 0 to 1.
Decomposition slabs_at(std::vector<double> shares, std::optional<int> axis = {});
/// Slabs, each cut across the second longest axis.
Decomposition columns();
/// Columns, each cut across the third axis.
Decomposition bricks();
/// Halves across the longest axis, halved again and again.
Decomposition bisection();
/// The cells round one seed a domain. Balancing moves the seeds and weights them.
Decomposition voronoi();

std::vector<Decomposition> built_in_decompositions();

/// Balancing along one coordinate: the places that cut `loads` into parts whose weights are as `shares`.
/// Without loads, they cut the stretch from `lo` to `hi` in those proportions. Sorts the loads.
std::vector<double> balanced_cuts(std::span<Load> loads, const std::function<double(Vec3)>& coordinate,
                                  std::span<const int> shares, double lo, double hi);

}  // namespace cetane
