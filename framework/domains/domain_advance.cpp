// The second half of a domain's step: it collects its neighbours' shares of the forces, moves, and publishes.
#include "framework/domains/domain.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {

void Domain::advance(const StepPlan& plan, Workspace& workspace) {
  Stopwatch stopwatch;
  if (plan.collects) collect_forces(plan);
  time[Phase::exchange] += stopwatch.lap();
  if (plan.continues) speed = 0;
  for (const Chunk& chunk : arrangement_.chunks) {
    if (!moves(chunk)) break;
    push(chunk, plan, workspace);
    if (fault) break;
    if (plan.continues) publish(chunk);
  }
  time[Phase::integrate] += stopwatch.lap();
}

void Domain::collect_forces(const StepPlan& plan) {
  spills_.clear();
  for (const Spill& spill : exports_.spills) {
    if (spill.slot < halo_.own * block_size) spills_.push_back(spill);
  }
  for (const auto [reader, import] : readers_) {
    if (import->sharing == Sharing::mirrored || (import->sharing == Sharing::frozen && !plan.needs.frozen_forces))
      continue;
    return_forces(around_.method.simd, reader->slots.force.axes() + import->first_slot, import->blocks,
                  exports_.slots.force.axes());
    for (const Spill& spill : reader->spills) {
      const std::size_t block = spill.slot / block_size - import->first_slot / block_size;
      if (block < import->blocks.size())
        spills_.push_back({import->blocks[block].theirs * block_size + spill.slot % block_size, spill.force});
    }
  }
  std::sort(spills_.begin(), spills_.end(), [](const Spill& a, const Spill& b) { return a.slot < b.slot; });
}

Sites Domain::with_forces(const Chunk& chunk, std::int64_t step, Workspace& workspace) {
  const Model& model = around_.model;
  const Simd simd = around_.method.simd;
  Sites sites = sites_.view(model.catalogue, chunk.first_site, chunk.end_site);
  sites.traits_by_role = model.catalogue.public_traits().data();
  sites.forces = workspace.take_axes<double>(sites.size);
  const auto blocks = std::span(exports_.blocks).subspan(chunk.first_block, chunk.end_block - chunk.first_block);
  const Axes<const std::int64_t> quanta = as_const(exports_.slots.force.axes());
  unpack_forces(simd, quanta + std::size_t{chunk.first_block} * block_size, blocks, model.pairs.force_quantum,
                sites.forces);

  auto spill = std::partition_point(spills_.begin(), spills_.end(),
                                    [&](const Spill& s) { return s.slot / block_size < chunk.first_block; });
  while (spill != spills_.end() && spill->slot / block_size < chunk.end_block) {
    const std::uint32_t slot = spill->slot;
    std::array<Int128, 3> total{quanta[0][slot], quanta[1][slot], quanta[2][slot]};
    for (; spill != spills_.end() && spill->slot == slot; ++spill) {
      for (int axis = 0; axis < 3; ++axis) total[axis] += spill->force[axis];
    }
    const std::size_t site = exports_.blocks[slot / block_size].first + slot % block_size - chunk.first_site;
    for (int axis = 0; axis < 3; ++axis)
      sites.forces[axis][site] = static_cast<double>(total[axis]) * model.pairs.force_quantum;
  }

  bonded_.add_to(chunk, model, simd, sites.forces);
  if (const auto site = add_external_forces(sites, model, around_.motion.time_at(step))) {
    fault = {Fault::Kind::external_force, {{-1, static_cast<std::uint32_t>(chunk.first_site + *site)}}};
  }
  return sites;
}

void Domain::add_stage_forces(const Sites& sites, std::int64_t step) const {
  for (const Motion::Scheduled& entry : around_.motion.controls) {
    if (entry.traits.exerts_force) entry.control->add_forces(sites, around_.motion.clock(entry, step));
  }
}

