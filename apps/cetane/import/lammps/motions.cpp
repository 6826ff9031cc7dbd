// Works out how each site moves along each axis in one run, from the fixes in their order.
#include "apps/cetane/import/lammps/script.hpp"

namespace cetane::app::lammps {
namespace {

/// The force on a site along one axis, after some of the fixes.
struct AxisForce {
  const ForceChange* holder = nullptr;  ///< the fix that has set or averaged the potential's force, if any
  Selection body = nullptr;             ///< whose mean force is left of that
  double constant = 0;
  std::vector<const ForceChange*> later{};     ///< frictions, fields and external forces since
  std::vector<const ForceChange*> averaged{};  ///< frictions before the mean was taken
};

/// Sites that the same fixes act on.
struct Part {
  SiteSet sites;
  std::array<AxisForce, 3> forces{};
  bool is_in(Selection selection) const { return selection->first[sites.find_first()]; }
};

void split(std::vector<Part>& parts, const SiteSet& by) {
  constexpr std::size_t most_parts = 1000;
  for (std::size_t k = 0, count = parts.size(); k < count; ++k) {
    if (!parts[k].sites.intersects(by) || parts[k].sites.is_subset_of(by)) continue;
    parts.push_back({parts[k].sites - by});
    parts[k].sites &= by;
  }
  if (parts.size() > most_parts) refuse("its fixes treat over {} sets of sites apart; use fewer groups", most_parts);
}

std::vector<Part> parts_of(Script& script, const Plan& plan) {
  std::vector<Part> parts{{script.atoms().all()}};
  SiteSet coasting = script.atoms().none();
  for (const Integrator& integrator : plan.integrators) {
    split(parts, integrator.sites->first);
    if (!integrator.feels_forces) coasting |= integrator.sites->first;
  }
  for (const ForceChange& change : plan.changes) {
    split(parts, change.sites->first);
    if (change.kind == ForceChange::Kind::set) coasting |= change.sites->first;
  }
  for (const Selection pushed : script.pushed) split(parts, pushed->first & coasting);
  return parts;
}

void take_mean(std::vector<Part>& parts, const ForceChange& change, int axis, double added) {
  double total = 0;
  bool some_feel_potential = false;
  bool some_are_set = false;
  bool some_follow_another_body = false;
  for (const Part& part : parts) {
    if (!part.is_in(change.sites)) continue;
    const AxisForce& force = part.forces[axis];
    total += force.constant * static_cast<double>(part.sites.count());
    if (force.holder == nullptr || force.body == change.sites) {
      some_feel_potential = true;
    } else {
      (force.body == nullptr ? some_are_set : some_follow_another_body) = true;
    }
  }
  if (some_follow_another_body || (some_feel_potential && some_are_set))
    refuse("an earlier fix sets or averages the force on some of its sites; let both name the same group");
  for (Part& part : parts) {
    if (!part.is_in(change.sites)) continue;
    AxisForce& force = part.forces[axis];
    AxisForce mean{&change,
                   some_feel_potential ? change.sites : nullptr,
                   without_rounding(total / static_cast<double>(change.sites->first.count()) + added),
                   {},
                   force.averaged};
    for (const ForceChange* earlier : force.later) {
      if (earlier->kind == ForceChange::Kind::field)
        refuse(
            "Cetane takes the mean without the force of the {} at {}; leave these sites out of that, and add its mean "
            "force here",
            earlier->origin.name, earlier->origin.place);
      if (earlier->kind == ForceChange::Kind::friction && mean.body != nullptr) {
        mean.averaged.push_back(earlier);
      } else if (force.holder != nullptr) {
        mean.later.push_back(earlier);
      }
    }
    force = mean;
  }
}

void apply_change(std::vector<Part>& parts, const ForceChange& change, int axis, double value) {
  if (change.kind == ForceChange::Kind::average) return take_mean(parts, change, axis, value);
  for (Part& part : parts) {
    if (!part.is_in(change.sites)) continue;
    AxisForce& force = part.forces[axis];
    if (change.kind == ForceChange::Kind::set) force = {&change};
    force.constant += value;
    if (change.kind != ForceChange::Kind::set && change.kind != ForceChange::Kind::add) force.later.push_back(&change);
  }
}

std::optional<double> common_velocity(const Atoms& atoms, const SiteSet& sites, int axis) {
  const double first = atoms.velocities[sites.find_first()][axis];
  bool is_common = true;
  for_each_site(sites, [&](SiteIndex site) { is_common = is_common && atoms.velocities[site][axis] == first; });
  return is_common ? std::optional(first) : std::nullopt;
}

bool stands_still(const Motion& motion) { return motion.is_steady() && motion.velocity == 0; }

/// Whether the sites stay where the force does not reach.
bool is_out_of_reach(Script& script, const Run& run, const External& external, const Cell& cell) {
  const Atoms& atoms = script.atoms();
  for (int axis = 0; axis < atoms.dimensions(); ++axis) {
    if (external.axes[axis] && (!stands_still(cell.motions[axis]) || atoms.moved[axis].intersects(cell.sites->first)))
      return false;
  }
  constexpr int moments = 32;
  const double time = static_cast<double>(run.stage.steps) * run.stage.timestep.value_or(0);
  const auto force = external.make({}, &atoms.system);
  bool feels = false;
  for_each_site(cell.sites->first, [&](SiteIndex site) {
    const ExternalForce::Target target{atoms.system.positions[site], site, atoms.system.sites[site].type,
                                       atoms.mass(site)};
    for (int k = 0; k <= moments && !feels; ++k)
      feels = force->on(target, atoms.system.box, script.elapsed_time + time * k / moments).energy != 0;
  });
  return !feels;
}

bool only_damps(const Run& run, const ForceChange& change) {
  if (change.kind != ForceChange::Kind::friction) return false;
  const Thermostat& friction = run.thermostats[change.index].settings;
  return friction.temperature == 0 && !friction.final_temperature;
}

double damping_rate(const Run& run, const AxisForce& force) {
  double rate = 0;
  for (const auto* changes : {&force.later, &force.averaged}) {
    for (const ForceChange* change : *changes)
      rate += only_damps(run, *change) ? 1 / run.thermostats[change->index].settings.time : 0;
  }
  return rate;
}

/// A guided site feels nothing but its guide, so no fix may reach it past the one that holds it.
void check_guided(Script& script, const Run& run, const AxisForce& force, const Cell& cell) {
  const Origin& holder = force.holder->origin;
  for (const ForceChange* change : force.later) {
    if (change->kind == ForceChange::Kind::external ? is_out_of_reach(script, run, run.externals[change->index], cell)
                                                    : only_damps(run, *change))
      continue;
    script.report.refuse(change->origin,
                         {fmt::format("it comes after the {} at {}, and so still pushes the sites that that one "
                                      "holds, which Cetane does not do; put it before, or leave those sites out of it",
                                      holder.name, holder.place)});
  }
  for (const ForceChange* friction : force.averaged) {
    if (only_damps(run, *friction)) continue;
    script.report.replace(friction->origin,
                          fmt::format("it leaves alone what the {} at {} moves as one", holder.name, holder.place));
  }
  if (run.is_minimisation() && (force.constant != 0 || force.body != nullptr))
    script.report.refuse(
        holder, {"in a minimisation Cetane can only hold sites; give `setforce 0`, or move the fix to after it"});
}

const Integrator* integrator_of(Script& script, const Plan& plan, const Part& part) {
  const Integrator* found = nullptr;
  for (const Integrator& integrator : plan.integrators) {
    if (!part.is_in(integrator.sites)) continue;
    if (found != nullptr) {
      script.report.refuse(integrator.origin,
                           {fmt::format("it moves sites that the {} at {} moves too, and so twice in each step; "
                                        "unfix one, or give them groups that do not overlap",
                                        found->origin.name, found->origin.place)});
    }
    found = &integrator;
  }
  return found;
}

Cell cell_of(Script& script, const Plan& plan, const Part& part) {
  static const Integrator minimiser;
  const bool minimises = plan.run.is_minimisation();
  const Integrator* const integrator = minimises ? &minimiser : integrator_of(script, plan, part);
  Cell cell{script.select(part.sites, ""), {}, integrator != nullptr};
  std::vector<const AxisForce*> guides;
  for (int axis = 0; axis < script.dimensions; ++axis) {
    const AxisForce& force = part.forces[axis];
    Motion& motion = cell.motions[axis];
    if (integrator == nullptr) {
      motion = {.is_guided = true, .velocity = 0};
    } else if (const auto& path = integrator->paths[axis]) {
      motion = *path;
    } else if (!integrator->feels_forces) {
      motion = {.is_guided = true, .velocity = common_velocity(script.atoms(), part.sites, axis)};
    } else {
      motion = {.is_guided = force.holder != nullptr, .force = force.constant, .body = force.body};
      if (!motion.is_guided) continue;
      guides.push_back(&force);
      if (motion.force == 0 && motion.body == nullptr)
        motion.velocity = minimises ? 0 : common_velocity(script.atoms(), part.sites, axis);
      if (motion.velocity != 0) motion.damping = damping_rate(plan.run, force);
      if (motion.damping != 0) motion.velocity.reset();
    }
  }
  for (const AxisForce* force : guides) check_guided(script, plan.run, *force, cell);
  return cell;
}

/// Those that one `aveforce` moves must all move alike.
void check_bodies(Script& script, const Plan& plan, const std::vector<Part>& parts) {
  const std::vector<Cell>& cells = plan.run.cells;
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const Motion& motion = cells[k].motions[axis];
      if (motion.body == nullptr) continue;
      for (std::size_t other = 0; other < cells.size(); ++other) {
        if (!parts[other].is_in(motion.body) || cells[other].motions[axis] == motion) continue;
        script.report.refuse(parts[k].forces[axis].holder->origin,
                             {"other fixes, or friction on unlike masses, treat some of its sites apart from the rest; "
                              "let all name the same group, of one mass"});
      }
    }
  }
}

