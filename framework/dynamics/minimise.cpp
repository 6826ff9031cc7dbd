// Energy minimisation by FIRE (Bitzek and others, 2006), with forces capped so that overlaps cannot throw a site far.
#include "cetane/errors.hpp"
#include "framework/dynamics/rigid_parts.hpp"
#include "framework/dynamics/simulation_state.hpp"

namespace cetane {
namespace {

Vec3 capped(Vec3 vector, double most) { return norm2(vector) > most * most ? most / norm(vector) * vector : vector; }

/// The smallest core.
double core_length(const ForceField& forces, const Units& units) {
  const double thermal = units.boltzmann * units.room_temperature;
  double length = forces.cutoff / 1.12;
  for (const auto& [types, rule] : forces.pairs) {
    const auto& lj = rule.potential.lennard_jones();
    if (!lj || lj->epsilon * lj->sigma > 0)
      length = std::min(length, core_size(rule.potential, rule.cutoff.value_or(forces.cutoff), thermal));
  }
  return length;
}

/// Reflecting walls exert no force, so a minimisation must stop the sites at them itself.
class Mirrors {
 public:
  explicit Mirrors(const ForceField& forces) {
    for (const auto& force : forces.external) {
      const auto* wall = dynamic_cast<const Wall*>(force.get());
      if (wall != nullptr && wall->parameters().style == Wall::Style::reflect) walls_.push_back(&wall->parameters());
    }
  }

  Vec3 stopped(Vec3 position, const SiteTraits& site) const {
    for (const Wall::Parameters* wall : walls_) {
      if (has_reached(*wall, position, site)) position[wall->axis] = wall->position;
    }
    return position;
  }
  /// Without what presses a site against one.
  Vec3 unopposed(Vec3 force, Vec3 position, const SiteTraits& site) const {
    for (const Wall::Parameters* wall : walls_) {
      if (has_reached(*wall, position, site) && (force[wall->axis] > 0) == wall->upper) force[wall->axis] = 0;
    }
    return force;
  }

 private:
  static bool has_reached(const Wall::Parameters& wall, Vec3 position, const SiteTraits& site) {
    return !site.frozen && site.kind().is_among(wall.types) &&
           (wall.upper ? position[wall.axis] >= wall.position : position[wall.axis] <= wall.position);
  }

