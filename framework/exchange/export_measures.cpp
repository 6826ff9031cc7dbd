#include "framework/exchange/export_measures.hpp"

#include <algorithm>

namespace cetane::detail {
namespace {

/// Of the mobile sites.
struct Movement {
  explicit Movement(const System& system) {
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (system.type_of(site).frozen) continue;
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

}  // namespace

std::optional<PairRule> acting_rule(const Setup& setup, int a, int b) {
  if (setup.system.types[a].frozen && setup.system.types[b].frozen) return {};
  auto rule = setup.forces.pair(a, b);
  const bool is_idle = rule && rule->potential.lennard_jones() && rule->potential.lennard_jones()->epsilon == 0;
  return is_idle ? std::nullopt : rule;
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

std::size_t mobile_site_count(const System& system) {
  return std::ranges::count_if(system.sites, [&](const Site& site) { return !system.types[site.type].frozen; });
}

int conserving_axes(const Setup& setup, const ExportedStage& stage) {
  const bool has_friction = stage.thermostat && stage.thermostat->style == Thermostat::Style::langevin;
  if (has_friction || has_frozen_sites(setup.system) || setup.system.size() == 1) return 0;
  int count = 0;
  for (int axis = 0; axis < setup.system.box.dimensions; ++axis) {
    const auto pushes = [axis](const auto& force) {
      const auto* wall = dynamic_cast<const Wall*>(force.get());
      return wall == nullptr || wall->parameters().axis == axis;
    };
    count += std::ranges::any_of(setup.forces.external, pushes) ? 0 : 1;
  }
  return count;
}

bool drifts(const System& system) {
  const Movement movement(system);
  return norm2(movement.momentum) > 0.01 * movement.mass * movement.twice_kinetic;
}

double starting_temperature(const Setup& setup) {
  const System& system = setup.system;
  const double freedoms = static_cast<double>(system.box.dimensions * mobile_site_count(system)) -
                          static_cast<double>(setup.forces.rigid_bonds ? system.bonds.size() : 0) -
                          conserving_axes(setup, {});
  return Movement(system).twice_kinetic / std::max(freedoms, 1.0) / system.units.boltzmann;
}

double highest_thermal_energy(const Setup& setup, const std::vector<ExportedStage>& stages) {
  double temperature = std::max(starting_temperature(setup), setup.system.units.room_temperature);
  for (const ExportedStage& stage : stages) {
    if (const auto& heat = stage.thermostat)
      temperature = std::max({temperature, heat->temperature, heat->final_temperature.value_or(0)});
  }
  return setup.system.units.boltzmann * temperature;
}

double longest_link(const Setup& setup, const std::vector<ExportedStage>& stages) {
  const System& system = setup.system;
  const double rare_energy = 30 * highest_thermal_energy(setup, stages);
  double longest = std::max({longest_link_now(system, system.bonds), longest_link_now(system, system.angles),
                             longest_link_now(system, system.torsions)});
  for (const Bond& bond : system.bonds) {
    const BondType& type = setup.forces.bonds[bond.type];
    const std::vector<double>& c = type.form().coefficients;
    if (type.is_fene()) {
      longest = std::max(longest, c[1]);
    } else if (c[0] > 0) {
      // A spring that starts squeezed swings as far the other way.
      longest = std::max(longest, c[1] + std::sqrt((type.energy(link_length(system, bond, 0)) + rare_energy) / c[0]));
    }
  }
  return longest;
}

double ending_force(const Setup& setup, const ExportedStage& stage) {
  const Units& units = setup.system.units;
  return stage.force.value_or(units.boltzmann * units.room_temperature / setup.forces.cutoff / 100);
}

std::uint64_t stage_seed(std::uint64_t seed, std::size_t stage) {
  constexpr std::uint64_t limit = 899'999'999;
  constexpr std::uint64_t stride = 1'000'003;  // keeps the stages of neighbouring seeds apart
  return (seed % limit + stride * stage) % limit + 1;
}

}  // namespace cetane::detail
