// The plain way: every pair, in double precision, from the formulas as they are printed. It shares no search or kernel
// code with the library.
#pragma once

#include "cetane/data_file.hpp"
#include "cetane/simulation.hpp"

namespace cetane::test {

struct Reference {
  Energies energies;
  std::vector<Vec3> forces;
};

Reference reference(const Setup& setup);

/// Checks a simulation's energies, virial and forces against the reference, in both precisions.
void check_against_reference(const Setup& setup, const EngineSettings& engine = {});

}  // namespace cetane::test
