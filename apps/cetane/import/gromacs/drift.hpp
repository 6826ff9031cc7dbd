// The motion of the centre of mass: its removal, and the accelerations that GROMACS corrects for it.
#pragma once

#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {

/// Sets the stage's body forces and its repeated removals of drift. Its guides must be known.
void read_drift(std::string_view integrator, ExportedStage& stage, Translation& to);
/// GROMACS stops the drift before the first step too, and where momentum is conserved that is all that is needed.
void stop_drift_at_start(Translation& to);

}  // namespace cetane::app::gromacs
