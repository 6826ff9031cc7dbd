// A plain Ewald sum, converged to about 10⁻¹⁰.
#pragma once

#include "cetane/system.hpp"

namespace cetane::test {

struct EwaldSum {
  double energy = 0;
  std::vector<Vec3> forces;
};

/// Of all pairs of charges, bonded or not, in a vacuum. A net charge has a uniform background. Along an open z it has
/// a wide gap and Yeh and Berkowitz's correction, in Ballenegger, Arnold and Cerdà's form for a net charge.
EwaldSum ewald_sum(const System& system);

}  // namespace cetane::test
