// The mesh on which the long-ranged part of the charges' forces is summed.
#pragma once

#include "cetane/simulation.hpp"

namespace cetane {

struct MeshChoice {
  double splitting = 0;
  std::array<int, 3> points{};
  int order = 0;
  double error = 0;  ///< an estimate from above, on the scale of `Electrostatics::accuracy`

  // Along an open z.
  std::optional<std::array<double, 2>> slab{};  ///< the heights past which a lid pushes a mobile charge back
  double lid_stiffness = 0;                     ///< its energy is this times the square of the depth
  double lid_depth = 0;                         ///< a charge that gets deeper stops the run
  double height = 0;                            ///< that the points along z span
};

/// What a Simulation that starts from these takes; nothing without charges, or with another method. The forces must be
/// valid. For one that is running, give its `topology()`, `force_field()` and `progress(false)`.
std::optional<MeshChoice> choose_mesh(const System& system, const ForceField& forces, const Progress& progress = {});

/// With all that was chosen as if it had been given. `Simulation::force_field` keeps to what was given, so that a
/// result that is replicated or built on gets a mesh of its own.
Electrostatics completed(Electrostatics settings, const std::optional<MeshChoice>& choice);

/// What was chosen, and what is done about a net charge and an open z.
std::vector<std::string> mesh_notes(const System& system, const ForceField& forces, const Progress& progress = {});

}  // namespace cetane
