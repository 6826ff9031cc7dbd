// Position restraints and walls.
#include <algorithm>
#include <numbers>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::gromacs {
namespace {

/// GROMACS's walls have no cutoff, and at this one they are lost in rounding.
constexpr double endless_wall = 1e6;

/// One for each distinct force constant, on the axes that have it.
void add_tethers(Vec3 constants, const std::vector<int>& types, Translation& to) {
  for (const double constant : std::set{constants.x, constants.y, constants.z}) {
    if (constant == 0) continue;
    to.forces().external.push_back(std::make_shared<Tethers>(
        Tethers::Parameters{types,
                            tidy(constant / 2 * kilojoule / (nm * nm)),
                            to.system().positions,
                            to.system().box,
                            {constants.x == constant, constants.y == constant, constants.z == constant}}));
  }
}

/// Nearer than wall-r-linpot, GROMACS's force stays as it is there.
void check_linear_stretch(const Wall::Parameters& wall, Translation& to) {
  const double stretch = to.mdp.number("wall-r-linpot") * nm;
  const System& system = to.system();
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const double distance = (wall.upper ? -1 : 1) * (system.positions[site].z - wall.position);
    if (!system.kind_of(site).is_among(wall.types) || system.is_frozen(site) || distance > std::max(stretch, 0.0))
      continue;
    if (stretch <= 0) return to.mdp.refuse("nwall", "an atom lies beyond a wall; move it inside");
    return to.mdp.refuse("wall-r-linpot",
                         "an atom begins that near a wall, and Cetane's walls do not turn linear; "
                         "minimise in GROMACS first");
  }
  if (stretch > 0)
    to.mdp.replace("wall-r-linpot", "Cetane's walls keep their form that near too, where no atom begins");
}

/// A wall for each set of types that feel it alike.
void add_wall(bool upper, const AtomType& material, std::optional<double> density, Translation& to) {
  const Parameters& parameters = to.topology.parameters;
  std::map<std::pair<double, double>, std::vector<int>> alike;
  for (int type = 0; type < std::ssize(to.atom_types); ++type) {
    const auto pair = as_lennard_jones(parameters.nonbonded(material, *to.atom_types[type]).columns, parameters);
    if (!pair) return to.mdp.refuse("wall-atomtype", "a wall needs a positive C6 and C12 with each type; give both");
    if (pair->epsilon > 0) alike[{pair->epsilon, pair->sigma}].push_back(type);
  }
  for (const auto& [pair, types] : alike) {
    const auto [epsilon, sigma] = pair;
    // A half space of that density, summed up.
    const double depth = density ? 2 * std::numbers::pi / 3 * *density * maths::cube(sigma / nm) * epsilon : epsilon;
    const Wall::Parameters wall{density ? Wall::Style::lj93 : Wall::Style::lj126,
                                2,
                                upper,
                                upper ? to.system().box.hi.z : 0,
                                tidy(depth),
                                sigma,
                                endless_wall,
                                types.size() == to.atom_types.size() ? std::vector<int>{} : types};
    check_linear_stretch(wall, to);
    to.forces().external.push_back(std::make_shared<Wall>(wall));
  }
}

}  // namespace

void add_restraints(Translation& to) {
  std::map<SiteIndex, std::pair<Vec3, const Place*>> by_site;
  to.for_each_molecule([&](const MoleculeType& molecule, SiteIndex first) {
    for (const Interaction& term : molecule.interactions) {
      if (term.function->kind != Kind::position_restraint) continue;
      const Vec3 constants{term.parameters[0], term.parameters[1], term.parameters[2]};
      if (std::ranges::min(term.parameters) < 0)
        to.findings.refused.add(term.place, "the restraint's force constant is negative; correct it");
      else if (constants != Vec3{} && !to.system().is_frozen(first + term.atoms[0]))
        by_site.try_emplace(first + term.atoms[0], Vec3{}, &term.place).first->second.first += constants;
    }
  });
  if (by_site.empty()) return;
  const Place& place = *by_site.begin()->second.second;
  std::map<std::array<double, 3>, std::vector<SiteIndex>> alike;
  for (const auto& [site, restraint] : by_site)
    alike[{restraint.first.x, restraint.first.y, restraint.first.z}].push_back(site);
  if (alike.size() > max_groups) {
    return to.findings.refused.add(
        place, fmt::format("the restraints have over {} sets of force constants; use fewer", max_groups));
  }
  int number = 0;
  for (const auto& [constants, sites] : alike) {
    IndexGroup group{alike.size() == 1 ? "restrained" : fmt::format("restrained_{}", ++number),
                     std::vector<bool>(to.system().size())};
    for (const SiteIndex site : sites) group.members[site] = true;
    add_tethers({constants[0], constants[1], constants[2]}, to.types_of(group, place), to);
  }
  to.findings.replaced.add(place,
                           "position restraints become tethers to the starting places, as if grompp's -r named "
                           "the same file as its -c");
}

void add_walls(Translation& to) {
  Mdp& mdp = to.mdp;
  const std::int64_t count = mdp.integer("nwall");
  if (count == 0) return;
  if (count < 0 || count > 2) return mdp.refuse("nwall", "give 0, 1 or 2");
  if (to.system().box.periodic != std::array{true, true, false})
    return mdp.refuse("nwall", "walls lie across an open z; set pbc = xy");
  const std::string_view style = mdp.choice("wall-type", {"9-3", "12-6", "10-4", "table"});
  if (style != "9-3" && style != "12-6")
    return mdp.refuse("wall-type", "Cetane has no wall of that form; use 9-3 or 12-6");
  const std::vector<std::string> materials = mdp.words("wall-atomtype");
  if (std::ssize(materials) != count) return mdp.refuse("wall-atomtype", "give one atom type for each wall");
  const std::vector<double> densities =
      style == "9-3" ? mdp.numbers("wall-density", count, "one for each wall") : std::vector<double>{};
  if (std::ranges::any_of(densities, [](double density) { return density < 0; }))
    return mdp.refuse("wall-density", "a density is negative; correct it");
  for (std::size_t k = 0; k < materials.size(); ++k) {
    const auto material = to.topology.parameters.atom_types.find(materials[k]);
    if (material == to.topology.parameters.atom_types.end())
      return mdp.refuse("wall-atomtype", shown(materials[k]) + " is not known; add it to [ atomtypes ]");
    add_wall(k == 1, material->second, densities.empty() ? std::nullopt : std::optional(densities[k]), to);
  }
}

}  // namespace cetane::app::gromacs
