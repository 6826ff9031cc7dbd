// Fits a run's thermostats to how its sites move: Cetane's leave guided motion alone, and know no flow.
#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {
namespace {

/// Whether something keeps sites flowing along the axis. A load across an open axis comes to rest.
bool is_driven(const Atoms& atoms, const Run& run, int axis) {
  const auto pulls = [axis](const On<ElectricField>& field) { return field.settings.field[axis] != 0; };
  if (atoms.system.box.wraps(axis) && std::ranges::any_of(run.fields, pulls)) return true;
  return std::ranges::any_of(run.cells, [&](const Cell& cell) {
    const Motion& motion = cell.motions[axis];
    return motion.velocity.value_or(0) != 0 || motion.amplitude != 0 ||
           (motion.force != 0 && atoms.system.box.wraps(axis));
  });
}

struct Freedoms {
  std::size_t free = 0, guided = 0;
  bool moves_guided = false;  ///< whether any of the guided ones has a velocity
};

Freedoms count_freedoms(const Script& script, const Run& run, const SiteSet& sites, const Axes& axes) {
  Freedoms freedoms;
  for (const Cell& cell : run.cells) {
    const std::size_t count = (cell.sites->first & sites).count();
    for (int axis = 0; axis < script.dimensions && count > 0; ++axis) {
      if (!axes[axis]) continue;
      (cell.motions[axis].is_guided ? freedoms.guided : freedoms.free) += count;
      if (cell.motions[axis].is_guided && cell.motions[axis].velocity != 0) freedoms.moves_guided = true;
    }
  }
  return freedoms;
}

/// Marks the groups whose mean velocity, as the system begins, is too great to be chance.
void find_starting_flows(Script& script) {
  constexpr double deviations = 5;
  Atoms& atoms = script.atoms();
  for (const auto& entry : atoms.groups) {
    const SiteSet& sites = entry.second.sites;
    double mass = 0;
    Vec3 momentum;
    Vec3 twice_kinetic;
    for_each_site(sites, [&](SiteIndex site) {
      mass += atoms.mass(site);
      momentum += atoms.mass(site) * atoms.velocities[site];
      twice_kinetic += atoms.mass(site) * times(atoms.velocities[site], atoms.velocities[site]);
    });
    for (int axis = 0; axis < 3; ++axis) {
      if (momentum[axis] * momentum[axis] * static_cast<double>(sites.count()) >
              deviations * deviations * mass * twice_kinetic[axis] &&
          !atoms.flowing[axis].intersects(sites))
        atoms.flowing[axis] |= sites;
    }
  }
}

/// Whether some of the free sites have been set going.
bool has_been_started(Script& script, const Run& run, const SiteSet& sites, int axis) {
  return count_freedoms(script, run, sites & script.atoms().flowing[axis], only(axis)).free > 0;
}

void note_drift(Script& script, const Run& run, const On<Thermostat>& heat) {
  for (int axis = 0; axis < script.dimensions; ++axis) {
    if (heat.settings.axes[axis] && heat.sites->first.all() && has_been_started(script, run, heat.sites->first, axis))
      script.report.replace(heat.origin,
                            "a drift of the whole system that nothing brakes is left alone, where LAMMPS counts it as "
                            "heat and scales it too");
  }
}

void leave_flow_alone(Script& script, const Run& run, const Bath& bath, On<Thermostat>& heat) {
  if (bath.flows == Axes{}) return;
  std::string spared;
  for (int axis = 0; axis < script.dimensions; ++axis) {
    if (!bath.flows[axis] || !heat.settings.axes[axis]) continue;
    if (!is_driven(script.atoms(), run, axis) && !has_been_started(script, run, heat.sites->first, axis)) continue;
    heat.settings.axes[axis] = false;
    spared += "xyz"[axis];
  }
  if (!spared.empty() &&
      std::count(heat.settings.axes.begin(), heat.settings.axes.begin() + script.dimensions, true) == 0)
    refuse("the sites flow along all its axes, and Cetane's thermostats cannot take a flow off; use temp/partial");
  script.report.replace(
      heat.origin, spared.empty()
                       ? "no flow is taken off the velocities first, since the script neither drives nor starts one"
                       : fmt::format("it leaves the flow along {} alone by acting on the other axes only", spared));
}

void compare_measures(Script& script, const Run& run, const Bath& bath, const On<Thermostat>& heat) {
  const Axes& axes = heat.settings.axes;
  const Freedoms measured = count_freedoms(script, run, bath.measured->first, axes);
  if (measured.guided > 0 || count_freedoms(script, run, heat.sites->first, axes).moves_guided) {
    script.report.replace(
        heat.origin,
        fmt::format(
            "held or guided motion is neither counted nor scaled; LAMMPS counts it as {} of {} freedoms, and so "
            "gives the rest another temperature than the one that is asked for",
            measured.guided, measured.guided + measured.free));
  }
  if (count_freedoms(script, run, bath.measured->first ^ heat.sites->first, axes).free > 0)
    script.report.replace(
        heat.origin, "it goes by the temperature of the sites that it acts on, where LAMMPS's looks at others too");
}

}  // namespace

void settle_baths(Script& script, Plan& plan) {
  Run& run = plan.run;
  if (!script.has_moved && (run.stage.steps > 0 || !plan.baths.empty())) find_starting_flows(script);
  std::vector<On<Thermostat>> kept;
  for (const Bath& bath : plan.baths) {
    On<Thermostat> heat = run.thermostats[bath.index];
    script.attempt(heat.origin, [&] {
      leave_flow_alone(script, run, bath, heat);
      if (count_freedoms(script, run, heat.sites->first, heat.settings.axes).free == 0) {
        // Friction alone has become the damping of a guide.
        if (heat.settings.temperature > 0)
          script.report.replace(heat.origin,
                                "all its sites are held or guided in a run, so that it does nothing there");
        return;
      }
      if (bath.measured != nullptr) compare_measures(script, run, bath, heat);
      if (bath.measured != nullptr) note_drift(script, run, heat);
      kept.push_back(heat);
    });
  }
  run.thermostats = std::move(kept);
  if (run.stage.barostat && run.thermostats.empty())
    script.report.replace(run.barostat_origin,
                          "with no thermostat, Cetane's barostat keeps the enthalpy only on average");
}

}  // namespace cetane::app::lammps
