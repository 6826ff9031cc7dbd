// An import's remarks, as few lines of printable text.
#pragma once

#include "apps/cetane/import/imported_study.hpp"

namespace cetane::app {

std::vector<std::string> replaced_lines(const ImportedStudy& study);
/// Remarks of the form "what: reason" share a line for each reason.
std::vector<std::string> left_out_lines(const ImportedStudy& study);

}  // namespace cetane::app
