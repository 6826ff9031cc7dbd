#include "framework/search/halo.hpp"

namespace cetane::detail {
namespace {

/// Lists the images of blocks that come within reach of a domain's bounds.
class Candidates {
 public:
  Candidates(int self, const Model& model, const Method& method, std::vector<LocalBlock>& blocks)
      : self_(self), model_(model), method_(method), blocks_(blocks) {}

  void add_own(const Exports& own) {
    for (std::size_t number = 0; number < own.blocks.size(); ++number) {
      const Block& block = own.blocks[number];
      add(self_, number, block, {}, {});
      if (block.frozen) continue;
      window_.include(block.centre - block.half);
      window_.include(block.centre + block.half);
      lowest_anchor_ = std::min(lowest_anchor_, blocks_.back().anchor);
    }
    const double reach = model_.reach(method_.skin);
    window_ = {window_.lo - Vec3{reach, reach, reach}, window_.hi + Vec3{reach, reach, reach}};
  }

  void add_images(int owner, const Exports& theirs) {
    if (theirs.blocks.empty() || window_.empty()) return;
    std::array<std::int16_t, 3> first{};
    std::array<std::int16_t, 3> last{};
    for (int axis = 0; axis < 3; ++axis) {
      const double least = window_.lo[axis] - theirs.bounds.hi[axis];
      const double most = window_.hi[axis] - theirs.bounds.lo[axis];
      if (model_.box.wraps(axis)) {
        first[axis] = static_cast<std::int16_t>(std::ceil(least * model_.coarse.per_edge[axis]));
        last[axis] = static_cast<std::int16_t>(std::floor(most * model_.coarse.per_edge[axis]));
      }
      if (model_.box.wraps(axis) ? first[axis] > last[axis] : least > 0 || most < 0) return;
    }
    const std::span<const Block> all = theirs.blocks;
    const auto moving = static_cast<std::size_t>(
        std::partition_point(all.begin(), all.end(), [](const Block& block) { return !block.frozen; }) - all.begin());
    for (const auto& [begin, end] : {std::pair<std::size_t, std::size_t>{0, moving}, {moving, all.size()}}) {
      for (std::int16_t x = first[0]; x <= last[0]; ++x) {
        for (std::int16_t y = first[1]; y <= last[1]; ++y) {
          for (std::int16_t z = first[2]; z <= last[2]; ++z) {
            if (owner != self_ || x != 0 || y != 0 || z != 0) add_image(owner, all, begin, end, {x, y, z});
          }
        }
      }
    }
  }

 private:
  void add_image(int owner, std::span<const Block> blocks, std::size_t begin, std::size_t end,
                 std::array<std::int16_t, 3> image) {
    const Vec3 shift = times({1.0 * image[0], 1.0 * image[1], 1.0 * image[2]}, model_.box.edges());
    const Vec3 middle = window_.centre() - shift;
    const Vec3 half = window_.edges() / 2;
    for (std::size_t number = begin; number < end; ++number) {
      const Block& block = blocks[number];
      const Vec3 apart = block.centre - middle;
      const Vec3 room = half + block.half;
      if (std::max({std::abs(apart.x) - room.x, std::abs(apart.y) - room.y, std::abs(apart.z) - room.z}) > 0) continue;
      add(owner, number, block, image, shift);
      if (blocks_.back().sharing == Sharing::mutual && blocks_.back().anchor < lowest_anchor_) blocks_.pop_back();
    }
  }

  void add(int owner, std::size_t number, const Block& block, std::array<std::int16_t, 3> image, Vec3 shift) {
    const Lattice& lattice = model_.coarse;
    const std::int64_t anchor = static_cast<std::int64_t>(block.centre.x * lattice.per_length.x) +
                                image[0] * static_cast<std::int64_t>(lattice.period[0]);
    const Sharing sharing = block.frozen                       ? Sharing::frozen
                            : method_.newton || owner == self_ ? Sharing::mutual
                                                               : Sharing::mirrored;
    const std::int32_t home = owner == self_ ? static_cast<std::int32_t>(block.first) : SiteOrder::foreign;
    blocks_.push_back({block.centre + shift, block.half, anchor, owner, static_cast<std::uint32_t>(number), home, image,
                       block.size, sharing});
  }

  int self_;
  const Model& model_;
  const Method& method_;
  std::vector<LocalBlock>& blocks_;
  Bounds window_;
  std::int64_t lowest_anchor_ = INT64_MAX;
};

}  // namespace

void Halo::plan(int self, std::span<const Exports* const> domains, const Model& model, const Method& method,
                std::vector<Import>& imports, Workspace& workspace) {
  std::vector<LocalBlock> near;
  near.reserve(2 * blocks.size());
  Candidates candidates(self, model, method, near);
  candidates.add_own(*domains[self]);
  own = near.size();
  moving =
      std::count_if(near.begin(), near.end(), [](const LocalBlock& block) { return block.sharing != Sharing::frozen; });
  for (std::size_t owner = 0; owner < domains.size(); ++owner)
    candidates.add_images(static_cast<int>(owner), *domains[owner]);

  const Workspace::Scope scope(workspace);
  const std::span<std::int32_t> place = workspace.take_filled<std::int32_t>(near.size(), 0);
  const BlockFinder finder(method.simd, near, model.reach(method.skin), 0, workspace);
  partners.clear();
  starts.assign(1, 0);
  for (std::size_t block = 0; block < moving; ++block) {
    const std::span<const std::int32_t> found = finder.partners_of(block);
    for (const std::int32_t partner : found) place[partner] = 1;
    if (method.search != Search::tiles) continue;
    partners.insert(partners.end(), found.begin(), found.end());
    starts.push_back(static_cast<std::uint32_t>(partners.size()));
  }

  std::fill_n(place.begin(), own, 1);
  blocks.clear();
  blocks.reserve(std::count(place.begin(), place.end(), 1));
  imports.clear();
  for (std::size_t k = 0; k < near.size(); ++k) {
    if (std::exchange(place[k], static_cast<std::int32_t>(blocks.size())) == 0) continue;
    const LocalBlock& block = near[k];
    if (k >= own) {
      if (imports.empty() || imports.back().owner != block.owner || imports.back().sharing != block.sharing) {
        imports.push_back({block.owner, block.sharing, blocks.size() * block_size, {}});
      }
      imports.back().blocks.push_back({block.number, block.image});
    }
    blocks.push_back(block);
  }
  for (std::int32_t& partner : partners) partner = place[partner];
}

}  // namespace cetane::detail