  std::vector<const Wall::Parameters*> walls_;
};

MinimisationResult descend(Simulation& simulation, const Minimisation& settings) {
  const Units& units = simulation.topology().units;
  const double natural = natural_timestep(simulation.topology(), simulation.force_field());
  const double longest_move = core_length(simulation.force_field(), simulation.topology().units) / 50;
  const double tolerance =
      settings.force.value_or(units.boltzmann * units.room_temperature / simulation.force_field().cutoff / 100);
  const Mirrors mirrors(simulation.force_field());
  const auto force_on = [&](const Sites& sites, std::size_t i) {
    const Vec3 force = mirrors.unopposed(sites.traits(i).unguided(sites.force(i)), sites.position(i), sites.traits(i));
    return sites.traits(i).frozen
               ? Vec3{}
               : capped(force, units.kinetic_to_energy * sites.traits(i).mass * longest_move / (natural * natural));
  };
  double timestep = natural / 2;
  double mixing = 0.1;
  int downhill = 0;
  for (std::int64_t iteration = 0; iteration < settings.iterations; ++iteration) {
    if (settings.progress) settings.progress(iteration);
    const auto [power, force2, speed2, mobile] = simulation.sum<4>(
        [&](const Sites& sites, ExactSums<4>& sums) {
          for (std::size_t i = 0; i < sites.size; ++i) {
            const Vec3 force = force_on(sites, i);
            const Vec3 move = natural * sites.velocity(i);
            sums.add({dot(force, move), norm2(force), norm2(move), sites.traits(i).frozen ? 0.0 : 1.0});
          }
        },
        Needs{}, each_site);
    if (force2 <= tolerance * tolerance * mobile) return {iteration, true};
    const bool restarts = power <= 0;
    if (restarts) {
      std::tie(timestep, mixing, downhill) = std::tuple(timestep / 2, 0.1, 0);
    } else if (++downhill > 5) {
      std::tie(timestep, mixing) = std::pair(std::min(1.1 * timestep, 2 * natural), 0.99 * mixing);
    }
    const double steering = mixing * std::sqrt(speed2 / force2) / natural;
    simulation.visit(
        [&](const Sites& sites) {
          for (std::size_t i = 0; i < sites.size; ++i) {
            const Vec3 force = force_on(sites, i);
            const Vec3 carried = restarts ? Vec3{} : (1 - mixing) * sites.velocity(i) + steering * force;
            sites.set_velocity(i, capped(carried + timestep / (units.kinetic_to_energy * sites.traits(i).mass) * force,
                                         longest_move / timestep));
          }
        },
        Needs{}, each_site);
    simulation.displace(
        simulation.box(),
        [&](const Sites& sites) {
          for (std::size_t i = 0; i < sites.size; ++i)
            sites.set_position(i, mirrors.stopped(sites.position(i) + timestep * sites.velocity(i), sites.traits(i)));
        },
        each_site);
  }
  return {settings.iterations, false};
}

}  // namespace

double natural_timestep(const System& system, const ForceField& forces) {
  double mass = Bounds::far;
  for (const SiteType& type : system.types) mass = std::min(mass, type.mass * system.units.kinetic_to_energy);
  double energy = system.units.boltzmann * system.units.room_temperature;
  for (const auto& [types, rule] : forces.pairs) {
    if (const auto& lj = rule.potential.lennard_jones())
      energy = std::max(energy, lj->epsilon * mass / (system.types[types.first].mass * system.units.kinetic_to_energy));
  }
  double timestep = 0.005 * core_length(forces, system.units) * std::sqrt(mass / energy);
  for (int type = 0; type < std::ssize(system.types) && forces.metals.tables; ++type) {
    if (!forces.metals.has(type)) continue;
    // As for a Lennard-Jones metal, whose well is about twelve times the thermal energy.
    const double well = 12 * system.units.boltzmann * system.units.room_temperature;
    const double inertia = system.types[type].mass * system.units.kinetic_to_energy;
    timestep = std::min(timestep, 0.005 * forces.metals.tables->cutoff / 2.5 * std::sqrt(inertia / well));
  }
  for (const BondType& bond : forces.bonds) {
    const double length = bond.rest_length();
    const double h = 1e-3 * core_length(forces, system.units);
    const double curvature = (bond.energy(length + h) - 2 * bond.energy(length) + bond.energy(length - h)) / (h * h);
    if (curvature > 0) timestep = std::min(timestep, 0.21 * std::sqrt(mass / curvature));
  }
  return timestep;
}

std::optional<MinimisationResult> Simulation::last_minimisation() const { return state_->last_minimisation; }

namespace {

void require_only_forces(const Minimisation& settings, Simulation& simulation) {
  if (settings.iterations < 0 || settings.force.value_or(0) < 0)
    throw InputError("a minimisation's iterations and force must not be negative");
  for (const ControlPtr& control : settings.controls) {
    const Control::Traits traits = control->traits(simulation, 1);
    if (!traits.exerts_force || traits.shapes_drift || traits.interval == 1)
      throw InputError("a minimisation takes only body forces, and guides that hold sites");
  }
}

}  // namespace

void Simulation::check_minimisation(const Minimisation& settings) {
  check(Stage{0, 1, settings.controls, settings.forces});
  require_only_forces(settings, *this);
}

void Simulation::minimise(const Minimisation& settings) {
  State::require_valid(*this, {0, 1, settings.controls, settings.forces}, state_->next_stage_begins());
  require_only_forces(settings, *this);
  state_->last_minimisation.reset();
  if (!state_->enter_stage(*this, settings.forces) || state_->progress.stage_begun) return;
  state_->engine->set_occasion(detail::Occasion::placing);
  state_->begin_motion(*this, {0, 1});
  // It works on a copy, whose velocities it is free to use, and whose rigid bonds are springs.
  System start = system();
  std::fill(start.velocities.begin(), start.velocities.end(), Vec3{});
  ForceField forces = detail::with_springs(force_field(), start.units);
  Simulation copy(std::move(start), std::move(forces), options(),
                  Progress{.step = step(),
                           .stage_first_step = step(),
                           .stage_first_time = time(),
                           .stage_begun = true,
                           .first_box = state_->progress.first_box,
                           .slab = state_->progress.slab});
  copy.state_->begin_motion(copy, {0, 1, settings.controls});
  state_->last_minimisation = descend(copy, settings);
  state_->last_minimisation->rebuilds = copy.report().rebuilds;
  const std::vector<Vec3>& positions = copy.system().positions;
  displace(
      box(),
      [&](const Sites& sites) {
        for (std::size_t i = 0; i < sites.size; ++i) sites.set_position(i, positions[sites.index(i)]);
      },
      each_site);
}

}  // namespace cetane
