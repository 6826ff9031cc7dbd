// Brings a run's bonded terms into forms that LAMMPS's core and its MOLECULE package have.
#pragma once

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// Afterwards each list of types ends with the last that is in use. No energy changes, unless a note says so.
void restyle_terms(ExportedRun& run, ExportNotes& notes);

}  // namespace cetane::detail
