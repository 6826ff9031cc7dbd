// The errors of results, from how they change as one block of frames after another is left out.
#pragma once

#include <span>

#include "cetane/table.hpp"

namespace cetane::detail {

/// Fills the errors of `table`, and notes where the run was too short to tell them. `left_out` has the same rows and
/// columns, once for each whole block, in the order of time; or not at all, if there is only one frame.
void find_errors(Table& table, std::span<const Table> left_out, std::size_t frames, std::size_t frames_a_block);

/// For an analysis' results: the row gets its errors, but has no say in whether the run was too short.
void keep_last_row_out_of_verdict(Table& table);

/// Whether a quantity's means over blocks, in the order of time, move further than their own scatter explains.
bool is_drifting(std::span<const double> means);

}  // namespace cetane::detail
