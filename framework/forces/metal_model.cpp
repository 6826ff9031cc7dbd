#include "framework/forces/metal_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/files/metal_tables.hpp"
#include "framework/system/bond_graph.hpp"

namespace cetane::detail {
namespace {

/// In eV/Å, and over the density at a distance closer than neighbours come. Larger values take the slow path.
constexpr double metal_lane_force = 64, metal_lane_density = 16;
constexpr std::size_t most_metal_intervals = std::size_t{1} << 24;

/// LAMMPS's interpolation: each interval's cubic meets the values at its ends, with slopes from central differences.
void append_metal_cubics(std::span<const double> values, double factor, std::vector<double>& cubics) {
  const std::size_t last = values.size() - 1;
  const auto slope_at = [&](std::size_t k) {
    if (k == 0 || k == last) return k == 0 ? values[1] - values[0] : values[k] - values[k - 1];
    const double across = values[k + 1] - values[k - 1];
    return k == 1 || k + 1 == last ? across / 2 : (8 * across - (values[k + 2] - values[k - 2])) / 12;
  };
  for (std::size_t k = 0; k < last; ++k) {
    const double rise = values[k + 1] - values[k];
    const double from = slope_at(k);
    const double to = slope_at(k + 1);
    // The far tails would be subnormal in single precision, and slow.
    for (const double coefficient : {values[k], from, 3 * rise - 2 * from - to, from + to - 2 * rise})
      cubics.push_back(std::abs(coefficient * factor) < 1e-20 ? 0 : coefficient * factor);
  }
}

/// LAMMPS drops such a pair from the densities, or not, by whether it has a mesh. Neither is a sound metal.
void check_bonded_metals(const ForceField& forces, const System& system, Problems& problems) {
  const auto is_metal = [&](SiteIndex site) { return forces.metals.has(system.sites[site].type); };
  const auto holds_metal = [&](const Bond& bond) { return is_metal(bond.sites[0]) || is_metal(bond.sites[1]); };
  if (std::ranges::none_of(system.bonds, holds_metal)) return;
  std::vector<Link> links;
  links.reserve(system.bonds.size());
  for (const Bond& bond : system.bonds) links.emplace_back(bond.sites[0], bond.sites[1]);
  const BondGraph graph = make_bond_graph(system.size(), std::move(links));
  const std::array<double, 3> coulomb = forces.charges_act(system) ? forces.coulomb_special() : forces.special;
  std::vector<std::size_t> seen_from(system.size(), system.size());
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!is_metal(site)) continue;
    seen_from[site] = site;
    std::vector<SiteIndex> shell{site};
    for (std::size_t depth = 0; depth < forces.special.size(); ++depth) {
      for (const SiteIndex inner : std::exchange(shell, {})) {
        for (const SiteIndex partner : neighbours_of(inner, graph)) {
          if (std::exchange(seen_from[partner], site) == site) continue;
          shell.push_back(partner);
          if (!is_metal(partner) || (forces.special[depth] == 1 && coulomb[depth] == 1)) continue;
          return problems.add(fmt::format(
              "the metal sites {} and {} are a 1-{} pair, and a many-body force takes no special weight; set that "
              "weight to 1, or replace their bonds by a pair potential such as `morse`",
              system.sites[site].id, system.sites[partner].id, depth + 2));
        }
      }
    }
  }
}

}  // namespace

void check_metals(const ForceField& forces, const System& system, Problems& problems) {
  const Metals& metals = forces.metals;
  if (!metals.tables && metals.element_of_type.empty()) return;
  if (!metals.tables) return problems.add("some types are metals, and there are no tables; read or make them");
  if (metals.element_of_type.empty()) return problems.add("no type is a metal; give the `elements` of the metals");
  const MetalTables& tables = *metals.tables;
  try {
    require_sound(tables);
  } catch (const InputError& error) {
    return problems.add(error);
  }
  for (const auto& [type, element] : metals.element_of_type) {
    if (type < 0 || type >= std::ssize(system.types))
      problems.add(fmt::format("type {} is a metal, and the system has types 1 to {}", type + 1, system.types.size()));
    if (element < 0 || element >= std::ssize(tables.elements)) {
      problems.add(fmt::format("type {} is the metal {}, and the tables have elements 1 to {}", type + 1, element + 1,
                               tables.elements.size()));
    }
  }
  const double range = static_cast<double>(tables.elements[0].pairs[0].size()) * tables.distance_step;
  if (tables.cutoff > 2 * range) {
    problems.add(fmt::format("the metals' cutoff is {}, and their tables end at {:.6g}; correct the cutoff or the step",
                             tables.cutoff, range));
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double edge = system.box.edges()[axis];
    if (system.box.wraps(axis) && 2 * tables.cutoff > edge * (1 + 1e-14)) {
      problems.add(
          fmt::format("the metals' cutoff {} is past half the box, which is {:.10g} along {}; replicate the system",
                      tables.cutoff, edge, "xyz"[axis]));
    }
  }
  check_bonded_metals(forces, system, problems);
}

