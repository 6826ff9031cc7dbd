// Checks on the name of a file that is about to be written. Each throws an InputError.
#pragma once

#include "cetane/exchange.hpp"

namespace cetane::app {

void require_free(const std::filesystem::path& path);

/// `format_of` takes any unknown name for a data file, and people give those all sorts of endings. But a file must
/// not pass for one of another format.
Format format_to_write(const std::filesystem::path& path);

}  // namespace cetane::app
