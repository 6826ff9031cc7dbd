// What a simulation asks of the domains. The work is done by the four parts at the end of the class.
#pragma once

#include "framework/engine/stepper.hpp"
#include "framework/terms/molecule_energies.hpp"

namespace cetane::detail {

struct PairSums {
  double energy = 0;
  Tensor virial{};  ///< of all force terms but the external
  double coulomb = 0, lids = 0;
};

class Engine {
 public:
  /// Takes the positions and velocities out of `system`, whose sites must outlive the engine. The forces of
  /// `more_terms` are added to those of the force field.
  Engine(System& system, ForceField forces, bool full_precision, const EngineSettings& settings, std::int64_t step,
         const std::vector<TermMaker>& more_terms = {});

  const Model& model() const { return model_; }
  std::int64_t step() const { return stepper_.step(); }
  int threads() const { return domains_.scheduler.threads(); }
  const Motion& motion() const { return motion_; }
  double pair_strength() const { return motion_.pair_strength_at(step()); }
  void set_motion(Motion motion);
  /// Takes effect at the next step, through ordinary migration.
  void configure(const EngineSettings& settings) { rebuilder_.configure(settings); }
  /// Decides which mend an Instability offers.
  void set_occasion(Occasion occasion) { domains_.occasion = occasion; }

  /// Throws an Instability if the physics goes wrong; the engine is then of no more use.
  void advance(std::int64_t steps, Needs at_end);
  /// Makes sure that the forces at the present positions are held.
  void evaluate(Needs needs) { stepper_.evaluate(needs); }
  PairSums pair_sums();
  Tensor constraint_virial();
  MoleculeEnergies molecule_energies();
  /// What the domains tallied for one of the stage's controls, if that is still true.
  std::optional<std::array<double, 4>> tallied(const Control& control) const;

  void visit(const Domain::Visitor& visitor, Grouping grouping, ForcesShown forces = ForcesShown::none);
  void visit_soon(Domain::Visitor visitor) { stepper_.put_off(std::move(visitor)); }
  /// A visit that may change positions.
  void displace(const Box& box, const Domain::Visitor& visitor, Grouping grouping);
  /// Puts rigid bonds right after the sites have been placed by other means.
  void constrain();
  void gather(System& system);
  void trim();

  EngineReport report() const;
  void reset_report(bool record_tasks);
  CullingCounts count_culling();
  double count_pairs();
  const Partition& partition() const { return rebuilder_.partition(); }
  std::vector<int> owners() const;

 private:
  struct Sorted;
  Engine(System& system, Sorted&& sorted, ForceField&& forces, bool full_precision, const EngineSettings& settings,
         std::int64_t step, const std::vector<TermMaker>& more_terms);
  void move_to(const Box& box);
  void import_whole_blocks();

  Model model_;
  Motion motion_;
  std::int64_t steps_taken_ = 0;
  double seconds_ = 0;

  DomainSet domains_;
  ListKeeper lists_{domains_};
  Rebuilder rebuilder_{domains_, lists_};
  Stepper stepper_;
};

}  // namespace cetane::detail
