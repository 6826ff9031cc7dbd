#pragma once

#include "cetane/output_file.hpp"
#include "cetane/system.hpp"

namespace cetane::detail {

/// One frame of a .gro file, with so many characters for each number. GROMACS reads any width; ASE only 8.
void write_gro(OutputFile& file, const System& system, double time, int width);

}  // namespace cetane::detail
