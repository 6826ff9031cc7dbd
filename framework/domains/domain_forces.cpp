// The first half of a domain's step: it reads its neighbours' positions and sums forces.
#include "framework/domains/domain.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

void Domain::local_forces(const StepPlan& plan, Workspace& workspace) {
  Stopwatch stopwatch;
  pair_tally = {};
  bonded_virial = {};
  sums_held_ = true;
  if (auto broken = bonded_.compute(sites_, arrangement_.chunks, around_.model, around_.method.simd,
                                    plan.needs.virial ? &bonded_virial : nullptr, workspace)) {
    fault = std::move(broken);
  }
  time[Phase::bonded] += stopwatch.lap();
  if (!around_.method.forks) return;
  clear_forces(0, halo_.own * block_size);
  sum_pairs(Part::local, plan, workspace);
}

void Domain::forces(const StepPlan& plan, Workspace& workspace) {
  const bool forks = around_.method.forks;
  if (!forks) local_forces(plan, workspace);
  Stopwatch stopwatch;
  import_positions();
  clear_forces(forks ? halo_.own * block_size : 0, exports_.slots.size());
  exports_.spills.clear();
  time[Phase::exchange] += stopwatch.lap();
  sum_pairs(forks ? Part::remote : Part::all, plan, workspace);
  newly_rebuilt_ = false;
  if (!sums_held_) sum_pairs_wide(plan, workspace);
}

void Domain::clear_forces(std::size_t first_slot, std::size_t end_slot) {
  for (Column<std::int64_t>& axis : exports_.slots.force)
    std::fill(axis.data() + first_slot, axis.data() + end_slot, 0);
}

void Domain::import_positions() {
  const Model& model = around_.model;
  Slots& slots = exports_.slots;
  for (const Import& import : exports_.imports) {
    if (import.sharing == Sharing::frozen && !around_.motion.moves_frozen && !newly_rebuilt_) continue;
    const Slots& theirs = around_.exports[import.owner]->slots;
    import_blocks(around_.method.simd, theirs.coarse.axes(), import.blocks, model.coarse,
                  slots.coarse.axes() + import.first_slot);
    if (model.is_double()) {
      import_blocks(around_.method.simd, theirs.fine.axes(), import.blocks, model.fine,
                    slots.fine.axes() + import.first_slot);
    }
    PairClass* classes = slots.classes.data() + import.first_slot;
    for (std::size_t k = 0; k < import.blocks.size() && newly_rebuilt_; ++k) {
      classes =
          std::copy_n(theirs.classes.data() + std::size_t{import.blocks[k].theirs} * block_size, block_size, classes);
    }
  }
}

PairJob Domain::pair_job(Part part, const StepPlan& plan, Workspace& workspace) {
  return {around_.model.pairs,
          around_.method.simd,
          exports_.slots,
          neighbourhood(part).blocks() * block_size,
          plan.needs.frozen_forces,
          plan.needs.virial ? &pair_tally : nullptr,
          workspace};
}

void Domain::sum_pairs(Part part, const StepPlan& plan, Workspace& workspace) {
  if (halo_.moving == 0) return;
  Stopwatch stopwatch;
  const Neighbourhood near = neighbourhood(part);
  PairSearch& search = *searches_[part == Part::remote ? 1 : 0];
  if (newly_rebuilt_) search.build(near, workspace);
  time[Phase::search] += stopwatch.lap();
  sums_held_ = search.sum(near, pair_job(part, plan, workspace)) && sums_held_;
  time[Phase::pairs] += stopwatch.lap();
}

void Domain::sum_pairs_wide(const StepPlan& plan, Workspace& workspace) {
  Stopwatch stopwatch;
  ++wide_sums;
  pair_tally = {};
  clear_forces(0, exports_.slots.size());
  if (const auto overlap = sum_wide(neighbourhood(Part::all), pair_job(Part::all, plan, workspace), exports_.spills)) {
    fault = {Fault::Kind::overlap, {}};
    for (const std::uint32_t slot : *overlap) {
      const LocalBlock& block = halo_.blocks[slot / block_size];
      fault->places.push_back(
          {block.owner, around_.exports[block.owner]->blocks[block.number].first + slot % block_size});
    }
  }
  time[Phase::pairs] += stopwatch.lap();
}

void Domain::count_culling(CullingCounts& counts, Workspace& workspace) const {
  detail::count_culling(neighbourhood(Part::all), culling(), counts, workspace);
}

}  // namespace cetane::detail
