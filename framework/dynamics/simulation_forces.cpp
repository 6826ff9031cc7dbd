// A simulation's forces, which a stage may change. An engine has one force field, so a change starts another, just as
// a resumed run does.
#include "cetane/errors.hpp"
#include "framework/dynamics/simulation_state.hpp"

namespace cetane {
namespace {

std::vector<Vec3> anchors_in(const Box& box, const Tethers& tethers) {
  std::vector<Vec3> anchors(tethers.parameters().anchors.size());
  for (SiteIndex site = 0; site < anchors.size(); ++site) anchors[site] = tethers.anchor(site, box);
  return anchors;
}

}  // namespace

ForceField Simulation::State::anchored(ForceField forces, const std::function<const System&()>& present) {
  const Box& first_box = progress.first_box.value();
  for (auto& force : forces.external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    if (tethers == nullptr) continue;
    auto& known = anchored_tethers[force];
    if (!known) {
      Tethers::Parameters given = tethers->parameters();
      if (given.anchors.empty()) {
        if (anchors_taken == progress.anchors.size())
          progress.anchors.push_back(anchors_in(first_box, Tethers({{}, 1, present().positions, present().box})));
        given.anchors = progress.anchors[anchors_taken++];
      } else if (engine) {
        // Before the start, the box may have been given more room since they were made, which stretches nothing.
        given.anchors = anchors_in(first_box, *tethers);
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
  engine = std::make_unique<detail::Engine>(system, std::move(forces), options.precision == Precision::full,
                                            options.engine, step);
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
