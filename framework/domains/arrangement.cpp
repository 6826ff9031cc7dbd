#include "framework/domains/arrangement.hpp"

#include <bit>
#include <numeric>

#include "framework/geometry/spatial_order.hpp"
#include "framework/kernels/site_kernels.hpp"

namespace cetane::detail {
namespace {

constexpr std::size_t chunk_sites = 384;

/// Long runs have blocks to themselves, cut along the chain. Short ones share blocks by position.
enum Kind : std::size_t { large, small, single, frozen, kinds };

Kind kind_of(const Species& species, std::uint32_t size) {
  return species.is_inert ? frozen : size == 1 ? single : size <= block_size / 2 ? small : large;
}

double lead_for(const SiteStore& sites, const Method& method) {
  if (method.lead_share == 0) return 0;
  const double fastest = fastest_speed(method.simd, sites.velocities.axes(), sites.size());
  return fastest > 0 && std::isfinite(fastest)
             ? std::min(method.lead_share * method.skin / fastest, method.longest_lead)
             : 0;
}

bool is_short_enough(const Block& block, const Model& model) {
  return block.size == 1 || 2 * std::max({block.half.x, block.half.y, block.half.z}) <= model.longest_block_edge();
}

/// The runs that stay in a domain, with those parts of a molecule joined that belong together. A run is named by where
/// it begins in a sequence of the sites, which is their present order if all molecules are whole.
class Runs {
 public:
  Runs(const SiteStore& sites, std::span<const SiteRange> leavers, const Catalogue& catalogue, Workspace& workspace)
      : sites_(sites), leavers_(leavers), catalogue_(catalogue) {
    if (sites.holds_parts) join_parts(workspace);
  }

  std::uint32_t site_at(std::uint32_t at) const { return sequence_.empty() ? at : sequence_[at]; }
  std::uint32_t size_at(std::uint32_t at) const {
    return sequence_.empty() ? catalogue_.traits()[sites_.roles[at]].molecule_size : sizes_[at];
  }
  const Species& species_at(std::uint32_t at) const { return catalogue_.species_of(sites_.roles[site_at(at)]); }
  Vec3 centre_of_mass(std::uint32_t at, std::uint32_t count) const {
    return sites_.centre_of_mass(count, catalogue_, [&](std::uint32_t k) { return site_at(at + k); });
  }

  template <class Each>
  void for_each(Each each) const {
    auto leaver = sites_.holds_parts ? leavers_.end() : leavers_.begin();
    for (std::uint32_t at = 0; at < (sites_.holds_parts ? sequence_.size() : sites_.size()); at += size_at(at)) {
      const bool leaves = leaver != leavers_.end() && leaver->first == at;
      leaves ? void(++leaver) : each(at);
    }
  }

 private:
  void join_parts(Workspace& workspace) {
    sequence_ = workspace.take<std::uint32_t>(sites_.size());
    sizes_ = workspace.take<std::uint32_t>(sites_.size());
    std::uint32_t count = 0;
    const auto append = [&](SiteRange range) {
      std::iota(sequence_.data() + count, sequence_.data() + count + range.size, range.first);
      count += range.size;
    };
    std::vector<std::pair<std::int32_t, SiteRange>> parts;
    auto leaver = leavers_.begin();
    for (std::uint32_t first = 0; first < sites_.size();) {
      if (leaver != leavers_.end() && leaver->first == first) {
        first += leaver++->size;
        continue;
      }
      const std::uint32_t size =
          std::min(sites_.run_size(first, catalogue_), leaver != leavers_.end() ? leaver->first - first : UINT32_MAX);
      if (size == catalogue_.traits()[sites_.roles[first]].molecule_size) {
        sizes_[count] = size;
        append({first, size});
      } else {
        parts.emplace_back(sites_.places[first], SiteRange{first, size});
      }
      first += size;
    }
    std::ranges::sort(parts, {}, &std::pair<std::int32_t, SiteRange>::first);
    std::uint32_t run = 0;
    std::int32_t next_place = -1;
    for (const auto& [place, part] : parts) {
      if (place != next_place || catalogue_.offset_of(sites_.roles[part.first]) == 0) sizes_[run = count] = 0;
      sizes_[run] += part.size;
      next_place = place + static_cast<std::int32_t>(part.size);
      append(part);
    }
    sequence_ = sequence_.first(count);
  }

