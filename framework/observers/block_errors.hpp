// The errors of results, from how they change as one block of frames after another is left out.
#pragma once

#include <span>

#include "cetane/table.hpp"

namespace cetane::detail {

/// Fills the errors of `table`, and notes where the run was too short to tell them. `left_out` has the same rows and
/// columns, once for each whole block, in the order of time; or not at all, if there is only one frame.
void find_errors(Table& table, std::span<const Table> left_out, std::size_t frames, std::size_t frames_a_block);

}  // namespace cetane::detail
