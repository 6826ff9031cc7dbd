// Culling level 1: which blocks' bounding boxes are within reach of each other.
#pragma once

#include <span>
#include <tuple>

#include "framework/kernels/culling_kernels.hpp"

namespace cetane::detail {

/// A block as one domain sees it: its own, or an image of anyone's.
struct LocalBlock {
  Vec3 centre, half;
  double first_x;  ///< of the centre, at the last rebuild
  std::int32_t owner;
  std::uint32_t number;  ///< among its owner's
  std::uint32_t first;   ///< site, among its owner's
  std::array<std::int16_t, 3> image;
  std::uint8_t size;
  Sharing sharing;
  /// Of two own blocks that move, the one that was lower in x computes their pairs. Any other block is here only if
  /// this domain is to compute all its pairs with it.
  bool is_own_and_moving;
};

/// A grid over bounding boxes, which keeps the search linear. It lives in a workspace.
class BoxGrid {
 public:
  BoxGrid(std::span<const LocalBlock> blocks, std::span<const std::int32_t> members, double reach,
          Workspace& workspace);

  /// Appends the members within reach of a block; those whose centre is over `behind` lower in x may be left out.
  std::size_t near(Simd simd, const LocalBlock& block, double behind, std::int32_t* found) const;

 private:
  /// Strays fall into the outermost cells, which is safe since the mapping keeps order.
  int cell_along(int axis, double offset) const {
    return static_cast<int>(std::min(std::max(offset * per_length_[axis], 0.0), last_cell_[axis]));
  }

  double reach_;
  Vec3 origin_, per_length_, last_cell_, widest_half_;
  std::array<int, 3> cells_{};
  std::span<std::uint32_t> starts_;
  std::span<Range> ranges_;
  BoxColumns boxes_{};
};

class BlockFinder {
 public:
  /// `drift` bounds how far any centre has moved since the last rebuild.
  BlockFinder(Simd simd, std::span<const LocalBlock> blocks, double reach, double drift, Workspace& workspace);

  /// The other blocks within reach whose pairs with this one are for it to compute.
  /// Valid until the next call.
  std::span<std::int32_t> partners_of(std::size_t block) const;

 private:
  Simd simd_;
  std::span<const LocalBlock> blocks_;
  double behind_;
  BoxGrid own_, one_sided_;
  std::span<std::int32_t> found_;
};

}  // namespace cetane::detail
