// Takes the steps, and rebuilds when the lists expire.
//
// Between calls the sites are at a whole step. Within `advance` positions are at `step()` and velocities half a step
// behind, and no force is held: so a rebuild there has nothing but sites to move.
#pragma once

#include "framework/engine/lead_chooser.hpp"
#include "framework/engine/rebuilder.hpp"

namespace cetane::detail {

class Stepper {
 public:
  Stepper(Model& model, DomainSet& domains, ListKeeper& lists, Rebuilder& rebuilder, std::int64_t step)
      : model_(model), domains_(domains), lists_(lists), rebuilder_(rebuilder), step_(step) {}

  std::int64_t step() const { return step_; }

  void advance(std::int64_t steps, Needs at_end);
  /// Makes sure that the forces at the present positions are held.
  void evaluate(Needs needs);
  void forget_forces() { held_forces_.reset(); }

  /// The visit is made as the next step begins, or else by `catch_up`.
  void put_off(Domain::Visitor visitor);
  /// Before anyone reads the velocities, or changes the sites.
  void catch_up();
  /// The totals for each of the stage's controls; none if the sites may have changed since the last step.
  const std::vector<Control::Tally>& tallies() const { return tallies_; }

  std::int64_t replays = 0;

 private:
  /// Steps that the scheduler takes in one go.
  struct Leg {
    using Plans = std::function<StepPlan(std::int64_t step)>;

    bool departs;  ///< whether it begins at a whole step, with the first half kick and the drift
    int steps;     ///< evaluations of the forces
    Plans plan_of;
  };

  void take_leg(bool departs, std::int64_t steps_left, const Leg::Plans& plan_of);
  bool rebuild_if_due(std::int64_t steps_left, bool in_motion);
  int forecast(bool departs, std::int64_t steps_left) const;
  double fastest_speed() const;
  void depart(Domain& domain, Workspace& workspace);
  /// `may_go_on` is asked after each task of the integrator, with the count of evaluations so far.
  bool run(const Leg& leg, Sync sync, const std::function<void(Domain&)>& before_forces,
           const std::function<bool(Domain&, int evaluations)>& may_go_on);
  /// Under shear all domains must be at one step, as they share the box. So they must for a collective force.
  bool keeps_lockstep() const {
    return rebuilder_.configuration().sync == Sync::barrier || step_ < lockstep_until_ || domains_.motion.shear ||
           model_.has_collective_force();
  }
  void find_collective_forces();
  void run_in_lockstep(const Leg& leg);
  bool run_ahead(const Leg& leg);

  Model& model_;  ///< whose box and collective forces change between two legs
  DomainSet& domains_;
  ListKeeper& lists_;
  Rebuilder& rebuilder_;
  std::int64_t step_;
  std::optional<Needs> held_forces_;
  std::vector<Domain::Visitor> visits_put_off_;
  std::vector<Control::Tally> tallies_;
  bool tuner_wants_rebuild_ = false;  ///< within a leg, where it is timed
  std::int64_t rebuilt_at_ = 0;
  std::int64_t lockstep_until_ = 0;  ///< after a forecast that failed
  LeadChooser leads_;
};

}  // namespace cetane::detail
