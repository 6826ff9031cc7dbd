#include "apps/cetane/import/gromacs/drift.hpp"

#include <algorithm>

namespace cetane::app::gromacs {
namespace {

bool is_held_along(int axis, SiteIndex site, const std::vector<Guide>& guides, const System& system) {
  return system.is_frozen(site) || std::ranges::any_of(guides, [&](const Guide& guide) {
           return guide.axes[axis] && system.kind_of(site).is_among(guide.types);
         });
}

/// Along a held axis, GROMACS divides a group's momentum by a mass that includes the held atoms.
void name_incomplete_removal(const IndexGroup& group, const DriftRemoval& removal, const std::vector<Guide>& guides,
                             Translation& to) {
  const System& system = to.system();
  for (int axis = 0; axis < 3; ++axis) {
    double mass = 0;
    double free_mass = 0;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!group.members[site] || system.is_frozen(site)) continue;
      mass += system.type_of(site).mass;
      free_mass += is_held_along(axis, site, guides, system) ? 0 : system.type_of(site).mass;
    }
    if (!removal.axes[axis] || free_mass == 0 || free_mass == mass) continue;
    to.mdp.replace("comm-mode",
                   fmt::format("GROMACS counts the mass of the atoms that are frozen along {0}, and so each "
                               "time takes away just {1:.3g}% of the drift of {2} along {0}; Cetane takes away all",
                               "xyz"[axis], 100 * free_mass / mass, shown(group.name)));
  }
}

/// Returns the axes that GROMACS stops.
std::array<bool, 3> read_drift_removals(ExportedStage& stage, Translation& to) {
  Mdp& mdp = to.mdp;
  const std::string_view mode =
      mdp.choice("comm-mode", {"linear", "none", "angular", "linear-acceleration-correction"});
  if (mode == "none") return {};
  const std::int64_t every = mdp.integer("nstcomm");
  if (every < 0) mdp.refuse("nstcomm", "give a count of steps, or 0 for never");
  if (every <= 0) return {};
  if (mode == "linear-acceleration-correction")
    mdp.replace("comm-mode", "the centre of mass is stopped, and not also moved back by what it has drifted");
  std::vector<IndexGroup> groups = to.groups.disjoint(mdp, "comm-grps");
  if (groups.empty()) groups.push_back({"System", std::vector<bool>(to.system().size(), true)});
  const std::array axes{true, true, mdp.integer("nwall") == 0};
  for (const IndexGroup& group : groups) {
    if (!to.moves(group)) continue;
    stage.drift_removals.push_back({every, to.types_of(group, mdp.place("comm-grps")), axes, mode == "angular"});
    name_incomplete_removal(group, stage.drift_removals.back(), stage.guides, to);
  }
  return axes;
}

struct AcceleratedGroup {
  IndexGroup group;
  Vec3 acceleration;  ///< in nm/ps²
};

/// Along the axes that it stops, grompp takes the mean acceleration from all atoms, and counts the frozen ones in it.
void subtract_net_acceleration(std::array<bool, 3> axes, std::vector<AcceleratedGroup>& all, Translation& to) {
  constexpr double least_force = 1e-6;  // that grompp corrects
  const System& system = to.system();
  IndexGroup rest{"unaccelerated", std::vector<bool>(system.size(), true)};
  Vec3 force;
  double mass = 0;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    mass += system.type_of(site).mass;
    for (const auto& [group, acceleration] : all) {
      if (!group.members[site]) continue;
      force += system.type_of(site).mass * acceleration;
      rest.members[site] = false;
    }
  }
  Vec3 mean;
  for (int axis = 0; axis < 3; ++axis)
    mean[axis] = axes[axis] && std::abs(force[axis]) > least_force ? force[axis] / mass : 0;
  if (mean == Vec3{}) return;
  all.push_back({std::move(rest), {}});
  for (AcceleratedGroup& one : all) {
    for (int axis = 0; axis < 3; ++axis) {
      const double left = one.acceleration[axis] - mean[axis];
      one.acceleration[axis] = std::abs(left) > 1e-9 * std::abs(mean[axis]) ? left : 0;
    }
  }
  to.mdp.replace("accelerate", fmt::format("under comm-mode, grompp takes the mean of {:.6g} {:.6g} {:.6g} nm/ps² from "
                                           "the acceleration of every atom, and so each `body_force` is without it",
                                           mean.x, mean.y, mean.z));
}

