// The forces that need nothing from another domain: those within molecules, and those from outside.
#pragma once

#include <optional>

#include "framework/domains/arrangement.hpp"
#include "framework/domains/fault.hpp"
#include "framework/kernels/bonded_kernel.hpp"

namespace cetane::detail {

/// Energies that are no by-product of a step.
struct MoleculeEnergies {
  ExactSum weighted_pairs, bonds, angles, torsions;
  std::vector<ExactSums<4>> external;  ///< for each external force, its energy and its total on the sites

  MoleculeEnergies& operator+=(const MoleculeEnergies& other);
};

void add_energies(const Sites& sites, const Model& model, double time, MoleculeEnergies& energies);

/// Adds to the sites' forces. Gives the first site on which one is not finite, if there is one.
std::optional<std::size_t> add_external_forces(const Sites& sites, const Model& model, double time);

/// Bonds, angles, torsions, and the pairs that have a special weight.
class BondedForces {
 public:
  /// After the sites have been arranged.
  void lay_out(const SiteStore& sites, const Model& model);
  [[nodiscard]] std::optional<Fault> compute(const SiteStore& sites, std::span<const Chunk> chunks, const Model& model,
                                             Simd simd, ExactSums<6>* virial, Workspace& workspace);
  /// `forces` begins at the chunk's first site.
  void add_to(const Chunk& chunk, const Model& model, Simd simd, Axes<double> forces) const;

 private:
  void add_loose_terms(const Species& species, std::uint32_t first);
  void add_weighted_pairs(const SiteStore& sites, const Model& model, ExactSums<6>* virial);

  std::size_t end_ = 0;  ///< no later site has a term
  Columns<std::uint16_t> chain_types_;
  std::vector<LooseStencil> loose_;
  std::vector<std::uint32_t> with_weighted_pairs_;  ///< molecules, by first site
  InPrecision<Columns> forces_;
};

}  // namespace cetane::detail
