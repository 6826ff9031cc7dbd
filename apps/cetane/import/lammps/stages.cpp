// Turns a run into a stage, once it is known which sites are frozen.
#include "apps/cetane/import/lammps/site_names.hpp"

namespace cetane::app::lammps {
namespace {

/// Gathers the sites for which a key is the same, in the order in which the keys first come.
template <class Key>
class SitesBy {
 public:
  void add(const Key& key, const SiteSet& sites) {
    if (sites.none()) return;
    const auto known = std::ranges::find(entries, key, &std::pair<Key, SiteSet>::first);
    if (known == entries.end()) return static_cast<void>(entries.emplace_back(key, sites));
    known->second |= sites;
  }
  std::vector<std::pair<Key, SiteSet>> entries;
};

void add_drives_and_forces(const Run& run, SiteNames& names, System& system, ExportedStage& stage) {
  SitesBy<Vec3> velocities;
  SitesBy<Vec3> forces;
  for (const Cell& cell : run.cells) {
    Vec3 velocity;
    Vec3 force;
    for (int axis = 0; axis < 3; ++axis) {
      velocity[axis] = cell.motions[axis].velocity.value_or(0);
      if (!cell.motions[axis].is_guided) force[axis] = cell.motions[axis].force;
    }
    if (velocity != Vec3{}) velocities.add(velocity, cell.sites->first & names.frozen());
    if (force != Vec3{}) forces.add(force, cell.sites->first - names.frozen());
  }
  for (const auto& [velocity, sites] : velocities.entries) {
    stage.drives.push_back({names.exactly(sites, "driven"), velocity});
    for (const int number : stage.drives.back().types) system.freeze(number);
  }
  for (const auto& [force, sites] : forces.entries) {
    if (const auto types = names.mobile(sites, "pushed")) stage.body_forces.push_back({force, *types});
  }
}

std::optional<double> damping_time_of(const Motion& motion) {
  return motion.damping == 0 ? std::nullopt : std::optional(1 / motion.damping);
}

/// Whether one guide can do both, along different axes.
bool fits_guide(const Guide& guide, const Motion& motion, bool minimises) {
  return minimises || (guide.as_one == (motion.body != nullptr) && guide.damping_time == damping_time_of(motion) &&
                       guide.velocity.has_value() == motion.velocity.has_value() &&
                       (motion.period == 0 || guide.period.value_or(motion.period) == motion.period));
}

void add_guides(const Run& run, SiteNames& names, const System& system, ExportedStage& stage) {
  const bool minimises = run.is_minimisation();
  std::vector<std::pair<Guide, SiteSet>> guides;
  for (int axis = 0; axis < system.box.dimensions; ++axis) {
    SitesBy<Motion> motions;
    for (const Cell& cell : run.cells) {
      if (cell.motions[axis].is_guided) motions.add(cell.motions[axis], cell.sites->first - names.frozen());
    }
    for (const auto& entry : motions.entries) {
      const Motion& motion = entry.first;
      auto guide = std::ranges::find_if(guides, [&](const auto& made) {
        return made.second == entry.second && fits_guide(made.first, motion, minimises);
      });
      if (guide == guides.end())
        guide = guides.insert(guide, {Guide{.types = {}, .axes = {}, .as_one = motion.body != nullptr}, entry.second});
      Guide& made = guide->first;
      made.axes[axis] = true;
      made.force[axis] = motion.force;
      made.damping_time = damping_time_of(motion);
      made.amplitude[axis] = motion.amplitude;
      if (motion.period != 0) made.period = motion.period;
      if (!motion.velocity || minimises) continue;
      Vec3 velocity = made.velocity.value_or(Vec3{});
      velocity[axis] = *motion.velocity;
      made.velocity = velocity;
    }
  }
  for (auto& [guide, sites] : guides) {
    if (!minimises) require_flexible(run, system, sites, "hold or guide");
    guide.types = names.exactly(sites, "guided");
    stage.guides.push_back(guide);
  }
}

template <class Settings>
std::vector<Settings> with_types(const std::vector<On<Settings>>& controls, SiteNames& names) {
  std::vector<Settings> named;
  for (const On<Settings>& control : controls) {
    const auto types = names.mobile(control.sites->first, control.sites->second);
    if (!types) continue;
    named.push_back(control.settings);
    named.back().types = *types;
  }
  return named;
}

void note_held_sites(Script& script, const Run& run, const SiteNames& names) {
  SiteSet held(names.frozen().size());
  for (const Cell& cell : run.cells) {
    if (std::ranges::any_of(cell.motions, &Motion::is_guided)) held |= cell.sites->first;
  }
  for (const On<DriftRemoval>& removal : run.drift_removals) {
    if (removal.sites->first.intersects(held))
      script.report.replace(removal.origin, "it leaves held and guided sites out, which LAMMPS counts and shifts too");
  }
  if (run.scaled != nullptr && !(run.scaled->first | names.frozen()).all())
    script.report.replace(run.barostat_origin,
                          "all sites that are not frozen follow the box, where LAMMPS leaves some behind");
}

/// Whether any of the sites has a motion that passes the test, along one of the axes.
template <class Test>
bool any_motion(const Run& run, const SiteSet& sites, const Axes& axes, Test test) {
  return std::ranges::any_of(run.cells, [&](const Cell& cell) {
    const auto passes = [&](int axis) { return axes[axis] && test(cell.motions[axis]); };
    return cell.sites->first.intersects(sites) && (passes(0) || passes(1) || passes(2));
  });
}

bool is_thermal(const NewVelocities& change) {
  return change.way == NewVelocities::Way::draw || change.way == NewVelocities::Way::scale;
}

/// Cetane draws and scales only what no guide of the stage holds.
bool heats_guided_sites(const Run& run) {
  return std::ranges::any_of(run.velocities, [&](const On<NewVelocities>& change) {
    return is_thermal(change.settings) &&
           any_motion(run, change.sites->first, change.settings.axes,
                      [](const Motion& motion) { return motion.is_guided && !motion.velocity; });
  });
}

/// Without the velocities that a guide sets anyway.
std::vector<On<NewVelocities>> effective_velocities(const Run& run) {
  std::vector<On<NewVelocities>> kept;
  for (On<NewVelocities> change : run.velocities) {
    for (int axis = 0; axis < 3 && !is_thermal(change.settings); ++axis) {
      if (any_motion(run, change.sites->first, only(axis), [](const Motion& motion) { return !motion.velocity; }))
        continue;
      change.settings.axes[axis] = false;
      change.settings.velocity[axis] = 0;
    }
    if (change.settings.axes != Axes{}) kept.push_back(change);
  }
  return kept;
}

}  // namespace

void require_flexible(const Run& run, const System& system, const SiteSet& sites, std::string_view control) {
  bool has_rigid_bond = false;
  for_each_site(run.rigid.bonds, [&](SiteIndex k) {
    has_rigid_bond = has_rigid_bond || sites[system.bonds[k].sites[0]] || sites[system.bonds[k].sites[1]];
  });
  if (!has_rigid_bond) return;
  throw Refusal{
      fmt::format("{}: Cetane cannot {} sites that have rigid bonds, as the run at {} does; make them flexible there",
                  run.rigid_origin.name, control, run.origin.place),
      run.rigid_origin.place};
}

std::vector<ExportedStage> stages_of(Script& script, const Run& run, System& system, SiteNames& names) {
  // With no steps it only measures, and a guide would still change velocities for the runs that follow.
  if (run.stage.steps == 0 && (script.has_moved || !run.has_integrator()))
    return {{.timestep = run.stage.timestep, .pair_strength = run.stage.pair_strength}};
  ExportedStage stage = run.stage;
  add_drives_and_forces(run, names, system, stage);
  add_guides(run, names, system, stage);
  stage.more_thermostats = with_types(run.thermostats, names);
  if (!stage.more_thermostats.empty()) {
    stage.thermostat = stage.more_thermostats.front();
    stage.more_thermostats.erase(stage.more_thermostats.begin());
  }
  stage.velocities = with_types(effective_velocities(run), names);
  stage.drift_removals = with_types(run.drift_removals, names);
  stage.electric_fields = with_types(run.fields, names);
  stage.limits = with_types(run.limits, names);
  for (const On<SpeedLimit>& limit : run.limits)
    require_flexible(run, system, limit.sites->first - names.frozen(), "limit the speed of");
  note_held_sites(script, run, names);
  if (!heats_guided_sites(run)) return {stage};
  stage.velocities.clear();
  ExportedStage before{.timestep = run.stage.timestep,
                       .pair_strength = {run.stage.pair_strength[0], run.stage.pair_strength[0]}};
  before.velocities = with_types(run.velocities, names);
  return {before, stage};
}

}  // namespace cetane::app::lammps
