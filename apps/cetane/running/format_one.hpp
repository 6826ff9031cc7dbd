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

/// Tethers on built chains are anchored where those began: at `start`, or else as in the trajectory's first frame.
/// False if neither tells where.
bool anchor_built_chains(RunFile& run, const std::filesystem::path& trajectory, std::vector<Vec3> start = {});

/// The same from a folder's files. Throws an InputError if none tells where.
void recover_anchors(RunFile& run, const Checkpoint& checkpoint, const std::filesystem::path& folder);

/// Format 1 counted evaporated molecules in the pressure. If the checkpoint has any, those frames are left out.
void distrust_pressures_with_vapour(RunFile& run, const Checkpoint& checkpoint);

}  // namespace cetane::app
