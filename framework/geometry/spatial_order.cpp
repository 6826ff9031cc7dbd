#include "framework/geometry/spatial_order.hpp"

#include <cmath>
#include <numeric>

#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

Bounds bounds_of(std::span<const Point> points) {
  return usual_bounds(points.size(), [&](std::size_t k) {
    return Vec3{points[k].at[0], points[k].at[1], points[k].at[2]};
  });
}

/// A counting sort into about one bucket a point.
void sort_along(std::span<const Point> from, std::span<Point> to, int axis, const Bounds& bounds, bool backwards,
                Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  const auto last = static_cast<float>(std::min<std::size_t>(from.size(), 4096));
  const auto origin = static_cast<float>(backwards ? bounds.hi[axis] : bounds.lo[axis]);
  const auto per_length = static_cast<float>((backwards ? -last : last) / std::max(bounds.edges()[axis], 1e-9));
  const std::span<std::uint16_t> buckets = workspace.take<std::uint16_t>(from.size());
  const std::span<std::uint32_t> starts = workspace.take_filled<std::uint32_t>(static_cast<std::size_t>(last) + 2, 0);
  for (std::size_t k = 0; k < from.size(); ++k) {
    buckets[k] = static_cast<std::uint16_t>(std::min(std::max((from[k].at[axis] - origin) * per_length, 0.0F), last));
    ++starts[buckets[k] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t k = 0; k < from.size(); ++k) to[starts[buckets[k]]++] = from[k];
}

/// Calls `each` with the start and size of up to `parts` runs, all but the last of them whole groups.
template <class Each>
void cut_evenly(std::size_t count, double parts, std::size_t group, Each each) {
  const std::size_t groups = (count + group - 1) / group;
  const auto runs = static_cast<std::size_t>(std::clamp(std::round(parts), 1.0, static_cast<double>(groups)));
  for (std::size_t run = 0; run < runs; ++run) {
    const std::size_t begin = groups * run / runs * group;
    each(begin, std::min(groups * (run + 1) / runs * group, count) - begin);
  }
}

/// Sorts N points or fewer along their longest axis by counting, which has no branch to mispredict.
template <std::size_t N>
void sort_few(std::span<Point> points) {
  std::array<Point, N> given{};
  std::copy(points.begin(), points.end(), given.begin());
  std::array<float, 3> lo = points[0].at;
  std::array<float, 3> hi = lo;
  for (const Point& point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      lo[axis] = std::min(lo[axis], point.at[axis]);
      hi[axis] = std::max(hi[axis], point.at[axis]);
    }
  }
  int axis = hi[1] - lo[1] > hi[0] - lo[0] ? 1 : 0;
  axis = hi[2] - lo[2] > hi[axis] - lo[axis] ? 2 : axis;
  const float per_length = 1024 / std::max(hi[axis] - lo[axis], 1e-9F);
  std::array<std::int16_t, N> keys{};
  keys.fill(INT16_MAX);
  for (std::size_t k = 0; k < points.size(); ++k) {
    keys[k] = static_cast<std::int16_t>(
        static_cast<std::size_t>(static_cast<int>((given[k].at[axis] - lo[axis]) * per_length)) * N + k);
  }
  std::array<std::int16_t, N> ranks{};
  for (const std::int16_t key : keys) {
#pragma GCC unroll 1
    for (std::size_t k = 0; k < N; ++k) ranks[k] = static_cast<std::int16_t>(ranks[k] + (key < keys[k] ? 1 : 0));
  }
  for (std::size_t k = 0; k < points.size(); ++k) points[ranks[k]] = given[k];
}

}  // namespace

void order_in_space(std::span<Point> points, std::size_t group, Workspace& workspace) {
  if (points.size() <= group) return;
  const Workspace::Scope scope(workspace);
  const std::span<Point> other = workspace.take<Point>(points.size());
  const Bounds all = bounds_of(points);
  const Vec3 edges = all.edges() + Vec3{1e-9, 1e-9, 1e-9};
  std::array<int, 3> axes{0, 1, 2};
  std::sort(axes.begin(), axes.end(), [&](int a, int b) { return edges[a] < edges[b]; });
  const auto cubes_in = [&](std::size_t count) { return static_cast<double>(count) / static_cast<double>(2 * group); };

  const double slices = edges[axes[0]] / maths::cbrt(edges.x * edges.y * edges.z / cubes_in(points.size()));
  sort_along(points, other, axes[0], all, false, workspace);
  bool slice_backwards = false;
  bool column_backwards = false;
  cut_evenly(points.size(), slices, group, [&](std::size_t slice_begin, std::size_t slice_size) {
    const std::span<Point> slice = points.subspan(slice_begin, slice_size);
    const Bounds bounds = bounds_of(other.subspan(slice_begin, slice_size));
    sort_along(other.subspan(slice_begin, slice_size), slice, axes[1], bounds,
               std::exchange(slice_backwards, !slice_backwards), workspace);
    // In a plane, a run of `group` points should be a whole square.
    const double squares = cubes_in(slice_size) * (slices < 0.1 ? 2 : 1);
    const double columns = std::sqrt(squares * (bounds.edges()[axes[1]] + 1e-9) / (bounds.edges()[axes[2]] + 1e-9));
    cut_evenly(slice_size, columns, group, [&](std::size_t begin, std::size_t size) {
      sort_along(slice.subspan(begin, size), other.subspan(slice_begin + begin, size), axes[2], bounds,
                 std::exchange(column_backwards, !column_backwards), workspace);
    });
  });
  std::copy(other.begin(), other.end(), points.begin());
}

void order_in_quarters(std::span<Point> points) {
  if (points.size() <= 4) return;
  if (points.size() > 8) {
    sort_few<16>(points);
    sort_few<8>(points.subspan(8));
  }
  sort_few<8>(points.first(std::min<std::size_t>(points.size(), 8)));
}

}  // namespace cetane::detail
