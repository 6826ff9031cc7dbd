// What Cetane works out as it runs, and other programs must be told beforehand.
#pragma once

#include <vector>

#include "framework/exchange/export_sites.hpp"

namespace cetane::detail {

struct ExportedRun {
  System system;                      ///< as Cetane starts it, with rigid bonds at their lengths
  std::vector<ExportedStage> stages;  ///< at least one. Each has its forces, which those that change nothing share

  const ForceField& forces(std::size_t stage) const { return *stages[stage].forces; }
  bool has_rigid_bonds(std::size_t stage) const { return forces(stage).rigid_bonds && !system.bonds.empty(); }
};

/// Throws an InputError if Cetane itself would refuse the system, the forces or a control.
ExportedRun run_to_export(const Setup& setup, const std::vector<ExportedStage>& stages);

std::vector<Thermostat> thermostats_of(const ExportedStage& stage);
std::vector<Barostat> barostats_of(const ExportedStage& stage);
/// Along which barostats and strains change the box.
AxisFlags changing_axes(const ExportedStage& stage, const Box& box);
/// Along which a stage conserves momentum. Each takes one degree of freedom from the temperature.
AxisFlags conserving_axes(const System& system, const ExportedStage& stage);

/// The box, widened along open axes until all sites lie `margin` inside it.
Box box_round_all_sites(const System& system, double margin);
/// Whether the centre of mass starts with over a hundredth of the kinetic energy, or the stages up to one push it.
bool may_drift(const ExportedRun& run, std::size_t stage);
/// +1 or −1: the way along the last axis in which a load presses the body.
double load_direction(const System& system, const SiteFlags& body);
/// How far a site lies from its anchor, if it starts away from that.
std::optional<Vec3> stretch_at_start(const Tethers& tethers, const System& system, SiteIndex site);

double starting_temperature(const ExportedRun& run);
/// kT at the start, at the hottest control or at room temperature, whichever is most.
double highest_thermal_energy(const ExportedRun& run);
/// How far apart two consecutive sites of a bonded term may come during the stages.
double longest_link(const ExportedRun& run);
/// Of the flexible harmonic and Morse bonds.
double shortest_bond_period(const System& system, const ForceField& forces);

/// The root-mean-square force at which a minimisation ends.
double ending_force(const System& system, const ExportedStage& stage);
/// Positive and below 9 × 10⁸, as both programs need, and another for each use, or its noise would repeat.
std::uint64_t peer_seed(std::uint64_t seed, std::size_t use);

}  // namespace cetane::detail
