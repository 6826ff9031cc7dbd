// Controls that change the box.
#pragma once

#include <array>
#include <optional>

#include "cetane/control.hpp"

namespace cetane {

/// Stochastic cell rescaling (Bernetti and Bussi), which samples the isobaric ensemble when a thermostat runs too.
/// It moves whole molecules. Frozen sites, and the molecules that hold any, stay where they are. The anchors of
/// tethers scale with the box. It refuses an axis that frozen or tethered sites span.
struct Barostat {
  double pressure = 0;
  double time = 0;
  /// With `time`, it sets the speed of the response and nothing else. Default: that of a liquid.
  std::optional<double> compressibility{};
  std::array<bool, 3> axes{true, true, true};  ///< scaled together
  std::optional<double> final_pressure{};      ///< reached linearly at the stage's end
};

ControlPtr barostat(const Barostat& settings);

/// Stretches the box and all in it, at so much of each edge's first length in unit time.
ControlPtr strain(Vec3 rate);

}  // namespace cetane
