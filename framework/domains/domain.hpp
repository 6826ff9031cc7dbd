// One domain: the molecules that it owns, and the tasks that it runs on them.
//
// A rebuild is `emigrate`, `settle` and `plan_imports`, each on all domains before the next.
// A step is `forces` and `advance`; each needs the other to be done in this domain and in its neighbours.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "framework/domains/molecule_forces.hpp"
#include "framework/domains/rigid_bonds.hpp"
#include "framework/dynamics/motion.hpp"
#include "framework/search/pair_search.hpp"

namespace cetane::detail {

/// What all domains share, and none changes.
struct Surroundings {
  const Model& model;
  const Method& method;
  const Motion& motion;
  const std::vector<const Exports*>& exports;
};

struct StepPlan {
  std::int64_t step = 0;  ///< of the present positions
  Needs needs{};
  bool collects = true;   ///< the forces are new, and the neighbours' shares are still to be added
  bool finishes = true;   ///< gives this step its second half kick
  bool continues = true;  ///< gives the next step its first half kick and its drift
};

/// The forces that a visitor can read.
enum class ForcesShown {
  none,
  potential,  ///< of pairs, bonded terms and external forces
  all,        ///< with those of the stage and of rigid bonds
};

/// A site that has moved far since the last rebuild.
struct Mover {
  Vec3 position, displacement;
};

class alignas(vector_bytes) Domain {
 public:
  using Visitor = std::function<void(const Sites&, int thread)>;

  Domain(int number, const Surroundings& surroundings) : number_(number), around_(surroundings) {}

  int number() const { return number_; }
  SiteStore& sites() { return sites_; }
  const Exports& exports() const { return exports_; }
  const Halo& halo() const { return halo_; }
  std::size_t molecules() const { return arrangement_.molecules; }

  void emigrate(const Partition& partition, int domains);
  void settle(std::span<const Emigrants* const> arrivals, Workspace& workspace);
  void plan_imports(Workspace& workspace);
  /// Tells it which of the domains' imports are of its blocks.
  void clear_readers() { readers_.clear(); }
  void add_reader(const Exports& reader, const Import& import) { readers_.push_back({&reader, &import}); }
  /// Frees all but the sites' state. A rebuild must follow.
  void shed();

  /// Bonded forces and the pairs among its own blocks. Under `Sync::fork` it comes before `forces`.
  void local_forces(const StepPlan& plan, Workspace& workspace);
  void forces(const StepPlan& plan, Workspace& workspace);
  void advance(const StepPlan& plan, Workspace& workspace);
  /// After someone else has moved the sites.
  void publish_positions();

  /// Gives rigid bonds their lengths, and takes the velocities along them away.
  void constrain(Workspace& workspace);
  /// Of the forces that rigid bonds exert at this whole step.
  void add_constraint_virial(std::int64_t step, ExactSums<6>& virial, Workspace& workspace);

  /// Keeps the state, to come back to if a stretch of steps must be run again.
  void save();
  void restore();

  void visit(const Visitor& visitor, ForcesShown forces, std::int64_t step, Workspace& workspace);
  void list_movers(double farther_than, std::vector<Mover>& movers) const;
  void count_culling(CullingCounts& counts, Workspace& workspace) const;
  double count_pairs(Workspace& workspace) const { return detail::count_pairs(neighbourhood(Part::all), workspace); }
  CullingChoice culling() const { return searches_[0] ? searches_[0]->culling() : CullingChoice{}; }

  // What its last tasks found.
  double moved = 0;  ///< the farthest that a site lies from where it was at the last rebuild
  double speed = 0;  ///< of the fastest site
  PairTally pair_tally{};
  ExactSums<6> bonded_virial;
  std::optional<Fault> fault;

  PhaseTimes time;
  std::int64_t wide_sums = 0;

 private:
  struct Reader {
    const Exports* exports;
    const Import* import;
  };

  Neighbourhood neighbourhood(Part part) const {
    return {around_.model, around_.method, halo_, exports_.slots, sites_.roles.data(), part};
  }
  bool moves(const Chunk& chunk) const { return !chunk.frozen || around_.motion.moves_frozen; }
  void publish(const Chunk& chunk);

  void clear_forces(std::size_t first_slot, std::size_t end_slot);
  void import_positions();
  void sum_pairs(Part part, const StepPlan& plan, Workspace& workspace);
  void sum_pairs_wide(const StepPlan& plan, Workspace& workspace);
  PairJob pair_job(Part part, const StepPlan& plan, Workspace& workspace);

  void collect_forces(const StepPlan& plan);
  /// The chunk's sites with the forces of the potential, which live in the workspace.
  Sites with_forces(const Chunk& chunk, std::int64_t step, Workspace& workspace);
  void add_stage_forces(const Sites& sites, std::int64_t step) const;
  /// Shows each rigid bond's sites, its link from the first to the second, and its force on the first.
  using TensionReader = std::function<void(std::size_t, std::size_t, Vec3 link, Vec3 force)>;
  void find_tensions(const Chunk& chunk, const Sites& sites, std::int64_t step, const TensionReader& read,
                     Workspace& workspace);
  const double* inverse_masses(const Chunk& chunk) const {
    return inverse_masses_.data() + (one_mass_ ? 0 : chunk.first_site);
  }
  /// Corrects `field` along the rigid bonds as they lie in `reference`.
  void hold(const Chunk& chunk, ConstraintJob job, Workspace& workspace, const RigidBonds::PushReader& read_push = {});
  void hold_velocities(const Chunk& chunk, Workspace& workspace);
  Axes<const double> copy_positions(const Chunk& chunk, Workspace& workspace) const;
  void push(const Chunk& chunk, const StepPlan& plan, Workspace& workspace);

  int number_;
  Surroundings around_;
  SiteStore sites_;
  Column<double> inverse_masses_;
  bool one_mass_ = false;  ///< if so, one chunk's worth of inverse masses serves all
  std::vector<std::uint32_t> leavers_;
  Arrangement arrangement_;
  Exports exports_;
  Columns<std::int32_t> at_rebuild_;  ///< the own slots' positions

  Halo halo_;
  std::vector<Reader> readers_;
  std::array<std::unique_ptr<PairSearch>, 2> searches_;  ///< the second takes the remote pairs when tasks fork
  Method searches_method_;
  bool newly_rebuilt_ = true;
  bool sums_held_ = true;
  BondedForces bonded_;
  RigidBonds rigid_;
  std::vector<Spill> spills_;  ///< on its own slots, from all domains

  Columns<double> saved_positions_, saved_velocities_;
};

}  // namespace cetane::detail
