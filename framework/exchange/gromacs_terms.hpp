// Bonded forms as GROMACS's functions: each is a function's number and its parameters, as they end a topology's line.
#pragma once

#include "cetane/force_field.hpp"
#include "framework/exchange/gromacs_units.hpp"

namespace cetane::detail {

/// One for each line that a term takes; none if GROMACS has no such function.
using GromacsFunctions = std::vector<std::string>;

/// A FENE bond is without its core.
GromacsFunctions gromacs_functions(const BondType& type, const GromacsUnits& unit);
GromacsFunctions gromacs_functions(const AngleType& type, const GromacsUnits& unit);
GromacsFunctions gromacs_functions(const TorsionType& type, const GromacsUnits& unit);
/// One that goes by the angle without its sign is given the `sign`.
GromacsFunctions gromacs_functions(const ImproperType& type, const GromacsUnits& unit, int sign);

/// Whether it has two wells, one for each sign of the angle.
bool has_mirrored_wells(const ImproperType& type);
/// For each type, the sign that the angles of all its impropers have; 0 if they differ.
std::vector<int> improper_signs(const System& system, const ForceField& forces);

}  // namespace cetane::detail
