// Resuming a run that began in format 1. Its builder and its first velocities rounded otherwise, so the starting system
// cannot be made again bit for bit, and a few run files meant something else.
#pragma once

#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/checkpoint.hpp"

namespace cetane::app {

/// The note by which later checkpoints of such a run say so.
inline constexpr const char* began_in_format_one = "began in format 1";

bool has_begun_in_format_one(const Checkpoint& checkpoint);

/// Spells out what was then built: a branched alkane with the sites of a straight one, and so on.
void keep_first_meaning(Value& document);

/// Tethers on built chains are anchored where those began. Throws an InputError if no file in the folder tells where.
void recover_anchors(RunFile& run, const Checkpoint& checkpoint, const std::filesystem::path& folder);

}  // namespace cetane::app
