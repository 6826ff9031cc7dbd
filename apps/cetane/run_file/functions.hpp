// The keys that take a function of the user's.
#pragma once

#include "apps/cetane/run_file/sections.hpp"

namespace cetane::app {

/// Sampled finely up to the cutoff, so that results and exports can hold it. Nothing if the key is wrong.
std::optional<PairPotential> read_pair_function(const Field& energy, double cutoff, const Units& units);
/// The coefficients of a `table`, for "bonds", "angles" or "torsions". The entry is a function, or a table with one.
std::vector<double> read_term_function(const Field& entry, std::string_view kind);

/// `forces.external`, in place of those that it gave before. Without a system, only the form is checked.
void read_external_functions(const Field& external, const System* system, ForceField& forces);
std::optional<Decomposition> read_decomposition_function(const Field& entry);
/// Null if the key is wrong.
ControlPtr read_control_function(const Field& entry);
std::vector<PlannedObserver> read_observer_functions(const Field& observers);

}  // namespace cetane::app
