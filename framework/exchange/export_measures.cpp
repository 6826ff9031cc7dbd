#include "framework/exchange/export_measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cetane/constraints.hpp"
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"

namespace cetane::detail {
namespace {

/// Of the mobile sites.
struct Movement {
  explicit Movement(const System& system) {
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (system.is_frozen(site)) continue;
      const double m = system.type_of(site).mass * system.units.kinetic_to_energy;
      mass += m;
      momentum += m * system.velocities[site];
      twice_kinetic += m * norm2(system.velocities[site]);
    }
  }

  double mass = 0, twice_kinetic = 0;
  Vec3 momentum;
};

template <std::size_t N>
double link_length(const System& system, const Term<N>& term, std::size_t link) {
  return norm(system.box.nearest_image(system.positions[term.sites[link + 1]] - system.positions[term.sites[link]]));
}

template <std::size_t N>
double longest_link_now(const System& system, const std::vector<Term<N>>& terms) {
  double longest = 0;
  for (const Term<N>& term : terms) {
    for (std::size_t link = 0; link + 1 < N; ++link) longest = std::max(longest, link_length(system, term, link));
  }
  return longest;
}

template <class Settings>
std::vector<Settings> first_and_more(const std::optional<Settings>& first, std::vector<Settings> more) {
  if (first) more.insert(more.begin(), *first);
  return more;
}

/// Making a control checks its settings.
void require_sound_controls(const System& system, const ExportedStage& stage) {
  const auto require_sites = [&](const std::vector<int>& types, std::string_view user, const ControlPtr& /*made*/) {
    require_known(system, types, user);
    if (count_set(mobile_sites(system, types)) == 0)
      throw InputError(fmt::format("{} has no site that can move; name types that are not frozen", user));
  };
  for (const Thermostat& one : thermostats_of(stage)) require_sites(one.types, "the thermostat", thermostat(one));
  for (const Barostat& one : barostats_of(stage)) require_sites({}, "the barostat", barostat(one));
  for (const NewVelocities& one : stage.velocities) require_sites(one.types, "the velocity", new_velocities(one));
  for (const DriftRemoval& one : stage.drift_removals) require_sites(one.types, "the momentum", remove_drift(one));
  for (const BodyForce& one : stage.body_forces) require_sites(one.types, "the body force", nullptr);
  for (const ElectricField& one : stage.electric_fields) require_sites(one.types, "the electric field", nullptr);
  for (const Guide& one : stage.guides) require_sites(one.types, "the guide", guide(one));
  for (const SpeedLimit& one : stage.limits) require_sites(one.types, "the limit", limit_speed(one));
  for (const Drive& one : stage.drives) {
    (void)drive(one);
    require_known(system, one.types, "the drive");
    if (count_set(mobile_sites(system, one.types)) > 0 || count_set(frozen_sites(system, one.types)) == 0)
      throw InputError("a drive needs sites, and only frozen ones; add its types to system.frozen");
    if (one.load && one.velocity[system.box.dimensions - 1] != 0)
      throw InputError("a drive has either a load or a velocity along the last axis; give one");
  }
}

/// Cetane brings rigid bonds to their lengths before it starts. Another program would too, but to other places.
System with_bonds_at_length(System system, const ForceField& forces) {
  if (!forces.has_constraints() || system.bonds.empty()) return system;
  SimulationOptions options{.precision = Precision::full};
  options.engine.threads = 1;
  return Simulation(std::move(system), forces, options).system();
}

}  // namespace

ExportedRun run_to_export(const Setup& setup, const std::vector<ExportedStage>& stages) {
  validate(setup.system);
  validate(setup.forces, setup.system);
  ExportedRun run{with_bonds_at_length(setup.system, setup.forces), stages};
  if (stages.empty()) run.stages.push_back({.steps = 0, .timestep = 0.001});
  Problems problems;
  auto forces = std::make_shared<const ForceField>(setup.forces);
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    try {
      if (run.stages[k].forces) validate(*(forces = run.stages[k].forces), run.system);
      run.stages[k].forces = forces;
      require_sound_controls(run.system, run.stages[k]);
    } catch (const InputError& error) {
      problems.add(error, fmt::format("stage.{}: ", k));
    }
  }
  problems.raise();
  if (!setup.forces.has_constraints()) run.system = with_bonds_at_length(std::move(run.system), run.forces(0));
  return run;
}

