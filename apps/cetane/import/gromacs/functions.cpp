#include "apps/cetane/import/gromacs/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "apps/cetane/import/gromacs/findings.hpp"

namespace cetane::app::gromacs {
namespace {

constexpr auto all_functions = std::to_array<Function>({
    {"bonds", 1, Kind::harmonic_bond, "harmonic bonds", 2, 2, 2, true},
    {"bonds", 2, Kind::quartic_bond, "GROMOS's quartic bonds", 2, 2, 2, true},
    {"bonds", 3, Kind::morse_bond, "Morse bonds", 2, 3, 3, true},
    {"bonds", 4, Kind::cubic_bond, "cubic bonds", 2, 3, 0, true},
    {"bonds", 5, Kind::connection, "connections", 2, 0, 0, true},
    {"bonds", 6, Kind::spring, "harmonic springs", 2, 2, 2},
    {"bonds", 7, Kind::fene_bond, "FENE bonds", 2, 2, 0, true},
    {"bonds", 8, Kind::other_link, "tabulated bonds", 2, 2, 2, true},
    {"bonds", 9, Kind::other, "tabulated springs", 2, 2, 2},
    {"bonds", 10, Kind::other, "flat-bottomed distance restraints", 2, 4, 4},
    {"constraints", 1, Kind::constraint, "constraints", 2, 1, 1, true},
    {"constraints", 2, Kind::constraint, "constraints", 2, 1, 1},
    {"settles", 1, Kind::settle, "rigid water molecules", 1, 2, 0},
    {"pairs", 1, Kind::pair, "1-4 pairs", 2, 2, 2},
    {"pairs", 2, Kind::pair_with_charges, "1-4 pairs with charges of their own", 2, 5, 0},
    {"pairs_nb", 1, Kind::other, "listed non-bonded pairs", 2, 4, 0},
    {"angles", 1, Kind::harmonic_angle, "harmonic angles", 3, 2, 2},
    {"angles", 2, Kind::cosine_angle, "angles that are harmonic in the cosine", 3, 2, 2},
    {"angles", 3, Kind::other, "bond-bond cross terms", 3, 3, 0},
    {"angles", 4, Kind::other, "bond-angle cross terms", 3, 4, 0},
    {"angles", 5, Kind::urey_bradley, "Urey-Bradley angles", 3, 4, 4},
    {"angles", 6, Kind::other, "quartic angles", 3, 6, 0},
    {"angles", 8, Kind::other_angle, "tabulated angles", 3, 2, 2},
    {"angles", 9, Kind::other_angle, "linear angles", 3, 2, 2},
    {"angles", 10, Kind::other_angle, "restricted angles", 3, 2, 2},
    {"dihedrals", 1, Kind::periodic_dihedral, "periodic dihedrals", 4, 3, 3},
    {"dihedrals", 2, Kind::harmonic_improper, "harmonic impropers", 4, 2, 2},
    {"dihedrals", 3, Kind::ryckaert_bellemans, "Ryckaert-Bellemans dihedrals", 4, 6, 6},
    {"dihedrals", 4, Kind::periodic_improper, "periodic impropers", 4, 3, 3},
    {"dihedrals", 5, Kind::fourier_dihedral, "Fourier dihedrals", 4, 4, 4},
    {"dihedrals", 8, Kind::other, "tabulated dihedrals", 4, 2, 2},
    {"dihedrals", 9, Kind::periodic_dihedral, "periodic dihedrals", 4, 3, 3},
    {"dihedrals", 10, Kind::other, "restricted dihedrals", 4, 2, 2},
    {"dihedrals", 11, Kind::other, "combined bending and torsion terms", 4, 6, 6},
    {"position_restraints", 1, Kind::position_restraint, "position restraints", 1, 3, 3},
    {"position_restraints", 2, Kind::other, "flat-bottomed position restraints", 1, 3, 0},
    {"distance_restraints", 0, Kind::distance_restraint, "distance restraints"},
    {"orientation_restraints", 0, Kind::orientation_restraint, "orientation restraints"},
    {"angle_restraints", 0, Kind::other, "angle restraints"},
    {"angle_restraints_z", 0, Kind::other, "angle restraints"},
    {"dihedral_restraints", 0, Kind::other, "dihedral restraints"},
    {"cmap", 0, Kind::other, "CMAP corrections"},
    {"polarization", 0, Kind::other, "polarisable shells"},
    {"water_polarization", 0, Kind::other, "polarisable shells"},
    {"thole_polarization", 0, Kind::other, "Thole's screened dipoles"},
    {"virtual_sites1", 0, Kind::other, "virtual sites"},
    {"virtual_sites2", 0, Kind::other, "virtual sites"},
    {"virtual_sites3", 0, Kind::other, "virtual sites"},
    {"virtual_sites4", 0, Kind::other, "virtual sites"},
    {"virtual_sitesn", 0, Kind::other, "virtual sites"},
});

}  // namespace

std::string Function::described() const {
  return fmt::format("{} ([ {} ]{})", name, section, number == 0 ? "" : fmt::format(" function {}", number));
}

std::string_view interaction_section(std::string_view heading) {
  constexpr std::string_view old_name = "dummies";
  std::string wanted = folded(heading);
  if (wanted.starts_with(old_name)) wanted.replace(0, old_name.size(), "virtualsites");
  const auto* found =
      std::ranges::find_if(all_functions, [&](const Function& function) { return folded(function.section) == wanted; });
  return found == all_functions.end() ? "" : found->section;
}

std::vector<std::string> interaction_sections() {
  std::vector<std::string> names(all_functions.size());
  std::ranges::transform(all_functions, names.begin(), &Function::section);
  return names;
}

const Function* find_function(std::string_view section, std::int64_t number) {
  const auto* found = std::ranges::find_if(all_functions, [&](const Function& function) {
    return (function.number == number || function.number == 0) && function.section == section;
  });
  return found == all_functions.end() ? nullptr : found;
}

}  // namespace cetane::app::gromacs
