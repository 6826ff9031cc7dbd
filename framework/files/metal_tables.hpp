// What holds for the tables of metals, wherever they come from.
#pragma once

#include "cetane/metals.hpp"

namespace cetane::detail {

/// The cubics take their slopes from five values.
inline constexpr std::size_t least_metal_table = 5;

/// In the unit of energy, as LAMMPS converts potentials.
constexpr double electron_volt(const Units& units) { return units.name == "real" ? 23.060549 : 1; }

/// Each throws an InputError.
void require_metal_units(const Units& units);
void require_sound(const MetalTables& tables);

}  // namespace cetane::detail
