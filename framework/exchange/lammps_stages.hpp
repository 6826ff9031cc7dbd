#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

/// Writes a stage's controls and its `run` or `minimize`, once its forces are set.
void write_lammps_stage(LammpsScript& script, std::size_t number);

}  // namespace cetane::detail
