// What a checkpoint notes of its run file, so that a resumed run can be held to the same physics.
#pragma once

#include <map>
#include <string>

#include "apps/cetane/run_file/run_file.hpp"
#include "cetane/checkpoint.hpp"

namespace cetane::app {

inline constexpr const char* start_key = "the checksum of the starting system";

/// Call it while the run file still has its system.
std::map<std::string, std::string> record_physics(const RunFile& run);

/// What the record leaves to the run file's text: external forces, groups, and the stages up to `last_stage`.
Flat keys_beyond_record(const Value& document, std::int64_t last_stage);

/// The builder relaxes by dynamics, whose bits another release need not repeat. Only its keys can then be compared.
bool was_built_otherwise(const RunFile& run, const std::map<std::string, std::string>& record,
                         const Checkpoint& checkpoint);

/// Throws an InputError that lists what has changed. Stages that had not begun are free to, and the one under way may
/// get another number of steps.
void require_same_physics(const RunFile& run, const std::map<std::string, std::string>& record,
                          const Checkpoint& checkpoint);

}  // namespace cetane::app