  const SiteStore& sites_;
  std::span<const SiteRange> leavers_;
  const Catalogue& catalogue_;
  std::span<std::uint32_t> sequence_, sizes_;
};

class Arranger {
 public:
  Arranger(SiteStore& sites, std::span<const SiteRange> leavers, const Model& model, const Method& method,
           std::vector<Block>& blocks, Workspace& workspace)
      : sites_(sites),
        model_(model),
        method_(method),
        blocks_(blocks),
        workspace_(workspace),
        runs_(sites, leavers, model.catalogue, workspace),
        order_(workspace.take<std::uint32_t>(sites.size())) {}

  Arrangement run() {
    const std::array<std::span<Point>, kinds> runs = list_runs();
    for (const Kind kind : {large, small, single, frozen}) {
      arrangement_.runs += runs[kind].size();
      place(runs[kind], kind);
    }
    sites_.reorder(order_.first(placed_), workspace_);
    sites_.holds_parts = !arrangement_.parts.empty();
    arrangement_.lead = lead_for(sites_, method_);
    expected_ = sites_.positions_after(arrangement_.lead, workspace_);
    bound_blocks(method_.simd, expected_, model_.box, drafts_);
    blocks_.clear();
    for (std::size_t k = 0; k < drafts_.size(); ++k) {
      if (starts_run_[k]) start_chunk_if_due(drafts_[k]);
      add_block(drafts_[k], homes_[k]);
      arrangement_.chunks.back().end_block = static_cast<std::uint32_t>(blocks_.size());
      arrangement_.chunks.back().end_site = drafts_[k].first + drafts_[k].size;
    }
    return std::move(arrangement_);
  }

 private:
  /// A centre of mass that is in this domain: that of a cut molecule's piece, since a run may go on round the box.
  Vec3 home_of(std::uint32_t at, std::uint32_t sites_left) const {
    const bool is_cut = method_.cut.applies_to(runs_.species_at(at));
    return model_.box.wrap(runs_.centre_of_mass(at, is_cut ? std::min(sites_left, method_.cut.piece) : sites_left));
  }

  /// Each run's home, labelled with its name. Room that is not used is never touched.
  std::array<std::span<Point>, kinds> list_runs() {
    const std::size_t sites = sites_.size();
    const std::array<std::size_t, kinds> most{sites / (block_size / 2), sites / 2, sites, sites};
    std::array<Point*, kinds> lists{};
    std::array<std::size_t, kinds> counts{};
    for (std::size_t kind = 0; kind < kinds; ++kind) lists[kind] = workspace_.take<Point>(most[kind]).data();
    runs_.for_each([&](std::uint32_t at) {
      const std::uint32_t size = runs_.size_at(at);
      const Vec3 centre =
          (size == 1 ? model_.box.wrap(sites_.position(runs_.site_at(at))) : home_of(at, size)) - model_.box.lo;
      const Kind kind = kind_of(runs_.species_at(at), size);
      lists[kind][counts[kind]++] = {
          {static_cast<float>(centre.x), static_cast<float>(centre.y), static_cast<float>(centre.z)}, at};
    });
    return {{{lists[0], counts[0]}, {lists[1], counts[1]}, {lists[2], counts[2]}, {lists[3], counts[3]}}};
  }

