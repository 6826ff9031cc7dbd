#include "framework/search/block_finder.hpp"

#include <numeric>

#include "framework/geometry/spatial_order.hpp"

namespace cetane::detail {
namespace {

Float3 to_floats(Vec3 vector) {
  return {static_cast<float>(vector.x), static_cast<float>(vector.y), static_cast<float>(vector.z)};
}

/// Half edges that cover the rounding of a far centre to single precision.
Float3 safe_half(Vec3 offset, Vec3 half) {
  return to_floats(half + 0x1p-22 * Vec3{std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)});
}

std::span<const std::int32_t> select_blocks(std::span<const LocalBlock> blocks, bool own_and_moving,
                                            Workspace& workspace) {
  const std::span<std::int32_t> members = workspace.take<std::int32_t>(blocks.size());
  std::size_t count = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    if (blocks[k].is_own_and_moving == own_and_moving) members[count++] = static_cast<std::int32_t>(k);
  }
  return members.first(count);
}

}  // namespace

BoxGrid::BoxGrid(std::span<const LocalBlock> blocks, std::span<const std::int32_t> members, double reach,
                 Workspace& workspace)
    : reach_(reach) {
  if (members.empty()) return;
  for (const std::int32_t member : members) {
    for (int axis = 0; axis < 3; ++axis) widest_half_[axis] = std::max(widest_half_[axis], blocks[member].half[axis]);
  }
  const Bounds bounds = usual_bounds(members.size(), [&](std::size_t k) { return blocks[members[k]].centre; });
  origin_ = bounds.lo;

  // Columns along z, so wide that the stretch of one that a search covers fills about a vector.
  const auto count = static_cast<double>(members.size());
  const double window = std::min(2 * (reach + 1.5 * widest_half_.z), bounds.edges().z + reach);
  const Vec3 edges = bounds.edges() + Vec3{reach, reach, reach} / 4;
  const double width = std::sqrt(12 * edges.x * edges.y * std::max(edges.z / window, 1.0) / count);
  const Vec3 wanted{width, width, window / 8};
  double room = 4 * count;
  for (int axis = 0; axis < 3; ++axis) {
    cells_[axis] = static_cast<int>(std::clamp(edges[axis] / wanted[axis] + 0.5, 1.0, std::max(room, 1.0)));
    room /= cells_[axis];
    last_cell_[axis] = cells_[axis] - 1;
    per_length_[axis] = cells_[axis] / edges[axis];
  }

  const std::size_t columns = static_cast<std::size_t>(cells_[0]) * cells_[1];
  starts_ = workspace.take_filled<std::uint32_t>(columns * cells_[2] + 1, 0);
  ranges_ = workspace.take<Range>(columns);
  const std::span<std::uint32_t> cell_of = workspace.take<std::uint32_t>(members.size());
  for (std::size_t k = 0; k < members.size(); ++k) {
    const Vec3 offset = blocks[members[k]].centre - origin_;
    cell_of[k] = (cell_along(0, offset.x) * cells_[1] + cell_along(1, offset.y)) * cells_[2] + cell_along(2, offset.z);
    ++starts_[cell_of[k]];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  const Axes<float> centres = workspace.take_axes<float>(members.size());
  const Axes<float> halves = workspace.take_axes<float>(members.size());
  const std::span<std::int32_t> labels = workspace.take<std::int32_t>(members.size());
  for (std::size_t k = members.size(); k-- > 0;) {
    const std::uint32_t place = --starts_[cell_of[k]];
    const Vec3 offset = blocks[members[k]].centre - origin_;
    const Float3 half = safe_half(offset, blocks[members[k]].half);
    for (int axis = 0; axis < 3; ++axis) {
      centres[axis][place] = static_cast<float>(offset[axis]);
      halves[axis][place] = half[axis];
    }
    labels[place] = members[k];
  }
  boxes_ = {as_const(centres), as_const(halves), labels.data()};
}

std::size_t BoxGrid::near(Simd simd, const LocalBlock& block, double behind, std::int32_t* found) const {
  if (starts_.empty()) return 0;
  const Vec3 offset = block.centre - origin_;
  const Vec3 window = block.half + widest_half_ + Vec3{reach_, reach_, reach_};
  const std::array<int, 3> first{cell_along(0, offset.x - std::min(window.x, behind)),
                                 cell_along(1, offset.y - window.y), cell_along(2, offset.z - window.z)};
  const std::array<int, 3> last{cell_along(0, offset.x + window.x), cell_along(1, offset.y + window.y),
                                cell_along(2, offset.z + window.z)};
  std::size_t count = 0;
  for (int x = first[0]; x <= last[0]; ++x) {
    for (int y = first[1]; y <= last[1]; ++y) {
      const std::uint32_t* const column = starts_.data() + static_cast<std::size_t>(x * cells_[1] + y) * cells_[2];
      ranges_[count++] = {column[first[2]], column[last[2] + 1]};
    }
  }
  return boxes_near(simd, boxes_, ranges_.first(count), to_floats(offset), safe_half(offset, block.half),
                    static_cast<float>(reach_ * reach_), found);
}

BlockFinder::BlockFinder(Simd simd, std::span<const LocalBlock> blocks, double reach, double drift,
                         Workspace& workspace)
    : simd_(simd),
      blocks_(blocks),
      behind_(2 * drift + 1e-4 * reach),
      own_(blocks, select_blocks(blocks, true, workspace), reach, workspace),
      one_sided_(blocks, select_blocks(blocks, false, workspace), reach, workspace),
      found_(workspace.take<std::int32_t>(blocks.size())) {}

std::span<std::int32_t> BlockFinder::partners_of(std::size_t block) const {
  const LocalBlock& own = blocks_[block];
  std::size_t count = 0;
  for (const std::int32_t near : found_.first(own_.near(simd_, own, behind_, found_.data()))) {
    const LocalBlock& other = blocks_[near];
    found_[count] = near;
    count += (own.first_x != other.first_x ? own.first_x < other.first_x : own.number < other.number) ? 1 : 0;
  }
  return found_.first(count + one_sided_.near(simd_, own, Bounds::far, found_.data() + count));
}

}  // namespace cetane::detail
