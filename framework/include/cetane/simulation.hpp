// A system in motion.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cetane/control.hpp"
#include "cetane/engine_report.hpp"
#include "cetane/evaporation.hpp"
#include "cetane/exact_sum.hpp"
#include "cetane/force_field.hpp"
#include "cetane/observer.hpp"

namespace cetane {

enum class Precision {
  mixed,  ///< forces in 32 bits; positions, velocities and sums in 64
  full,   ///< all in 64 bits
};

struct SimulationOptions {
  Precision precision = Precision::mixed;
  std::uint64_t seed = 1;
  EngineSettings engine{};
};

struct Energies {
  double pair = 0;  ///< without the tail, and without pairs of two frozen sites
  double tail = 0, bond = 0, angle = 0, torsion = 0, wall = 0;
  double external = 0;  ///< of the external forces that are not walls
  Tensor virial{};      ///< Σ r f over pair, Coulomb and bonded terms
  double coulomb = 0;   ///< all electrostatic energy, that of frozen sites too
  double improper = 0;

  double potential() const { return pair + tail + bond + angle + torsion + wall + external + coulomb + improper; }
};

/// The temperature and the pressure leave out molecules that have evaporated. The energies count all.
struct Thermo {
  Energies energies;
  double kinetic = 0, temperature = 0, density = 0;
  Tensor pressure_tensor{};
  double pressure = 0;

