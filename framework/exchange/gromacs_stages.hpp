#pragma once

#include "cetane/exchange.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// Writes an .mdp file for each stage, which begins with the commands that run it. `box` is GROMACS's.
void write_gromacs_stages(const std::filesystem::path& folder, const Setup& setup, const Box& box,
                          const std::vector<ExportedStage>& stages, std::uint64_t seed, ExportNotes& notes);

}  // namespace cetane::detail