void Domain::push(const Chunk& chunk, const StepPlan& plan, Workspace& workspace) {
  const Workspace::Scope scope(workspace);
  const Motion& motion = around_.motion;
  const Simd simd = around_.method.simd;
  const Sites sites = with_forces(chunk, plan.step, workspace);
  add_stage_forces(sites, plan.step);
  const Push push{sites.positions,       sites.velocities, as_const(sites.forces),
                  inverse_masses(chunk), sites.size,       motion.timestep / 2 / motion.units.kinetic_to_energy,
                  motion.timestep};
  const auto is_due = [&](const Motion::Scheduled& entry) {
    return entry.traits.local && motion.is_due(entry, plan.step);
  };

  // With nothing between them, the two half kicks share one pass.
  const bool rigid = around_.model.is_rigid() && !chunk.frozen;
  const bool merged =
      plan.finishes && plan.continues && !rigid && std::none_of(motion.controls.begin(), motion.controls.end(), is_due);
  if (plan.finishes && !merged) {
    kick(simd, push);
    for (const Motion::Scheduled& entry : motion.controls) {
      if (is_due(entry)) entry.control->act_on(sites, motion.clock(entry, plan.step));
    }
    if (rigid) hold_velocities(chunk, workspace);
  }
  if (!plan.continues) return;
  const Axes<const double> before = rigid ? copy_positions(chunk, workspace) : Axes<const double>{};
  speed = std::max(speed, std::sqrt(kick_and_drift(simd, push, merged ? 2 : 1)));

  // Past a cutoff a step, a site could pass through another, and its displacement could wrap unseen.
  const auto runs_away = [&](double its_speed) { return !(its_speed * motion.timestep <= around_.model.cutoff()); };
  if (rigid && !runs_away(speed))
    hold(chunk, {ConstraintJob::Field::positions, before, sites.positions, sites.velocities, 1 / motion.timestep},
         workspace);
  if (!runs_away(speed) || fault) return;
  fault = {Fault::Kind::runaway, {}};
  for (std::uint32_t i = 0; i < sites.size; ++i) {
    if (runs_away(norm(sites.velocity(i)))) fault->places.push_back({-1, chunk.first_site + i});
  }
}

void Domain::publish(const Chunk& chunk) {
  const Model& model = around_.model;
  const Simd simd = around_.method.simd;
  const auto blocks = std::span(exports_.blocks).subspan(chunk.first_block, chunk.end_block - chunk.first_block);
  const std::size_t first = std::size_t{chunk.first_block} * block_size;
  const Axes<const double> positions = as_const(sites_.positions.axes());
  const Axes<std::int32_t> coarse = exports_.slots.coarse.axes() + first;
  quantise(simd, positions, blocks, model.coarse, coarse);
  if (model.is_double()) quantise(simd, positions, blocks, model.fine, exports_.slots.fine.axes() + first);
  if (chunk.first_block == 0) moved = 0;
  if (at_rebuild_[0].empty()) return;
  const float farthest2 =
      farthest_move2(simd, as_const(coarse), as_const(at_rebuild_.axes()) + first, blocks.size() * block_size);
  moved = std::max(moved, std::sqrt(farthest2) * model.coarse.quantum);
}

void Domain::publish_positions() {
  for (const Chunk& chunk : arrangement_.chunks) publish(chunk);
}

void Domain::save() {
  saved_positions_.assign(sites_.positions, sites_.size());
  saved_velocities_.assign(sites_.velocities, sites_.size());
}

void Domain::restore() {
  sites_.positions.assign(saved_positions_, sites_.size());
  sites_.velocities.assign(saved_velocities_, sites_.size());
  fault.reset();
  publish_positions();
}

void Domain::visit(const Visitor& visitor, ForcesShown forces, std::int64_t step, Workspace& workspace) {
  if (forces == ForcesShown::none) {
    Sites sites = sites_.view(around_.model.catalogue);
    sites.traits_by_role = around_.model.catalogue.public_traits().data();
    visitor(sites, workspace.thread);
    return;
  }
  for (const Chunk& chunk : arrangement_.chunks) {
    const Workspace::Scope scope(workspace);
    const Sites sites = with_forces(chunk, step, workspace);
    const auto add_tension = [&](std::size_t a, std::size_t b, Vec3 /*link*/, Vec3 force) {
      sites.set_force(a, sites.force(a) + force);
      sites.set_force(b, sites.force(b) - force);
    };
    if (forces == ForcesShown::all) {
      add_stage_forces(sites, step);
      find_tensions(chunk, sites, step, add_tension, workspace);
    }
    visitor(sites, workspace.thread);
  }
}

void Domain::list_movers(double farther_than, std::vector<Mover>& movers) const {
  const double quantum = around_.model.coarse.quantum;
  const float least2 = around_.model.in_quanta2(farther_than);
  const Axes<const std::int32_t> now = exports_.slots.coarse.axes();
  for (std::size_t block = 0; block < halo_.own; ++block) {
    const std::size_t first = block * block_size;
    if (farthest_move2(around_.method.simd, now + first, at_rebuild_.axes() + first, block_size) < least2) continue;
    for (std::size_t k = 0; k < exports_.blocks[block].size; ++k) {
      Vec3 displacement;
      for (int axis = 0; axis < 3; ++axis) {
        const auto steps =
            static_cast<std::uint32_t>(now[axis][first + k]) - static_cast<std::uint32_t>(at_rebuild_[axis][first + k]);
        displacement[axis] = quantum * static_cast<std::int32_t>(steps);
      }
      if (norm2(displacement) >= farther_than * farther_than)
        movers.push_back({sites_.position(exports_.blocks[block].first + k), displacement});
    }
  }
}

}  // namespace cetane::detail
