// Bonds, angles, torsions and impropers, and the pairs that are listed or that the pair kernels leave out.
#pragma once

#include "framework/terms/bonded_layout.hpp"

namespace cetane::detail {

class BondedTerm final : public ForceTerm {
 public:
  explicit BondedTerm(Domain& domain) : domain_(domain) {}

  std::vector<Reads> phases() const override;
  void lay_out(Workspace& workspace) override;
  void run(std::size_t phase, const StepPlan& plan, Workspace& workspace) override;
  void add_forces(const Chunk& chunk, const Sites& sites, std::int64_t step) override;
  void add_measures(Measures& measures) const override { measures.virial += virial_; }

 private:
  template <class Real>
  bool compute_chains(const BondedJob& job);
  template <class Real>
  bool compute_padded(const BondedJob& job, const BondedLayout::PaddedChunk& chunk);

  Domain& domain_;
  BondedLayout layout_;
  InPrecision<Columns> forces_, padded_forces_;
  ExactSums<6> virial_;
};

}  // namespace cetane::detail
