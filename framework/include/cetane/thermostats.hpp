// Thermostats.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cetane/control.hpp"

namespace cetane {

struct Thermostat {
  enum class Style {
    rescale,      ///< sets the temperature exactly, now and then, as Eisenhauer and Schwan do; not canonical
    csvr,         ///< stochastic velocity rescaling (Bussi, Donadio and Parrinello)
    nose_hoover,  ///< a chain of three
    langevin,     ///< friction and noise on each site; needs no global sum
  };

  Style style = Style::csvr;
  double temperature = 0;
  double time = 0;                            ///< of relaxation; for `rescale`, between rescalings
  std::optional<double> final_temperature{};  ///< reached linearly at the stage's end
  std::vector<int> types{};                   ///< of the sites that it acts on; default: all
  std::array<bool, 3> axes{true, true, true};
};

ControlPtr thermostat(const Thermostat& settings);

/// Draws Maxwell's velocities at exactly this temperature, with no net momentum.
void thermalise(System& system, double temperature, std::uint64_t seed);

}  // namespace cetane
