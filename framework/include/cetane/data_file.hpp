// LAMMPS data files.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cetane/force_field.hpp"
#include "cetane/system.hpp"

namespace cetane {

/// A system with its forces.
struct Setup {
  System system;
  ForceField forces;
  std::vector<std::string> notes{};  ///< what was assumed along the way
};

/// How bonds are made where a file lists none: from each site of a molecule to the next, or between close sites.
enum class Bonding { order, distance };

/// What a data file does not say, and what should hold in place of what it says. Types count from 0.
struct ReadOptions {
  struct Terms {
    std::string style{};  ///< default: the hint after the section's heading
    std::map<int, std::vector<double>> coefficients{};
    std::map<int, std::string> own_styles{};  ///< of those types of `coefficients` that do not have `style`

    const std::string& style_of(int type) const { return own_styles.contains(type) ? own_styles.at(type) : style; }
  };

  Units units = Units::real();
  std::array<bool, 3> periodic{true, true, true};
  int dimensions = 3;
  std::string atom_style{};  ///< default: the hint after "Atoms", or what the columns show
  bool ignore_charges = false;
  bool needs_forces = true;  ///< if not, coefficients that are missing or of unknown styles are left out with a note
  std::map<int, double> masses{};
  /// The file's coefficients are added to these forces, where they have no pair rule already.
  ForceField forces{};
  Terms bonds{}, angles{}, torsions{};

  /// `periodic` was chosen, and holds over an XYZ file's `pbc`. An open axis always counts as chosen.
  bool periodic_given = false;
  /// `forces.special` was chosen, so it needs no note. A weight other than 0 always counts as chosen.
  bool special_given = false;
  /// `forces.cutoff` was chosen, and holds over a cutoff that all rows of PairIJ Coeffs share.
  bool cutoff_given = false;
  /// For formats that list no bonds. Default: by distance for atoms, and by order for larger beads.
  std::optional<Bonding> bonding{};
  Terms impropers{};
  bool electrostatics_given = false;  ///< `forces.electrostatics` was chosen, so charges need no note
};

/// Throws an InputError that lists all of the file's mistakes, and all in it that Cetane does not do.
Setup read_data(const std::filesystem::path& path, const ReadOptions& options = {});

/// In the `molecular` style, or with charges the `full`, with image flags, velocities and round-trip precision. The
/// bytes depend on the arguments alone. Comments that `read_data` reads hold listed pairs, the coefficients that LAMMPS
/// has no style for, and pair coefficients that do not follow from mixing, since MDAnalysis cannot open PairIJ Coeffs.
void write_data(const std::filesystem::path& path, const System& system, const ForceField& forces = {});

}  // namespace cetane
