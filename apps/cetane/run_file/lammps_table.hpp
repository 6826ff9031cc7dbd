// LAMMPS's files of tabulated potentials.
#pragma once

#include <filesystem>

#include "cetane/force_field.hpp"

namespace cetane::app {

struct TablePoints {
  std::vector<double> places;  ///< distances, or angles in degrees
  std::vector<double> energies;
  std::vector<double> forces;  ///< none if the table has none
};

/// The table of pairs, bonds, angles or dihedrals that `keyword` names. Throws an InputError.
TablePoints read_table_section(const std::filesystem::path& path, const std::string& keyword, const Units& units);

/// A spline through the energies, whose cutoff is where the table or its forces end. Throws an InputError if the
/// forces are not the slope of the energies.
PairRule pair_from_table(TablePoints points, const Units& units);

}  // namespace cetane::app
