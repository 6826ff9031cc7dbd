// Thermostats and barostats.
#pragma once

#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {

/// The temperature of one of the tc-grps over time, in ps: straight lines through points, and level after the last.
struct Annealing {
  std::vector<double> times, temperatures;
  bool repeats = false;

  /// The times strictly between two at which the line bends or jumps. It gives up a little past `most` of them.
  std::vector<double> bends(double start, double end, std::size_t most) const;
  /// At both ends of a stretch that has no bend.
  std::array<double, 2> over(double start, double end) const;
};

struct Bath {
  Thermostat thermostat;  ///< without its temperature
  Annealing annealing;
};

std::vector<Bath> read_baths(bool is_stochastic, double timestep, Translation& to);
std::vector<Barostat> read_barostats(bool has_thermostat, Translation& to);

}  // namespace cetane::app::gromacs
