#pragma once

#include "cetane/units.hpp"

namespace cetane::detail {

/// One of a system's units, in GROMACS's. Reduced units map to 1 nm, 1 ps and 1 kJ/mol.
struct GromacsUnits {
  explicit GromacsUnits(const Units& units)
      : nm(units.reduced() ? 1 : 0.1),
        ps(units.reduced() ? 1 : units.to_nanoseconds * 1000),
        kilojoules(units.reduced()        ? 1
                   : units.name == "real" ? 4.184
                                          : 96.48533212),
        kelvin(units.reduced() ? 1 / 0.00831446262 : 1),
        bar(units.reduced()        ? 16.6053907
            : units.name == "real" ? 1.01325
                                   : 1) {}

  double nm, ps, kilojoules, kelvin, bar;
};

}  // namespace cetane::detail
