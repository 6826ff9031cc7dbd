// A simulation's forces, which a stage may change. An engine has one force field, so a change starts another, just as
// a resumed run does.
#include "cetane/errors.hpp"
#include "framework/dynamics/simulation_state.hpp"
#include "framework/mesh/mesh_term.hpp"

namespace cetane {
namespace {

/// Where points that were given in one box lie once that has been stretched to another.
std::vector<Vec3> stretched(std::vector<Vec3> points, const Box& from, const Box& to) {
  const auto change = detail::BoxChange::between(from, to);
  if (!change.is_none()) std::ranges::transform(points, points.begin(), change);
  return points;
}

}  // namespace

ForceField Simulation::State::anchored(ForceField forces, const std::function<const System&()>& present) {
  const Box& first_box = progress.first_box.value();
  const bool has_started = engine != nullptr;
  for (auto& force : forces.external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    if (tethers == nullptr) continue;
    auto& known = anchored_tethers[force];
    if (!known) {
      Tethers::Parameters given = tethers->parameters();
      if (given.anchors.empty()) {
        if (anchors_taken == progress.anchors.size())
          progress.anchors.push_back(stretched(present().positions, present().box, first_box));
        given.anchors = progress.anchors[anchors_taken++];
      } else if (has_started) {
        // Before the start, the box may have been given more room since they were made, which stretches nothing.
        given.anchors = stretched(std::move(given.anchors), given.box, first_box);
      }
      given.box = first_box;
      known = std::make_shared<Tethers>(std::move(given));
    }
    force = known;
  }
  return forces;
}

void Simulation::State::start_engine(ForceField forces) {
  const std::int64_t step = engine ? engine->step() : progress.step;
  const std::optional<MeshChoice> mesh = choose_mesh(system, forces, progress);
  if (mesh && !progress.slab && !forces.electrostatics.slab) progress.slab = mesh->slab;
  given_forces = forces;
  forces.electrostatics = completed(forces.electrostatics, mesh);
  const bool full_precision = options.precision == Precision::full;
  std::vector<detail::TermMaker> terms;
  if (mesh) terms.push_back(detail::mesh_term_maker(*mesh, system, forces.electrostatics.dielectric, full_precision));
  engine = std::make_unique<detail::Engine>(system, std::move(forces), full_precision, options.engine, step, terms);
  system_is_current = false;
  engine->set_motion({.units = system.units,
                      .first_step = progress.stage_first_step,
                      .first_time = progress.stage_first_time,
                      .timestep = progress.timestep,
                      .controls = {}});
  const detail::Model& model = engine->model();
  tail = model.forces.tail ? detail::Tail(model) : detail::Tail();
  mobile.clear();
  for (const detail::Species& species : model.catalogue.species()) {
    for (const SiteTraits& site : std::span(model.catalogue.traits()).subspan(species.first_role, species.size)) {
      if (site.frozen) continue;
      Census& census = mobile[site.kind()];
      census.sites += static_cast<double>(species.molecules);
      census.freedoms += static_cast<double>(species.molecules) * site.freedoms;
    }
  }
}

void Simulation::State::change_forces(Simulation& simulation, bool stage_begins) {
  earlier_engines = simulation.report();
  simulation.trim();
  simulation.system();
  start_engine(*std::exchange(next_forces, std::nullopt));
  if (stage_begins) engine->constrain();
  engine->reset_report(records_tasks);
}

EngineReport Simulation::report() const {
  EngineReport report = state_->engine->report();
  const EngineReport& earlier = state_->earlier_engines;
  report.steps += earlier.steps;
  report.rebuilds += earlier.rebuilds;
  report.replays += earlier.replays;
  report.wide_sums += earlier.wide_sums;
  report.barriers += earlier.barriers;
  report.seconds += earlier.seconds;
  report.time += earlier.time;
  return report;
}

void Simulation::reset_report(bool record_tasks) {
  state_->earlier_engines = {};
  state_->records_tasks = record_tasks;
  state_->engine->reset_report(record_tasks);
}

}  // namespace cetane
