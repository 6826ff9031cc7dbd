#include "apps/python/session/edits.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

void require_sound(const char* what, const std::vector<Vec3>& values, const std::vector<Vec3>& old,
                   const System& system) {
  if (values.size() != system.size())
    throw InputError(
        fmt::format("there are {} {} for {} sites; give one for each", values.size(), what, system.size()));
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!is_finite(values[site]))
      throw InputError(fmt::format("the {} are not finite for site {}", what, system.sites[site].id));
    if (system.box.dimensions == 2 && values[site].z != old[site].z)
      throw InputError(
          fmt::format("the {} take site {} out of the plane; leave z as it is", what, system.sites[site].id));
  }
}

/// Other tools wrap each site into the box by itself.
std::vector<Vec3> made_whole(std::vector<Vec3> positions, const Box& box, const System& system) {
  const auto is_cut = [&](const Bond& bond) {
    return box.image_across(positions[bond.sites[1]] - positions[bond.sites[0]]) != Vec3{};
  };
  if (std::ranges::none_of(system.bonds, is_cut)) return positions;
  System moved = system;
  moved.box = box;
  moved.positions = std::move(positions);
  make_molecules_whole(moved);
  return std::move(moved.positions);
}

}  // namespace

double longest_cutoff(const ForceField& forces) {
  double longest = std::max({forces.cutoff, forces.electrostatics.cutoff.value_or(0),
                             forces.metals.tables ? forces.metals.tables->cutoff : 0});
  for (const auto& [types, rule] : forces.pairs) longest = std::max(longest, rule.cutoff.value_or(0));
  for (const GroupPairRule& entry : forces.group_pairs) longest = std::max(longest, entry.rule.cutoff.value_or(0));
  return longest;
}

void set_positions(Access& access, std::vector<Vec3> positions, const std::optional<Box>& box) {
  const System& system = access.system();
  const Box new_box = box.value_or(system.box);
  require_sound("positions", positions, system.positions, system);
  if (box && (box->periodic != system.box.periodic || box->dimensions != system.box.dimensions))
    throw InputError("a simulation keeps its periodic axes and its dimensions; make a new one for others");
  validate(new_box);
  positions = made_whole(std::move(positions), new_box, system);
  const auto place = [&](const Sites& sites) {
    for (std::size_t i = 0; i < sites.size; ++i) sites.set_position(i, positions[sites.index(i)]);
  };
  access.edit([&](Simulation& simulation) { simulation.displace(new_box, place, each_site); });
}

void set_velocities(Access& access, const std::vector<Vec3>& velocities) {
  const System& system = access.system();
  require_sound("velocities", velocities, system.velocities, system);
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (system.is_frozen(site) && velocities[site] != system.velocities[site]) {
      throw InputError(fmt::format("site {} is frozen, so only a `drive` gives it a velocity; leave that as it is",
                                   system.sites[site].id));
    }
  }
  const auto set = [&](const Sites& sites) {
    for (std::size_t i = 0; i < sites.size; ++i) sites.set_velocity(i, velocities[sites.index(i)]);
  };
  access.edit([&](Simulation& simulation) {
    // A displacement also takes away what moves along rigid bonds, and costs an evaluation of the forces.
    simulation.force_field().has_constraints() ? simulation.displace(simulation.box(), set, each_site)
                                               : simulation.visit(set, {}, each_site);
  });
}

}  // namespace cetane::app
