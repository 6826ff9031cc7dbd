// The properties of gold at rest, with the potential Au_u3.eam that comes with LAMMPS.
#pragma once

#include <string>
#include <vector>

#include "cetane/engine_settings.hpp"

namespace cetane {

struct GoldValue {
  std::string quantity;
  double found;
  double in_lammps;
  int decimals;  ///< of `in_lammps`
};

std::vector<GoldValue> gold_values(const EngineSettings& engine);

}  // namespace cetane
