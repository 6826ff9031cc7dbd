// One setting of a sweep, and what was measured on it.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "cetane/simulation.hpp"
#include "cetane/table.hpp"

namespace cetane::app {

struct StudyCase {
  std::filesystem::path run_file;
  std::vector<std::pair<std::string, std::string>> varied;  ///< keys and values
  EngineReport report;
  CullingCounts culling{};
  bool identical = true;  ///< to the first case of the same physics, on every count of threads
  std::map<int, double> measured_speed_up, predicted_speed_up;  ///< by cores, over the same domains on one
  double one_core_seconds_a_step = 0;
  std::string picture;  ///< a PNG of the domains

  std::string label() const;
};

}  // namespace cetane::app
