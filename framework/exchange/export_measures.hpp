// What Cetane works out as it runs, and other programs must be told beforehand.
#pragma once

#include <optional>
#include <vector>

#include "cetane/exchange.hpp"

namespace cetane::detail {

/// The rule for two types; nothing if they do not interact.
std::optional<PairRule> acting_rule(const Setup& setup, int a, int b);

/// The box, widened along open axes until all sites lie `margin` inside it.
Box box_round_all_sites(const System& system, double margin);

std::size_t mobile_site_count(const System& system);
inline bool has_frozen_sites(const System& system) { return mobile_site_count(system) < system.size(); }

/// Along how many axes a stage conserves momentum. Each takes one degree of freedom from the temperature.
int conserving_axes(const Setup& setup, const ExportedStage& stage);
/// Whether the motion of the centre of mass holds more than a hundredth of the kinetic energy.
bool drifts(const System& system);

double starting_temperature(const Setup& setup);
/// kT at the start, at the hottest thermostat or at room temperature, whichever is most.
double highest_thermal_energy(const Setup& setup, const std::vector<ExportedStage>& stages);
/// How far apart two consecutive sites of a bonded term may come during the stages.
double longest_link(const Setup& setup, const std::vector<ExportedStage>& stages);

/// The root-mean-square force at which a minimisation ends.
double ending_force(const Setup& setup, const ExportedStage& stage);
/// Positive and below 9 × 10⁸, as both programs need, and another for each stage, or its noise would repeat.
std::uint64_t stage_seed(std::uint64_t seed, std::size_t stage);

}  // namespace cetane::detail
