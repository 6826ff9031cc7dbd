#include "framework/domains/arrangement.hpp"

#include <bit>

#include "framework/geometry/spatial_order.hpp"
#include "framework/kernels/site_kernels.hpp"

namespace cetane::detail {
namespace {

constexpr std::size_t chunk_sites = 384;

/// Large molecules have blocks to themselves, cut along the chain. Small ones share blocks by position.
enum Kind : std::size_t { large, small, single, frozen, kinds };

Kind kind_of(const Species& species) {
  return species.all_frozen ? frozen : species.size == 1 ? single : species.size <= block_size / 2 ? small : large;
}

class Arranger {
 public:
  Arranger(SiteStore& sites, const Model& model, std::vector<Block>& blocks, Workspace& workspace)
      : sites_(sites),
        model_(model),
        blocks_(blocks),
        workspace_(workspace),
        order_(workspace.take<std::uint32_t>(sites.size())) {}

  Arrangement run(std::span<const std::uint32_t> leavers, Simd simd) {
    const std::array<std::span<Point>, kinds> molecules = list_molecules(leavers);
    for (const Kind kind : {large, small, single, frozen}) {
      arrangement_.molecules += molecules[kind].size();
      place(molecules[kind], kind);
    }
    sites_.reorder(order_.first(placed_), workspace_);
    bound_blocks(simd, as_const(sites_.positions.axes()), model_.box, drafts_);

    blocks_.clear();
    for (std::size_t k = 0; k < drafts_.size(); ++k) {
      if (starts_molecule_[k]) start_chunk_if_due(drafts_[k]);
      add_block(drafts_[k], homes_[k], simd);
      arrangement_.chunks.back().end_block = static_cast<std::uint32_t>(blocks_.size());
      arrangement_.chunks.back().end_site = drafts_[k].first + drafts_[k].size;
    }
    return std::move(arrangement_);
  }

 private:
  std::uint32_t size_at(std::uint32_t first) const {
    return model_.catalogue.traits()[sites_.roles[first]].molecule_size;
  }

  /// Each molecule's centre of mass, labelled with its first site.
  std::array<std::span<Point>, kinds> list_molecules(std::span<const std::uint32_t> leavers) {
    const Sites view = sites_.view(model_.catalogue);
    const std::array<std::size_t, kinds> most{view.size / (block_size / 2), view.size / 2, view.size, view.size};
    std::array<Point*, kinds> lists{};
    std::array<std::size_t, kinds> counts{};
    for (std::size_t kind = 0; kind < kinds; ++kind) {
      const auto& all = model_.catalogue.species();
      const bool occurs =
          std::any_of(all.begin(), all.end(), [&](const Species& species) { return kind_of(species) == kind; });
      lists[kind] = workspace_.take<Point>(occurs ? most[kind] : 0).data();
    }
    const Box box = model_.box;
    auto leaver = leavers.begin();
    for (std::uint32_t first = 0, size = 0; first < view.size; first += size) {
      const Species& species = model_.catalogue.species_of(view.roles[first]);
      size = species.size;
      if (leaver != leavers.end() && *leaver == first) {
        ++leaver;
        continue;
      }
      const Vec3 centre = box.wrap(view.centre_of_mass(first)) - box.lo;
      const Kind kind = kind_of(species);
      lists[kind][counts[kind]++] = {
          {static_cast<float>(centre.x), static_cast<float>(centre.y), static_cast<float>(centre.z)}, first};
    }
    return {{{lists[0], counts[0]}, {lists[1], counts[1]}, {lists[2], counts[2]}, {lists[3], counts[3]}}};
  }

  void place(std::span<Point> molecules, Kind kind) {
    if (molecules.empty()) return;
    const bool shares = kind == small || kind == single;
    order_in_space(molecules, shares ? block_size / size_at(molecules[0].label) : 2, workspace_);
    while (!molecules.empty()) {
      std::size_t count = kind == single ? std::min<std::size_t>(block_size, molecules.size()) : 1;
      std::uint32_t size = kind == single ? static_cast<std::uint32_t>(count) : size_at(molecules[0].label);
      while (kind == small && count < molecules.size() && size + size_at(molecules[count].label) <= block_size) {
        size += size_at(molecules[count++].label);
      }
      const std::span<Point> group = molecules.first(count);
      order_in_quarters(group);
      const Vec3 home = model_.box.lo + Vec3{group[0].at[0], group[0].at[1], group[0].at[2]};
      for (std::uint32_t done = 0; done < size; done += block_size) {
        drafts_.push_back(
            {{}, {}, placed_ + done, static_cast<std::uint8_t>(std::min(block_size, size - done)), kind == frozen});
        homes_.push_back(home);
        starts_molecule_.push_back(done == 0);
      }
      for (const Point& molecule : group) {
        const std::uint32_t end = molecule.label + (kind == single ? 1 : size_at(molecule.label));
        for (std::uint32_t site = molecule.label; site < end; ++site) order_[placed_++] = site;
      }
      molecules = molecules.subspan(count);
    }
  }

  void start_chunk_if_due(const Block& next) {
    std::vector<Chunk>& chunks = arrangement_.chunks;
    if (!chunks.empty() && chunks.back().frozen == next.frozen && next.first - chunks.back().first_site < chunk_sites)
      return;
    const auto block = static_cast<std::uint32_t>(blocks_.size());
    chunks.push_back({block, block, next.first, next.first, next.frozen});
  }

  /// Splits a block that is too long, and takes the image nearest to its molecule, so that a domain stays compact.
  void add_block(Block block, Vec3 home, Simd simd) {
    if (block.size == 1 || 2 * std::max({block.half.x, block.half.y, block.half.z}) <= model_.longest_block_edge()) {
      block.centre = home + model_.box.nearest_image(block.centre - home);
      blocks_.push_back(block);
      return;
    }
    std::array<Block, 2> parts{block, block};
    parts[0].size = static_cast<std::uint8_t>(std::bit_floor(block.size - 1U));
    parts[1].first += parts[0].size;
    parts[1].size -= parts[0].size;
    bound_blocks(simd, as_const(sites_.positions.axes()), model_.box, parts);
    for (const Block& part : parts) add_block(part, home, simd);
  }

  SiteStore& sites_;
  const Model& model_;
  std::vector<Block>& blocks_;
  Workspace& workspace_;
  std::span<std::uint32_t> order_;
  std::uint32_t placed_ = 0;
  std::vector<Block> drafts_;
  std::vector<Vec3> homes_;
  std::vector<bool> starts_molecule_;
  Arrangement arrangement_;
};

}  // namespace

Arrangement arrange(SiteStore& sites, std::span<const std::uint32_t> leavers, const Model& model, Simd simd,
                    std::vector<Block>& blocks, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  return Arranger(sites, model, blocks, workspace).run(leavers, simd);
}

}  // namespace cetane::detail
