#pragma once

#include "framework/exchange/gromacs_input.hpp"

namespace cetane::detail {

inline constexpr const char* restraints_file_name = "restraints.gro";

/// As `grompp.mdp` for the first stage, and `grompp-2.mdp` for the second.
std::string stage_file_name(std::string_view stem, std::size_t stage, std::string_view ending);

/// The text of a stage's .mdp file, which begins with the commands that run it. `topology` is the stage whose topology
/// file it reads.
std::string gromacs_stage(GromacsInput& input, std::size_t number, std::size_t topology, std::uint64_t seed);

}  // namespace cetane::detail