void give_back_velocities(Script& script, Run& run, const Cell& cell, int axis) {
  Atoms& atoms = script.atoms();
  const SiteSet sites = atoms.stopped[axis] & cell.sites->first;
  atoms.stopped[axis] -= sites;
  if (sites.none() || cell.motions[axis].velocity) return;
  const std::optional<double> velocity = common_velocity(atoms, sites, axis);
  if (!velocity)
    return script.replace(
        "sites that no fix moved in an earlier run begin at rest, where LAMMPS has kept their velocities");
  NewVelocities given{.axes = {}};
  given.axes[axis] = true;
  given.velocity[axis] = *velocity;
  if (*velocity != 0) run.velocities.push_back({given, script.select(sites, ""), script.origin});
}

void follow_box(Script& script, const Run& run) {
  Atoms& atoms = script.atoms();
  for (int axis = 0; axis < 3; ++axis) {
    const auto is_fixed = [](char face) { return face == 'p' || face == 'f'; };
    if (!std::ranges::all_of(atoms.faces[axis], is_fixed)) atoms.box_is_known[axis] = false;
    if (!script.span || !script.span->resized[axis]) continue;
    atoms.moved[axis] = atoms.all();
    double rate = 0;
    for (const Vec3& rates : run.stage.strain_rates) rate += rates[axis];
    const double growth = rate * static_cast<double>(run.stage.steps) * script.timestep * atoms.box.edges()[axis] / 2;
    atoms.box.lo[axis] -= growth;
    atoms.box.hi[axis] += growth;
    if (rate == 0) atoms.box_is_known[axis] = false;
  }
}

}  // namespace

