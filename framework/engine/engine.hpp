// Runs the domains: rebuilds when their lists expire, and steps them in between.
//
// Between calls the sites are at a whole step. Within `advance`, between stretches of steps, positions are at `step_`
// and velocities half a step behind, and no force is held: so a rebuild there has nothing but sites to move.
#pragma once

#include "framework/engine/explanation.hpp"
#include "framework/engine/linking.hpp"
#include "framework/engine/tuner.hpp"
#include "framework/scheduling/workers.hpp"

namespace cetane::detail {

struct PairSums {
  double energy = 0;
  Tensor virial{};  ///< of pair and bonded terms
};

class Engine {
 public:
  /// Takes the positions and velocities out of `system`, whose sites must outlive the engine.
  Engine(System& system, ForceField forces, bool full_precision, const EngineSettings& settings, std::int64_t step);

  const Model& model() const { return *model_; }
  std::int64_t step() const { return step_; }
  int threads() const { return workers_->threads(); }
  const Motion& motion() const { return motion_; }
  void set_motion(Motion motion) {
    // Frozen sites that stand still are not watched, so the lists must begin anew from where a drive has left them.
    must_rebuild_ = must_rebuild_ || (motion_.moves_frozen && !motion.moves_frozen);
    motion_ = std::move(motion);
    tuner_->expect(motion_.steps);
  }
  /// Takes effect at the next step, through ordinary migration.
  void configure(const EngineSettings& settings);
  /// Decides which mend an Instability offers.
  void set_occasion(Occasion occasion) { occasion_ = occasion; }

  /// Throws an Instability if the physics goes wrong; the engine is then of no more use.
  void advance(std::int64_t steps, Needs at_end);
  /// Makes sure that the forces at the present positions are held.
  void evaluate(Needs needs);
  PairSums pair_sums();
  Tensor constraint_virial();
  MoleculeEnergies molecule_energies();

  void visit(const Domain::Visitor& visitor, ForcesShown forces = ForcesShown::none);
  /// A visit that may change positions.
  void displace(const Box& box, const Domain::Visitor& visitor);
  /// Puts rigid bonds right after the sites have been placed by other means.
  void constrain();
  void gather(System& system);
  void trim();

  EngineReport report() const;
  void reset_report(bool record_tasks);
  CullingCounts count_culling();
  double count_pairs();
  const Partition& partition() const { return balancer_.partition(); }
  std::vector<int> owners();

 private:
  void distribute(const System& system, const Molecules& molecules, std::span<const std::uint32_t> first_roles);
  void add_domains(std::size_t count);
  void rebuild();
  bool lists_hold();

  int safe_stretch(std::int64_t last) const;
  void step_in_lockstep(const StepPlan& plan);
  void run_stretch(int steps, std::int64_t last, Needs at_end);

  template <class Body>
  void run_task(TaskRecord::Kind kind, std::size_t domain, std::int64_t step, Workspace& workspace, Body body);
  template <class Body>
  void on_all_domains(TaskRecord::Kind kind, Body body);
  double largest(double Domain::*quantity) const;
  void raise_faults(std::int64_t step) const;

  const std::vector<Site>& labels_;
  std::unique_ptr<Model> model_;
  Motion motion_;
  std::unique_ptr<Tuner> tuner_;
  Configuration configuration_;
  std::unique_ptr<Workers> workers_;
  Balancer balancer_;
  Domains domains_;
  std::vector<const Exports*> exports_;
  NeighbourGraph graph_;

  Occasion occasion_ = Occasion::placing;
  std::int64_t step_;
  std::int64_t lockstep_until_ = 0;
  double most_checked_ = 1;  ///< the displacement, over the skin, up to which comparing the movers is worth a try
  bool arranged_ = false;    ///< whether the domains' sites are in blocks, even if stale ones
  bool must_rebuild_ = true, must_divide_ = false;
  std::optional<Needs> forces_held_;

  EngineReport totals_;  ///< the parts that no domain keeps
  std::vector<PhaseTimes> time_before_;
  bool records_tasks_ = false;
  std::int64_t round_ = 0;
  std::vector<std::vector<TaskRecord>> records_;  ///< by thread
};

}  // namespace cetane::detail