  double total() const { return energies.potential() + kinetic; }
};

struct Minimisation {
  std::int64_t iterations = 1000;  ///< at most
  /// It ends when the root mean square of the force on mobile sites is below this. Default: kT / cutoff / 100 at room
  /// temperature.
  std::optional<double> force{};
  std::vector<ControlPtr> controls{};          ///< body forces and guides, which hold sites
  std::shared_ptr<const ForceField> forces{};  ///< as in a Stage
  /// Is told of each iteration. If it throws, the simulation can only be destroyed.
  std::function<void(std::int64_t iteration)> progress{};
};

struct MinimisationResult {
  std::int64_t iterations = 0;
  bool converged = false;
  std::int64_t rebuilds = 0;  ///< of the pair lists
};

/// A timestep that resolves the stiffest bond and the hardest pair: 2 fs for alkanes, 0.005 for Lennard-Jones.
double natural_timestep(const System& system, const ForceField& forces);

/// How far a run has come. With the system, it is all that is needed to go on bit for bit.
struct Progress {
  std::int64_t step = 0;
  std::int64_t stage = 0;  ///< counts the calls of `run` and `minimise`
  std::int64_t stage_first_step = 0;
  double stage_first_time = 0;
  double timestep = 0;
  bool stage_begun = false;
  bool observed = false;  ///< whether the observers have seen this step
  std::optional<double> target_temperature{};
  std::vector<std::vector<double>> control_memories{};
  std::map<std::string, std::vector<double>> observer_memories{};
  std::optional<Box> first_box{};            ///< in which the run began, and in which the anchors of tethers are given
  std::vector<std::vector<Vec3>> anchors{};  ///< of each tether that came without any, in the order of their coming
  std::optional<std::array<double, 2>> slab{};  ///< as in `Electrostatics`, once it has been chosen
};

/// How a visitor is shown the sites.
struct Showing {
  /// Each site counts as a molecule. That saves putting together those that the engine has cut into pieces.
  bool by_site = false;
  /// Without the forces of rigid bonds and of the stage, as `Simulation::forces` gives them.
  bool potential_alone = false;
};
inline constexpr Showing each_site{.by_site = true};

class Simulation {
 public:
  /// Throws an InputError if the system or its forces are wrong. With `progress`, the run goes on from there: call
  /// `observe` and `run` as the first time, and what was done is skipped.
  Simulation(System system, ForceField forces, const SimulationOptions& options = {},
             const std::optional<Progress>& progress = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  /// Throws an Instability if the physics goes wrong, after which the simulation can only be destroyed.
  void run(const Stage& stage);
  /// Throws the InputError that `run` would, without running: for a later stage, before hours go into the earlier.
  /// Its `forces` must fit the box that it will meet, and are left to `validate`.
  void check(const Stage& stage);
  void check_minimisation(const Minimisation& settings);
  /// A stage that lowers the potential energy. It takes no step and no time, and leaves the velocities as they were.
  void minimise(const Minimisation& settings = {});
  /// How the last call of that ended; nothing if the run had stopped, or had resumed past it.
  std::optional<MinimisationResult> last_minimisation() const;
  /// Shows the observer every step that is a multiple of `interval`. With interval 0 it is called several times a
  /// second, at whatever step. A checkpoint keeps its state under `name`.
  void observe(std::shared_ptr<Observer> observer, std::int64_t interval, std::string name = "");
  void observe(std::function<void(Simulation&)> look, std::int64_t interval);
  /// Not from within an observer.
  void stop_observing(const Observer& observer);
  /// Makes `run` return once this step is reached, and do nothing after, unless the stop is moved on.
  void stop_at(std::int64_t step);
  /// Once the stop has been moved on: takes up the stage that it cut short, which must be given again.
  void carry_on(const Stage& stage);
  bool stopped() const;
  /// Has the observers with interval 0 called again after the very next step.
  void look_again_soon();
  /// Overrides the temperature of the thermostats, until the stage ends.
  void set_target_temperature(double temperature);
  /// Lets the observers end their work.
  void finish();

  std::int64_t step() const;
  double time() const;
  /// Asking for the observers' memories makes their files durable.
  Progress progress(bool with_observers = true);
  const SimulationOptions& options() const;
  const ForceField& force_field() const;
  const Box& box() const;
  /// The types, sites and terms. Its positions and velocities are not to be read; this call is free.
  const System& topology() const;
  /// The whole system as it is now. The reference holds until the sites next change.
  const System& system();
  /// Frees the lists and all else that the next step can make again, so that `system` adds nothing to the peak memory.
  void trim();

  Energies energies();
  /// Energies, temperature and pressure.
  Thermo thermo();
  Tensor pressure_tensor();
  /// Σ r f over pair and bonded terms and the tail, without the forces of rigid bonds.
  Tensor virial();
  Tensor constraint_virial();
  Evaporation evaporation();
  /// Of what really moves: frozen sites, guided axes, rigid bonds and conserved momenta are taken off.
  /// By default of all types, along all axes. For a part, rigid bonds count as if they pointed everywhere alike;
  /// `freedoms_with_rigid_bonds` knows where they do.
  double degrees_of_freedom(const std::vector<int>& types = {}, std::array<bool, 3> axes = {true, true, true}) const;
  /// Of the present stage. While there is one, all velocities are relative to its flow.
  std::optional<Shear> shear() const;
  /// Whether nothing in the present stage pushes the system as a whole along an axis.
  bool conserves_momentum(int axis) const;
  /// Of the potential, by site index: without those of rigid bonds, and without what a stage adds.
  std::vector<Vec3> forces();
  /// For each external force, its total on the sites.
  std::vector<Vec3> external_totals();

  /// Runs `visitor` on each domain's sites, in parallel. It may change velocities. With `needs`, it can read forces.
  void visit(const std::function<void(const Sites&)>& visitor, std::optional<Needs> needs = {}, Showing showing = {});
  /// The exact totals of what `visitor` adds.
  template <std::size_t N>
  std::array<double, N> sum(const std::function<void(const Sites&, ExactSums<N>&)>& visitor,
                            std::optional<Needs> needs = {}, Showing showing = {}) {
    std::vector<ExactSums<N>> by_thread(threads());
    visit_on_threads(
        [&](const Sites& sites, int thread) {
          ExactSums<N> sums;
          visitor(sites, sums);
          by_thread[thread] += sums;
        },
        needs, showing);
    return detail::total_of(by_thread).value();
  }
  /// A visit to each site, which the engine may put off until the next step begins, where it costs no barrier. Whoever
  /// looks before that finds it done. The visitor is kept until then, so it must hold no reference that ends sooner.
  void visit_soon(std::function<void(const Sites&)> visitor);
  /// The totals of a control's `tally`, as the sites are now.
  std::array<double, 4> tallied(const Control& control, const Clock& clock);
  /// A visit that may change positions too, and leaves them in a new box.
  void displace(const Box& box, const std::function<void(const Sites&)>& visitor, Showing showing = {});

  /// Takes effect at the next step, through ordinary migration.
  void set_engine(const EngineSettings& settings);
  EngineReport report() const;
  void reset_report(bool record_tasks = false);
  /// What the three culling levels make of the present positions.
  CullingCounts count_culling();
  /// The pairs within the longest cutoff that the kernels sum.
  double count_pairs();
  /// The domain that each site was last assigned to.
  std::vector<int> owners();
  const Partition& partition() const;

 private:
  struct State;
  int threads() const;
  void visit_on_threads(const std::function<void(const Sites&, int)>& visitor, std::optional<Needs> needs,
                        Showing showing);

  std::unique_ptr<State> state_;
};

}  // namespace cetane
