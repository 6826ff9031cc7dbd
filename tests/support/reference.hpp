// The plain way: every pair, in double precision, from the formulas as they are printed. It shares no search or kernel
// code with the library.
#pragma once

#include "cetane/data_file.hpp"
#include "cetane/simulation.hpp"

namespace cetane::test {

struct Reference {
  Energies energies;
  std::vector<Vec3> forces;
  double pair_size = 0;  ///< the sum of the pairs' energies without their signs
  double at_cutoff = 0;  ///< the same of the pairs that rounding may put on either side of the cutoff
};

/// It leaves out metals, and charges whose method is the mesh, but for their listed pairs.
Reference reference(const Setup& setup);
Reference reference_pairs(const Setup& setup);

/// Checks a simulation's energies, virial and forces against the reference, in both precisions.
void check_against_reference(const Setup& setup, const EngineSettings& engine = {});

}  // namespace cetane::test
