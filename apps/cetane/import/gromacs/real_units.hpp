// GROMACS's units, in Cetane's `real` ones.
#pragma once

#include <fmt/format.h>

#include "cetane/text.hpp"

namespace cetane::app::gromacs {

inline constexpr double nm = 10, ps = 1000, kilojoule = 1 / 4.184, bar = 1 / 1.01325;

/// Without the last digits, which only a conversion's rounding fills: 3.95 and not 3.9500000000000002.
inline double tidy(double value) { return parse_number(fmt::format("{:.14g}", value)).value_or(value); }

}  // namespace cetane::app::gromacs
