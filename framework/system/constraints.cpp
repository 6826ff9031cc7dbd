#include "cetane/constraints.hpp"

#include <fmt/format.h>

#include <set>

#include "cetane/errors.hpp"

namespace cetane {
namespace {

/// The chosen terms of a type that others share move to a copy of it, at the end of the list.
template <std::size_t N, class Type>
void hold_terms(std::vector<Term<N>>& terms, std::vector<Type>& types, std::vector<int>& rigid_types,
                const std::vector<bool>& chosen, std::string_view name) {
  std::set<int> wanted;
  std::set<int> shared;
  for (std::size_t k = 0; k < terms.size(); ++k) (chosen[k] ? wanted : shared).insert(terms[k].type);
  for (const int type : wanted) {
    if (type < 0 || type >= std::ssize(types)) {
      throw InputError(fmt::format(
          "{0} type {1} has no coefficients; give them in the data file or under [forces.{0}s]", name, type + 1));
    }
  }
  std::map<int, int> copies;
  for (const int type : wanted) {
    if (std::ranges::count(rigid_types, type) > 0) continue;
    if (shared.contains(type)) {
      copies[type] = static_cast<int>(types.size());
      types.push_back(Type(types[type]));
    }
    rigid_types.push_back(shared.contains(type) ? copies[type] : type);
  }
  std::ranges::sort(rigid_types);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (chosen[k] && copies.contains(terms[k].type)) terms[k].type = copies[terms[k].type];
  }
}

template <std::size_t N>
std::vector<bool> choices_among(const std::vector<Term<N>>& terms, const std::function<bool(const Term<N>&)>& chosen) {
  std::vector<bool> choices(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k) choices[k] = chosen(terms[k]);
  return choices;
}

void require_real_masses(const System& system) {
  if (system.units.reduced())
    throw InputError("in reduced units no mass tells which sites are hydrogen; list the rigid types instead");
}

bool is_hydrogen(const System& system, SiteIndex site) { return system.type_of(site).mass < 3.5; }

}  // namespace

void hold_bonds(System& system, ForceField& forces, const std::function<bool(const Bond&)>& chosen) {
  if (!forces.rigid_bonds)
    hold_terms(system.bonds, forces.bonds, forces.rigid_bond_types, choices_among(system.bonds, chosen), "bond");
}

void hold_angles(System& system, ForceField& forces, const std::function<bool(const Angle&)>& chosen) {
  const std::vector<bool> choices = choices_among(system.angles, chosen);
  std::set<std::pair<SiteIndex, SiteIndex>> arms;
  for (std::size_t k = 0; k < choices.size(); ++k) {
    if (!choices[k]) continue;
    for (const int end : {0, 2}) arms.insert(std::minmax(system.angles[k].sites[1], system.angles[k].sites[end]));
  }
  hold_terms(system.angles, forces.angles, forces.rigid_angle_types, choices, "angle");
  hold_bonds(system, forces,
             [&](const Bond& bond) { return arms.contains(std::minmax(bond.sites[0], bond.sites[1])); });
}

void hold_bonds_to_hydrogen(System& system, ForceField& forces) {
  require_real_masses(system);
  hold_bonds(system, forces, [&](const Bond& bond) {
    return is_hydrogen(system, bond.sites[0]) || is_hydrogen(system, bond.sites[1]);
  });
}

std::size_t hold_water(System& system, ForceField& forces) {
  require_real_masses(system);
  std::vector<std::uint32_t> bonds_at(system.size());
  std::vector<SiteIndex> last_partner(system.size());
  for (const Bond& bond : system.bonds) {
    for (const int end : {0, 1}) {
      ++bonds_at[bond.sites[end]];
      last_partner[bond.sites[end]] = bond.sites[1 - end];
    }
  }
  std::set<SiteIndex> oxygens;
  hold_angles(system, forces, [&](const Angle& angle) {
    const SiteIndex middle = angle.sites[1];
    const auto hangs_on_middle = [&](SiteIndex end) {
      return is_hydrogen(system, end) && bonds_at[end] == 1 && last_partner[end] == middle;
    };
    const bool is_water = bonds_at[middle] == 2 && !is_hydrogen(system, middle) && hangs_on_middle(angle.sites[0]) &&
                          hangs_on_middle(angle.sites[2]);
    if (is_water) oxygens.insert(middle);
    return is_water;
  });
  return oxygens.size();
}

}  // namespace cetane
