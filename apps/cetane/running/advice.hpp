// What a run tells its user, before it starts and when it ends.
#pragma once

#include "apps/cetane/commands.hpp"
#include "apps/cetane/run_file/run_file.hpp"

namespace cetane::app {

/// On the analyses that the run will show no frame, and on those that a resumed one must begin anew.
std::vector<std::string> notes_on_analyses(const RunFile& run, const RunArguments& arguments,
                                           const std::optional<Progress>& resumed);

/// Under which a checkpoint keeps an analysis. It holds its settings, so that one that has been changed starts afresh.
inline std::string memory_name(const PlannedAnalysis& planned) { return "analysis " + planned.settings; }

inline constexpr const char* steered_ramp_note =
    "the temperature was steered by hand, and the bins go by the run file's ramp all the same; see steering.csv";

/// Just after the stage has been run.
std::optional<std::string> note_on_minimisation(const PlannedStage& planned, const Simulation& simulation);
std::optional<std::string> note_on_stretched_mesh(Simulation& simulation);
std::optional<std::string> note_on_evaporation(Simulation& simulation);

/// As a shell would take it for one word.
std::string shell_word(const std::string& text);

/// The whole command, as a shell takes it.
std::string resuming_command(const RunArguments& arguments, const std::filesystem::path& folder);

}  // namespace cetane::app
