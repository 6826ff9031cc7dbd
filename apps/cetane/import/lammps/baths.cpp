// Fits a run's thermostats to how its sites move: Cetane's leave guided motion alone, and know no flow.
#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {
namespace {

/// Whether something keeps sites flowing along the axis. A load across an open axis comes to rest.
bool is_driven(const Atoms& atoms, const Run& run, int axis) {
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

void leave_flow_alone(Script& script, const Run& run, const Bath& bath, On<Thermostat>& heat) {
  if (bath.flows == Axes{}) return;
  std::string spared;
  for (int axis = 0; axis < script.dimensions; ++axis) {
    if (!bath.flows[axis] || !heat.settings.axes[axis] || !is_driven(script.atoms(), run, axis)) continue;
    heat.settings.axes[axis] = false;
    spared += "xyz"[axis];
  }
  if (!spared.empty() &&
      std::count(heat.settings.axes.begin(), heat.settings.axes.begin() + script.dimensions, true) == 0)
    refuse("the sites flow along all its axes, and Cetane's thermostats cannot take a flow off; use temp/partial");
  script.report.replace(
      heat.origin, spared.empty()
                       ? "no flow is taken off the velocities first, since nothing drives one"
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
      kept.push_back(heat);
    });
  }
  run.thermostats = std::move(kept);
  if (run.stage.barostat && run.thermostats.empty())
    script.report.replace(run.barostat_origin,
                          "with no thermostat, Cetane's barostat keeps the enthalpy only on average");
}

}  // namespace cetane::app::lammps
