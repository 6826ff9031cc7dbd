// Measurements on chains and substrates. Each is made for one system, whose sites and terms its frames must have.
// `types` chooses sites; by default, all that are not frozen. z is the normal, and y in two dimensions.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cetane/analysis.hpp"

namespace cetane {

using AnalysisPtr = std::shared_ptr<const Analysis>;

/// Along z: density; P₂ of the vector from site i to i + 2 against z; the share of torsions over 60° from trans;
/// temperature, without the flow; and flow velocity. It covers the box as it is now.
AnalysisPtr profile(const System& system, double bin, const std::vector<int>& types = {}, bool rigid_bonds = false);

/// For each length of chain: the mass-weighted squared radius of gyration, with its parts parallel to the surface
/// (x and y together) and normal to it, and the squared distance between the first site and the last.
AnalysisPtr chain_sizes(const System& system);

/// A site is adsorbed within `distance` of a substrate's surface. Runs of adsorbed sites are trains; the runs between
/// them loops, and those at a chain's ends tails. The substrate is the sites of `substrate_types`; by default the
/// frozen ones that have no bond.
AnalysisPtr adsorption(const System& system, double distance, const std::vector<int>& substrate_types = {});

/// Of the centres of mass of molecules with no frozen site, at lags of 1, 2, 4, … frames, up to `longest_lag` frames.
AnalysisPtr mean_square_displacement(const System& system, std::int64_t longest_lag = 1 << 20,
                                     const std::vector<int>& types = {});

/// g(r) between two sets of types, normalised by the box's volume. It leaves out pairs within one molecule.
AnalysisPtr radial_distribution(const System& system, double bin, double range, const std::vector<int>& types = {},
                                const std::vector<int>& other_types = {});

/// The pressure tensor over the box's volume, and the tension of each of so many surfaces across z.
AnalysisPtr pressure(const System& system, int surfaces = 2);

/// The force on each frozen type and each external force: normal and friction stress, and their ratio.
AnalysisPtr substrate_forces(const System& system, std::size_t external_forces = 0);

/// A circle fitted to a droplet's surface, from `skip` above the substrate up, where the layering has died away.
AnalysisPtr contact_angle(const System& system, double bin, double skip, const std::vector<int>& substrate_types = {});

}  // namespace cetane