  void place(std::span<Point> runs, Kind kind) {
    if (runs.empty()) return;
    const bool shares = kind == small || kind == single;
    order_in_space(runs, shares ? block_size / runs_.size_at(runs[0].label) : 2, workspace_);
    while (!runs.empty()) {
      std::size_t count = kind == single ? std::min<std::size_t>(block_size, runs.size()) : 1;
      std::uint32_t size = kind == single ? static_cast<std::uint32_t>(count) : runs_.size_at(runs[0].label);
      while (kind == small && count < runs.size() && size + runs_.size_at(runs[count].label) <= block_size)
        size += runs_.size_at(runs[count++].label);
      const std::span<Point> group = runs.first(count);
      order_in_quarters(group);
      draft_blocks(group[0], size, kind);
      for (const Point& run : group) {
        const std::uint32_t its_size = kind == single ? 1 : runs_.size_at(run.label);
        if (sites_.holds_parts && its_size < runs_.species_at(run.label).size)
          arrangement_.parts.push_back({placed_, its_size});
        for (std::uint32_t at = run.label; at < run.label + its_size; ++at) order_[placed_++] = runs_.site_at(at);
      }
      runs = runs.subspan(count);
    }
  }

  void draft_blocks(const Point& first, std::uint32_t size, Kind kind) {
    Vec3 home = model_.box.lo + Vec3{first.at[0], first.at[1], first.at[2]};
    for (std::uint32_t done = 0; done < size; done += block_size) {
      if (done > 0 && method_.cut.applies_to(runs_.species_at(first.label)))
        home = home_of(first.label + done, size - done);
      drafts_.push_back(
          {{}, {}, placed_ + done, static_cast<std::uint8_t>(std::min(block_size, size - done)), kind == frozen});
      homes_.push_back(home);
      starts_run_.push_back(done == 0);
    }
  }

  void start_chunk_if_due(const Block& next) {
    std::vector<Chunk>& chunks = arrangement_.chunks;
    if (!chunks.empty() && chunks.back().frozen == next.frozen && next.first - chunks.back().first_site < chunk_sites)
      return;
    const auto block = static_cast<std::uint32_t>(blocks_.size());
    chunks.push_back({block, block, next.first, next.first, next.frozen});
  }

  /// Splits a block that is too long, and takes the image nearest to its home, so that a domain stays compact.
  void add_block(Block block, Vec3 home) {
    if (is_short_enough(block, model_)) {
      block.centre = home + model_.box.nearest_image(block.centre - home);
      blocks_.push_back(block);
      return;
    }
    std::array<Block, 2> parts{block, block};
    parts[0].size = static_cast<std::uint8_t>(std::bit_floor(block.size - 1U));
    parts[1].first += parts[0].size;
    parts[1].size -= parts[0].size;
    bound_blocks(method_.simd, expected_, model_.box, parts);
    for (const Block& part : parts) add_block(part, home);
  }

  SiteStore& sites_;
  const Model& model_;
  const Method& method_;
  std::vector<Block>& blocks_;
  Workspace& workspace_;
  Runs runs_;
  std::span<std::uint32_t> order_;
  Axes<const double> expected_{};
  std::uint32_t placed_ = 0;
  std::vector<Block> drafts_;
  std::vector<Vec3> homes_;
  std::vector<bool> starts_run_;
  Arrangement arrangement_;
};

}  // namespace

Arrangement arrange(SiteStore& sites, std::span<const SiteRange> leavers, const Model& model, const Method& method,
                    std::vector<Block>& blocks, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  return Arranger(sites, leavers, model, method, blocks, workspace).run();
}

bool refit_blocks(const SiteStore& sites, const Model& model, const Method& method, Arrangement& arrangement,
                  std::vector<Block>& blocks, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  const std::span<Block> before = workspace.take<Block>(blocks.size());
  std::ranges::copy(blocks, before.begin());
  arrangement.lead = lead_for(sites, method);
  bound_blocks(method.simd, sites.positions_after(arrangement.lead, workspace), model.box, blocks);
  for (std::size_t k = 0; k < blocks.size(); ++k)
    blocks[k].centre = before[k].centre + model.box.nearest_image(blocks[k].centre - before[k].centre);
  return std::ranges::all_of(blocks, [&](const Block& block) { return is_short_enough(block, model); });
}

}  // namespace cetane::detail
