// What a run says of itself, to people and in summary.json.
#pragma once

#include <string>

#include "cetane/simulation.hpp"

namespace cetane::app {

/// The settings that ran, in one line.
std::string describe_engine(const EngineChoice& choice);
std::string summary_json(Simulation& simulation, const std::vector<std::string>& notes);

}  // namespace cetane::app
