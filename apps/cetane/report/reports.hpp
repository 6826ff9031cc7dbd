// The pages that end a run and a study.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/study.hpp"

namespace cetane::app {

struct RunResults {
  const RunFile* run;
  std::filesystem::path folder;
  EngineReport engine;
  std::vector<int> owners;  ///< empty if the domains are not to be drawn
  std::vector<std::pair<std::string, Table>> analyses;
  std::vector<std::string> notes{};  ///< on the run as a whole
};

std::string run_report(const RunResults& results, Simulation& simulation);
std::string study_report(const std::vector<StudyCase>& cases, const Table& table, const Table& speed_ups,
                         const std::vector<std::string>& run_files);

}  // namespace cetane::app