std::vector<Thermostat> thermostats_of(const ExportedStage& stage) {
  return first_and_more(stage.thermostat, stage.more_thermostats);
}

std::vector<Barostat> barostats_of(const ExportedStage& stage) {
  return first_and_more(stage.barostat, stage.more_barostats);
}

AxisFlags changing_axes(const ExportedStage& stage, const Box& box) {
  AxisFlags axes{};
  for (int axis = 0; axis < box.dimensions; ++axis) {
    axes[axis] = std::ranges::any_of(barostats_of(stage), [axis](const Barostat& one) { return one.axes[axis]; }) ||
                 std::ranges::any_of(stage.strain_rates, [axis](Vec3 rate) { return rate[axis] != 0; });
  }
  return axes;
}

AxisFlags conserving_axes(const System& system, const ExportedStage& stage) {
  AxisFlags axes{};
  if (system.has_frozen_sites() || system.size() == 1 || !stage.limits.empty()) return axes;
  for (int axis = 0; axis < system.box.dimensions; ++axis) {
    const auto is_across = [axis](const auto& force) {
      const auto* wall = dynamic_cast<const Wall*>(force.get());
      return wall == nullptr || wall->parameters().axis == axis;
    };
    const auto stirs = [axis](const Thermostat& one) {
      return one.axes[axis] && (one.style == Thermostat::Style::langevin || !one.types.empty());
    };
    const auto stops_a_part = [axis](const DriftRemoval& one) {
      return one.axes[axis] && one.every > 0 && !one.types.empty();
    };
    const auto pulls = [axis](const ElectricField& one) { return one.field[axis] != 0; };
    axes[axis] = std::ranges::none_of(stage.forces->external, is_across) &&
                 std::ranges::none_of(stage.electric_fields, pulls) &&
                 std::ranges::none_of(thermostats_of(stage), stirs) &&
                 std::ranges::none_of(stage.drift_removals, stops_a_part) &&
                 std::ranges::none_of(stage.guides, [axis](const Guide& one) { return one.axes[axis]; }) &&
                 std::ranges::none_of(stage.body_forces, [axis](const BodyForce& one) { return one.force[axis] != 0; });
  }
  return axes;
}

Box box_round_all_sites(const System& system, double margin) {
  Box box = system.box;
  for (const Vec3& position : system.positions) {
    for (int axis = 0; axis < 3; ++axis) {
      if (box.wraps(axis)) continue;
      box.lo[axis] = std::min(box.lo[axis], position[axis] - margin);
      box.hi[axis] = std::max(box.hi[axis], position[axis] + margin);
    }
  }
  return box;
}

bool may_drift(const ExportedRun& run, std::size_t stage) {
  const auto throws = [](const NewVelocities& change) { return change.velocity != Vec3{}; };
  const auto pushes = [&](const ExportedStage& one) {
    return std::ranges::any_of(one.velocities, throws) || !one.body_forces.empty() || !one.guides.empty();
  };
  const Movement movement(run.system);
  return norm2(movement.momentum) > 0.01 * movement.mass * movement.twice_kinetic ||
         std::ranges::any_of(std::span(run.stages).first(stage + 1), pushes);
}

/// Along a periodic axis heights are angles, and the way must not lead through the other frozen sites.
double load_direction(const System& system, const SiteFlags& body) {
  const int axis = system.box.dimensions - 1;
  const double edge = system.box.edges()[axis];
  const double turn = 2 * std::numbers::pi / edge;
  const auto mean_height = [&](const SiteFlags& sites, double if_none) {
    Vec3 sums;
    for (SiteIndex site = 0; site < system.size(); ++site) {
      const double z = system.positions[site][axis];
      if (sites[site]) sums += {maths::cos(turn * z), maths::sin(turn * z), z};
    }
    if (count_set(sites) == 0) return if_none;
    return system.box.wraps(axis) ? maths::atan2(sums.y, sums.x) / turn
                                  : sums.z / static_cast<double>(count_set(sites));
  };
  const double own = mean_height(body, 0);
  const double mobile = mean_height(mobile_sites(system), own);
  if (!system.box.wraps(axis)) return mobile < own ? -1 : 1;
  const auto above = [&](double z) { return z - own - edge * std::floor((z - own) / edge); };
  return above(mobile) < above(mean_height(without(frozen_sites(system), body), own + edge / 2)) ? 1 : -1;
}