void find_motions(Script& script, Plan& plan) {
  std::vector<Part> parts = parts_of(script, plan);
  script.spend(parts.size() * (parts.size() + plan.changes.size()));
  for (const ForceChange& change : plan.changes) {
    script.attempt(change.origin, [&] {
      for (int axis = 0; axis < script.dimensions; ++axis) {
        if (const auto& value = change.values[axis]) apply_change(parts, change, axis, *value);
      }
    });
  }
  for (const Part& part : parts) plan.run.cells.push_back(cell_of(script, plan, part));
  check_bodies(script, plan, parts);
}

void follow_motions(Script& script, Plan& plan) {
  Atoms& atoms = script.atoms();
  Run& run = plan.run;
  for (const Cell& cell : run.cells) {
    for (int axis = 0; axis < script.dimensions; ++axis) {
      const Motion& motion = cell.motions[axis];
      if (!stands_still(motion)) atoms.moved[axis] |= cell.sites->first;
      if (run.is_minimisation()) {
        if (!stands_still(motion)) script.shift(cell.sites->first, only(axis));
        continue;
      }
      if (!cell.is_integrated) {
        atoms.stopped[axis] |= cell.sites->first;
        continue;
      }
      give_back_velocities(script, run, cell, axis);
      const bool keeps_own = motion == Motion{.is_guided = true};
      const double velocity = motion.is_steady() ? motion.velocity.value_or(0) : unknown_velocity;
      if (!keeps_own)
        for_each_site(cell.sites->first, [&](SiteIndex site) { atoms.velocities[site][axis] = velocity; });
    }
  }
  follow_box(script, run);
}

}  // namespace cetane::app::lammps
