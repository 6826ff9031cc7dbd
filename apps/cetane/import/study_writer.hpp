// Writes an imported study as a run file, with all that it needs.
#pragma once

#include "apps/cetane/import/imported_study.hpp"

namespace cetane::app {

inline constexpr const char* run_file_name = "run.toml";

/// What runs as an equivalent, and what is left out, each as one line.
std::vector<std::string> notes_on(const ImportedStudy& study);

/// `source` names the input. Throws an InputError for what a run file cannot say.
void write_study(const std::filesystem::path& folder, ImportedStudy study, const std::string& source);

}  // namespace cetane::app