std::optional<Vec3> stretch_at_start(const Tethers& tethers, const System& system, SiteIndex site) {
  const std::vector<Vec3>& anchors = tethers.parameters().anchors;
  if (site >= anchors.size() || system.is_frozen(site) || !tethers.ties(system.kind_of(site))) return {};
  const Vec3 stretch = system.box.nearest_image(system.positions[site] - anchors[site]);
  return norm(stretch) > 1e-12 * norm(system.box.edges()) ? std::optional(stretch) : std::nullopt;
}

double starting_temperature(const ExportedRun& run) {
  const System& system = run.system;
  const double freedoms = static_cast<double>(system.box.dimensions * count_set(mobile_sites(system))) -
                          static_cast<double>(rigid_links(system, run.forces(0)).size()) -
                          static_cast<double>(count_set(conserving_axes(system, {.forces = run.stages[0].forces})));
  return Movement(system).twice_kinetic / std::max(freedoms, 1.0) / system.units.boltzmann;
}

double highest_thermal_energy(const ExportedRun& run) {
  double temperature = std::max(starting_temperature(run), run.system.units.room_temperature);
  for (const ExportedStage& stage : run.stages) {
    for (const Thermostat& heat : thermostats_of(stage))
      temperature = std::max({temperature, heat.temperature, heat.final_temperature.value_or(0)});
    for (const NewVelocities& change : stage.velocities) temperature = std::max(temperature, change.temperature);
  }
  return run.system.units.boltzmann * temperature;
}

double longest_link(const ExportedRun& run) {
  const System& system = run.system;
  const double rare_energy = 30 * highest_thermal_energy(run);
  double longest = std::max({longest_link_now(system, system.bonds), longest_link_now(system, system.angles),
                             longest_link_now(system, system.torsions), longest_link_now(system, system.impropers)});
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    if (k > 0 && run.stages[k].forces == run.stages[k - 1].forces) continue;
    for (const Bond& bond : system.bonds) {
      const BondType& type = run.forces(k).bonds[bond.type];
      const std::vector<double>& c = type.form().coefficients;
      if (type.style() != BondType::Style::harmonic) {
        longest = std::max(longest, type.is_fene() ? c[1] : std::min(type.range().second, 2 * type.rest_length()));
      } else if (c[0] > 0) {
        // A spring that starts squeezed swings as far the other way.
        longest = std::max(longest, c[1] + std::sqrt((type.energy(link_length(system, bond, 0)) + rare_energy) / c[0]));
      }
    }
  }
  return longest;
}

double shortest_bond_period(const System& system, const ForceField& forces) {
  double shortest = Bounds::far;
  for (const Bond& bond : system.bonds) {
    const BondType& type = forces.bonds[bond.type];
    const std::vector<double>& c = type.form().coefficients;
    const bool is_morse = type.style() == BondType::Style::morse;
    if (forces.is_rigid_bond(bond.type) || !(is_morse || type.style() == BondType::Style::harmonic)) continue;
    const double first = system.type_of(bond.sites[0]).mass;
    const double second = system.type_of(bond.sites[1]).mass;
    const double mass = system.units.kinetic_to_energy * first * second / (first + second);
    shortest = std::min(shortest, 2 * std::numbers::pi * std::sqrt(mass / (2 * c[0] * (is_morse ? c[1] * c[1] : 1))));
  }
  return shortest;
}

double ending_force(const System& system, const ExportedStage& stage) {
  return stage.force.value_or(system.units.boltzmann * system.units.room_temperature / stage.forces->cutoff / 100);
}

std::uint64_t peer_seed(std::uint64_t seed, std::size_t use) {
  constexpr std::uint64_t limit = 899'999'999;
  constexpr std::uint64_t stride = 1'000'003;  // keeps the uses of neighbouring seeds apart
  return (seed % limit + stride * use) % limit + 1;
}

}  // namespace cetane::detail
