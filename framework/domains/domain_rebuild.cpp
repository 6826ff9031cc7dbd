// A domain's part in a rebuild: migration, arrangement and the plan of its imports.
#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "framework/domains/domain.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

void Domain::emigrate(const Partition& partition, int domains) {
  Stopwatch stopwatch;
  const Box box = around_.model.box;
  const double limit = around_.model.coordinate_limit();
  const Sites sites = sites_.view(around_.model.catalogue);
  std::vector<std::pair<int, std::uint32_t>> leaving;
  leavers_.clear();
  for (std::uint32_t first = 0; first < sites.size; first += sites.traits(first).molecule_size) {
    const Vec3 centre = sites.centre_of_mass(first);
    if (!(std::abs(centre.x) < limit && std::abs(centre.y) < limit && std::abs(centre.z) < limit)) {
      fault = {Fault::Kind::too_far, {{-1, first}}};
      continue;
    }
    const Vec3 inside = box.wrap(centre);
    const int owner = partition.coords_to_domain(inside);
    if (owner == number_ && owner < domains) continue;
    if (owner < 0 || owner >= domains) {
      throw InputError(
          fmt::format("coords_to_domain gave {} for the point ({:.6g}, {:.6g}, {:.6g}); it must give 0 to {}", owner,
                      inside.x, inside.y, inside.z, domains - 1));
    }
    leavers_.push_back(first);
    leaving.emplace_back(owner, first);
  }
  std::sort(leaving.begin(), leaving.end());
  std::vector<Emigrants>& emigrants = exports_.emigrants;
  emigrants.clear();
  for (const auto& [owner, first] : leaving) {
    if (emigrants.empty() || emigrants.back().to != owner) emigrants.push_back({owner, {}});
    for (std::uint32_t k = 0; k < sites.traits(first).molecule_size; ++k)
      emigrants.back().sites.push_back(sites_.get(first + k));
  }
  time[Phase::migrate] += stopwatch.lap();
}

void Domain::settle(std::span<const Emigrants* const> arrivals, Workspace& workspace) {
  Stopwatch stopwatch;
  const Model& model = around_.model;
  for (const Emigrants* party : arrivals) {
    std::size_t place = sites_.size();
    sites_.resize(place + party->sites.size());
    for (const SiteState& site : party->sites) sites_.set(place++, site);
  }
  arrangement_ = arrange(sites_, leavers_, model, around_.method.simd, exports_.blocks, workspace);
  leavers_.clear();
  bonded_.lay_out(sites_, model);
  if (model.is_rigid()) rigid_.lay_out(sites_, model);

  const std::vector<SiteTraits>& all_traits = model.catalogue.traits();
  const auto inverse_mass = [](const SiteTraits& traits) { return traits.frozen ? 0 : 1 / traits.mass; };
  one_mass_ = std::all_of(all_traits.begin(), all_traits.end(), [&](const SiteTraits& traits) {
    return inverse_mass(traits) == inverse_mass(all_traits[0]);
  });
  std::size_t masses = one_mass_ ? 0 : sites_.size();
  for (const Chunk& chunk : arrangement_.chunks)
    masses = std::max<std::size_t>(masses, chunk.end_site - chunk.first_site);
  inverse_masses_.resize(masses);
  for (std::size_t site = 0; site < masses; ++site)
    inverse_masses_[site] = inverse_mass(all_traits[sites_.roles[site]]);

  exports_.slots.classes.resize(exports_.blocks.size() * block_size);
  exports_.bounds = {};
  PairClass* classes = exports_.slots.classes.data();
  for (const Block& block : exports_.blocks) {
    exports_.bounds.include(block.centre - block.half);
    exports_.bounds.include(block.centre + block.half);
    for (std::uint32_t site = block.first; site < block.first + block.size; ++site) {
      *classes++ = model.classes.of_type(all_traits[sites_.roles[site]].type);
    }
    classes = std::fill_n(classes, block_size - block.size, classes[-1]);
  }
  time[Phase::migrate] += stopwatch.lap();
}

void Domain::plan_imports(Workspace& workspace) {
  Stopwatch stopwatch;
  const Method& method = around_.method;
  exports_.emigrants.clear();
  halo_.plan(number_, around_.exports, around_.model, method, exports_.imports, workspace);

  Slots& slots = exports_.slots;
  const std::size_t count = halo_.blocks.size() * block_size;
  slots.classes.resize(count);
  slots.coarse.resize(count);
  slots.force.resize(count);
  if (around_.model.is_double()) slots.fine.resize(count);
  at_rebuild_.resize(0);
  publish_positions();
  at_rebuild_.assign(slots.coarse, halo_.own * block_size);
  moved = 0;

  if (!searches_[0] || method.search != searches_method_.search || method.forks != searches_method_.forks ||
      method.culling != searches_method_.culling) {
    searches_ = {make_search(method), method.forks ? make_search(method) : nullptr};
    searches_method_ = method;
  }
  newly_rebuilt_ = true;
  time[Phase::search] += stopwatch.lap();
}

void Domain::shed() {
  inverse_masses_ = {};
  exports_ = {};
  at_rebuild_ = {};
  halo_ = {};
  readers_.clear();
  searches_ = {};
  bonded_ = {};
  rigid_ = {};
  saved_positions_ = {};
  saved_velocities_ = {};
}

}  // namespace cetane::detail
