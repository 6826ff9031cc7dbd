// The lines in which a model is stored: a keyword and its values to a line. Types count from 1.
#pragma once

#include <string>

#include "cetane/force_field.hpp"

namespace cetane::detail {

/// What each line begins with in a data file, where they end the header.
inline constexpr std::string_view model_comment = "# cetane model ";

/// Without what the file's own sections hold, so that editing those takes effect.
std::string model_comments(const System& system, const ForceField& forces, const Box& written_box);

}  // namespace cetane::detail
