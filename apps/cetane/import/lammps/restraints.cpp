// Limits, reflecting walls and tethers, where Cetane's differ from LAMMPS's for sites that are driven or go far.
#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {
namespace {

/// LAMMPS limits the whole velocity, and Cetane what no guide or drive sets.
void limit_guided(Script& script, const On<SpeedLimit>& limit, Cell& cell) {
  const std::span motions(cell.motions.data(), script.dimensions);
  Vec3 velocity;
  for (int axis = 0; axis < script.dimensions; ++axis) velocity[axis] = motions[axis].velocity.value_or(0);
  if (std::ranges::all_of(motions, &Motion::is_steady)) {
    const double excess = norm(velocity) * script.timestep / limit.settings.distance;
    for (int axis = 0; axis < script.dimensions && excess > 1; ++axis)
      motions[axis].velocity = without_rounding(velocity[axis] / excess);
  } else if (std::ranges::any_of(motions,
                                 [](const Motion& motion) { return motion.is_guided && motion.velocity != 0; })) {
    script.report.replace(limit.origin,
                          "it limits free motion alone, where LAMMPS also slows guided sites that go too fast");
  }
}

void check_reflection(Script& script, const Run& run, const External& external, const Wall::Parameters& wall,
                      const Cell& cell) {
  const Atoms& atoms = script.atoms();
  const SiteSet sites = cell.sites->first & external.sites->first;
  const double outwards = wall.upper ? 1 : -1;
  const double way =
      cell.motions[wall.axis].velocity.value_or(0) * static_cast<double>(run.stage.steps) * script.timestep;
  if (outwards * way <= 0) return;
  if (atoms.moved[wall.axis].intersects(sites))
    return script.report.replace(
        external.origin,
        "sites with a set velocity go towards it, and only LAMMPS turns them back for good if they reach it");
  for_each_site(sites, [&](SiteIndex site) {
    if (outwards * (atoms.position(site, wall.axis) + way - wall.position) > 0)
      refuse(
          "sites with a set velocity reach it, and Cetane does not turn those back; end the run before, or leave them "
          "out of its group");
  });
}

/// LAMMPS's spring follows a site through the faces of the box, and Cetane's goes to the anchor's nearest image.
void check_tethers(Script& script, const Run& run, const External& external, double stiffness, const Cell& cell) {
  constexpr double rare = 30;  // kT
  const Atoms& atoms = script.atoms();
  const Units& units = script.units;
  double temperature = units.room_temperature;
  for (const On<Thermostat>& heat : run.thermostats)
    temperature = std::max({temperature, heat.settings.temperature, heat.settings.final_temperature.value_or(0)});
  for (int axis = 0; axis < script.dimensions; ++axis) {
    const Motion& motion = cell.motions[axis];
    if (!external.axes[axis] || !atoms.box.wraps(axis) || (motion.is_guided && motion.body == nullptr)) continue;
    double energy = rare * units.boltzmann * temperature;
    for_each_site(cell.sites->first & external.sites->first, [&](SiteIndex site) {
      const double velocity = atoms.velocities[site][axis];
      if (is_known(velocity))
        energy = std::max(energy, units.kinetic_to_energy * atoms.mass(site) * velocity * velocity / 2);
    });
    if (std::sqrt(energy / stiffness) + std::abs(motion.force) / stiffness < atoms.box.edges()[axis] / 2) continue;
    script.report.replace(external.origin,
                          "it is so weak that a site may get half a box away; Cetane then pulls it to the anchor's "
                          "nearest image, and LAMMPS all the way back");
  }
}

}  // namespace

void settle_restraints(Script& script, Plan& plan) {
  Run& run = plan.run;
  for (const On<SpeedLimit>& limit : run.limits) {
    for (Cell& cell : run.cells) {
      if (cell.sites->first.intersects(limit.sites->first)) limit_guided(script, limit, cell);
    }
  }
  for (const External& external : run.externals) {
    script.attempt(external.origin, [&] {
      const auto force = external.make({}, &script.atoms().system);
      const auto* const wall = dynamic_cast<const Wall*>(force.get());
      const auto* const tethers = dynamic_cast<const Tethers*>(force.get());
      for (const Cell& cell : run.cells) {
        if (!cell.sites->first.intersects(external.sites->first)) continue;
        if (wall != nullptr && wall->parameters().style == Wall::Style::reflect)
          check_reflection(script, run, external, wall->parameters(), cell);
        if (tethers != nullptr) check_tethers(script, run, external, tethers->parameters().stiffness, cell);
      }
    });
  }
}

}  // namespace cetane::app::lammps