void name_pushed_held_atoms(const AcceleratedGroup& pushed, const std::vector<Guide>& guides, Translation& to) {
  for (SiteIndex site = 0; site < to.system().size(); ++site) {
    for (int axis = 0; axis < 3 && pushed.group.members[site]; ++axis) {
      if (pushed.acceleration[axis] == 0 || !is_held_along(axis, site, guides, to.system())) continue;
      return to.mdp.replace("freezegrps",
                            "the leap-frog of GROMACS 2022 accelerates atoms along their frozen axes too, so that they "
                            "move; Cetane holds them");
    }
  }
}

/// The same acceleration takes a force for each mass.
void add_body_forces(const AcceleratedGroup& pushed, ExportedStage& stage, Translation& to) {
  const System& system = to.system();
  std::map<double, IndexGroup> by_mass;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!pushed.group.members[site] || system.is_frozen(site)) continue;
    IndexGroup& part = by_mass[system.type_of(site).mass];
    if (part.members.empty())
      part = {fmt::format("{}_{}", pushed.group.name, system.type_of(site).name), std::vector<bool>(system.size())};
    part.members[site] = true;
  }
  for (auto& [mass, part] : by_mass) {
    if (by_mass.size() == 1) part.name = pushed.group.name;
    stage.body_forces.push_back({mass * system.units.kinetic_to_energy * (nm / (ps * ps) * pushed.acceleration),
                                 to.types_of(part, to.mdp.place("acc-grps"))});
  }
}

/// Whether the one removal is of the whole system's momentum, and nothing changes that.
bool has_nothing_to_repeat(const ExportedStage& stage, Translation& to) {
  const auto stirs = [](const Thermostat& one) {
    return one.style == Thermostat::Style::langevin || !one.types.empty();
  };
  const auto is_wall = [](const auto& force) { return dynamic_cast<const Wall*>(force.get()) != nullptr; };
  // A mesh does not quite conserve momentum.
  const bool has_mesh =
      to.forces().charges_act(to.system()) && to.forces().electrostatics.method == Electrostatics::Method::mesh;
  if (has_mesh || !stage.electric_fields.empty()) return false;
  const DriftRemoval& first = stage.drift_removals.front();
  return first.types.empty() && !first.rotation && !to.system().has_frozen_sites() && stage.guides.empty() &&
         stage.body_forces.empty() && std::ranges::all_of(to.forces().external, is_wall) &&
         !(stage.thermostat && stirs(*stage.thermostat));
}

}  // namespace

void read_drift(std::string_view integrator, ExportedStage& stage, Translation& to) {
  const std::array<bool, 3> stopped = read_drift_removals(stage, to);
  std::vector<IndexGroup> groups = to.groups.disjoint(to.mdp, "acc-grps");
  if (groups.empty()) return;
  const std::vector<double> values = to.mdp.numbers("accelerate", 3 * groups.size(), "three for each of the acc-grps");
  std::vector<AcceleratedGroup> all;
  for (std::size_t k = 0; k < groups.size(); ++k)
    all.push_back({std::move(groups[k]), {values[3 * k], values[3 * k + 1], values[3 * k + 2]}});
  subtract_net_acceleration(stopped, all, to);
  for (const AcceleratedGroup& pushed : all) {
    if (pushed.acceleration == Vec3{}) continue;
    if (integrator == "md") name_pushed_held_atoms(pushed, stage.guides, to);
    add_body_forces(pushed, stage, to);
  }
}

void stop_drift_at_start(Translation& to) {
  ExportedStage& first = to.study.stages.front().stage;
  const std::vector<DriftRemoval> repeated = first.drift_removals;
  if (repeated.empty()) return;
  if (has_nothing_to_repeat(first, to)) {
    for (ImportedStage& one : to.study.stages) one.stage.drift_removals.clear();
  }
  const bool is_at_rest = std::ranges::all_of(to.system().velocities, [](Vec3 one) { return one == Vec3{}; });
  for (DriftRemoval once : repeated) {
    once.every = 0;
    const bool starts_without = to.study.temperature ? once.types.empty() && !once.rotation : is_at_rest;
    if (!starts_without) first.drift_removals.push_back(once);
  }
}

}  // namespace cetane::app::gromacs