MetalModel::MetalModel(const ForceField& forces, const System& system, std::span<const SiteTraits> roles,
                       std::span<const PairClass> pair_classes, const PairModel& pairs)
    : cutoff(forces.metals.tables->cutoff),
      is_double(pairs.is_double),
      is_bare(pairs.classes, true),
      distance_step(forces.metals.tables->distance_step),
      position_quantum(
          std::ldexp(pairs.length_scale, is_double ? -Fixed<double>::position_bits : -Fixed<float>::position_bits)),
      force_quantum(std::ldexp(power_of_two_above(metal_lane_force * electron_volt(system.units)),
                               is_double ? -metal_lane_bits<double> : -metal_lane_bits<float>)),
      density_step_(forces.metals.tables->density_step) {
  const bool charges_act = forces.charges_act(system);
  std::vector<Class> known;
  for (std::size_t role = 0; role < roles.size(); ++role) {
    const bool is_metal = forces.metals.has(roles[role].type);
    if (!is_metal || (charges_act && roles[role].charge != 0)) is_bare[pair_classes[role]] = false;
    role_classes.push_back(no_metal);
    if (!is_metal) continue;
    const Class its{forces.metals.element_of_type.at(roles[role].type), roles[role].frozen};
    role_classes.back() = static_cast<int>(std::ranges::find(known, its) - known.begin());
    if (role_classes.back() == std::ssize(known)) known.push_back(its);
    is_alloy = is_alloy || its.element != known[0].element;
  }
  tabulate(*forces.metals.tables, known);
}

void MetalModel::tabulate(const MetalTables& tables, std::span<const Class> known) {
  classes = known.size();
  intervals = tables.elements[0].pairs[0].size() - 1;
  if (classes * classes * intervals >= most_metal_intervals)
    throw InputError("the metals' tables are too large; use fewer elements, or fewer points");

  const auto close = static_cast<std::size_t>(std::min(2.0, cutoff / 3) / distance_step);
  double densest = 0;
  for (const Class a : known) {
    for (const Class b : known) {
      for (const double value : std::span(tables.elements[a.element].densities[b.element]).subspan(close))
        densest = std::max(densest, std::abs(value));
    }
  }
  density_quantum = std::ldexp(power_of_two_above(metal_lane_density * (densest > 0 ? densest : 1)),
                               is_double ? -metal_lane_bits<double> : -metal_lane_bits<float>);

  std::vector<double> taken(4), given(4), energies(4);
  for (const Class site : known) {
    append_metal_cubics(tables.elements[site.element].embedding, 1, embeddings_.emplace_back());
    for (const Class partner : known) {
      const auto [low, high] = std::minmax(site.element, partner.element);
      append_metal_cubics(tables.elements[partner.element].densities[site.element], 1 / density_quantum, taken);
      append_metal_cubics(tables.elements[high].pairs[low], site.frozen && partner.frozen ? 0 : 1, energies);
      if (is_alloy)
        append_metal_cubics(tables.elements[site.element].densities[partner.element], 1 / density_quantum, given);
    }
  }
  to_site = rounded(taken, is_double);
  to_partner = rounded(given, is_double);
  pair_energy = rounded(energies, is_double);
}

MetalModel::Embedded MetalModel::embed(int metal_class, double density) const {
  const std::vector<double>& cubics = embeddings_[metal_class];
  const std::size_t last = cubics.size() / 4 - 1;
  const double place = density * (density_quantum / density_step_);
  const auto interval = static_cast<std::int64_t>(std::clamp(place, 0.0, static_cast<double>(last)));
  const double past = place - static_cast<double>(interval);
  const double t = std::min(past, 1.0);
  const double* const c = &cubics[4 * interval];
  const double slope = (3 * c[3] * t + 2 * c[2]) * t + c[1];
  // Beyond the table, it goes on along its tangent.
  return {((c[3] * t + c[2]) * t + c[1]) * t + c[0] + slope * (past - t),
          -slope * (density_quantum / (density_step_ * distance_step * force_quantum))};
}

}  // namespace cetane::detail
