// One setting of a sweep, and what was measured on it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "apps/cetane/run_file/document.hpp"
#include "cetane/simulation.hpp"
#include "cetane/table.hpp"

namespace cetane::app {

/// How the last state of a case compares with that of another run.
struct Comparison {
  std::string with = "nothing";
  std::optional<bool> identical{};
  bool is_fault = false;  ///< the two have the same physics, and still differ
};

struct StudyCase {
  std::filesystem::path run_file;
  Value document;                                           ///< with what is varied
  std::vector<std::pair<std::string, std::string>> varied;  ///< keys and values
  EngineReport report;
  CullingCounts culling{};
  std::string physics;  ///< the run file, and the varied settings that may change the result
  std::uint32_t checksum = 0;
  std::optional<bool> same_on_fewer_threads;  ///< if it ran on several counts
  Comparison comparison;
  std::map<int, double> measured_speed_up, predicted_speed_up;  ///< by cores, over the same domains on one
  double one_core_seconds_a_step = 0;
  std::string picture;  ///< a PNG of the domains

  std::string label() const;
};

}  // namespace cetane::app
