// One `run` or `minimize`: what its fixes ask for, and what is kept of that until all runs are known.
#pragma once

#include <functional>

#include "apps/cetane/import/lammps/styles.hpp"

namespace cetane::app::lammps {

/// Some sites, and a name for them. Each set is kept once, so equal sets have equal pointers.
using Selection = const std::pair<const SiteSet, std::string>*;

/// A control whose `types` are still to be filled in.
template <class Settings>
struct On {
  Settings settings;
  Selection sites = nullptr;
  Origin origin;
};

/// How a site moves along one axis.
struct Motion {
  bool is_guided = false;            ///< if not, it feels the potential
  double force = 0;                  ///< besides that, or in its place
  std::optional<double> velocity{};  ///< of a guided site; none if it keeps one that is its own
  Selection body = nullptr;          ///< whose mean force it feels
  double amplitude = 0, period = 0;
  double damping = 0;  ///< the rate at which friction slows a guided site

  /// Whether a frozen site could do the same.
  bool is_steady() const { return is_guided && velocity && force == 0 && body == nullptr && amplitude == 0; }
  friend bool operator==(const Motion&, const Motion&) = default;
};

/// Sites that all move alike.
struct Cell {
  Selection sites = nullptr;
  std::array<Motion, 3> motions{};
  bool is_integrated = false;
};

/// A wall, a tip or a tether.
struct External {
  Origin origin;
  Selection sites = nullptr;
  Axes axes{true, true, true};   ///< along which it pushes
  std::vector<double> identity;  ///< equal for as long as the force goes on unchanged
  /// `anchors` is the system if the force acts from the first stage on, and else null.
  std::function<std::shared_ptr<const ExternalForce>(std::vector<int> types, const System* anchors)> make;
  bool takes_types = true;
};

struct Exclusion {
  enum class Kind { all_pairs, within_molecules, between_molecules };
  Origin origin;
  Selection first = nullptr, second = nullptr;
  Kind kind = Kind::all_pairs;
};

/// A flag for each bond, and for each angle.
struct RigidTerms {
  SiteSet bonds, angles;
  friend bool operator==(const RigidTerms&, const RigidTerms&) = default;
};

struct Run {
  Remark origin;
  ExportedStage stage;  ///< with all that needs no types
  std::vector<Cell> cells;
  std::vector<On<Thermostat>> thermostats;
  std::vector<On<NewVelocities>> velocities;
  std::vector<On<DriftRemoval>> drift_removals;
  std::vector<On<SpeedLimit>> limits;
  std::vector<On<ElectricField>> fields;

  std::shared_ptr<const PairModel> pairs;
  std::shared_ptr<const BondedModel> bonded;
  RigidTerms rigid;  ///< with no flags if none is
  Origin rigid_origin;
  std::vector<External> externals;
  std::vector<Exclusion> exclusions;

  Selection scaled = nullptr;  ///< what a barostat carries along with the box
  Origin barostat_origin;
  bool is_stage = true;  ///< if not, it only stands in for the run that a script lacks
  bool is_whole = true;  ///< whether nothing of it has been refused

  bool is_minimisation() const { return !stage.timestep; }
  bool has_integrator() const { return std::ranges::any_of(cells, &Cell::is_integrated); }
};

/// A fix that moves sites.
struct Integrator {
  Origin origin;
  Selection sites = nullptr;
  std::array<std::optional<Motion>, 3> paths{};  ///< where it sets the motion itself
  bool feels_forces = true;
};

/// A fix that changes the forces once the potential's are known.
struct ForceChange {
  enum class Kind {
    add,
    set,
    average,   ///< and then add
    external,  ///< adds that of `Run::externals[index]`
    field,     ///< adds one in proportion to the charge
    friction,  ///< adds that of `Run::thermostats[index]`
  };
  Origin origin;
  Selection sites = nullptr;
  Kind kind = Kind::add;
  std::array<std::optional<double>, 3> values{};  ///< none along the axes that it leaves alone
  std::size_t index = 0;
};

/// What a thermostat needs to be told once the motions are known.
struct Bath {
  std::size_t index = 0;         ///< in `Run::thermostats`
  Selection measured = nullptr;  ///< whose temperature it scales by; none for friction
  Axes flows{};                  ///< along which LAMMPS takes the sites' flow off first
};

/// The fixes in force fill this in, in their order.
struct Plan {
  Run run;
  std::vector<Integrator> integrators;
  std::vector<ForceChange> changes;
  std::vector<Bath> baths;
  std::vector<Adaptation> adaptations;
  std::vector<Origin> recentrings;
  std::optional<Origin> strain;
};

/// Sets `plan.run.cells`.
void find_motions(Script& script, Plan& plan);
/// Deals with the limits, reflecting walls and tethers that would act in another way on sites that move so.
void settle_restraints(Script& script, Plan& plan);
/// Fits the thermostats to those motions.
void settle_baths(Script& script, Plan& plan);
/// Notes in `script.atoms` what a run leaves unknown, and gives sites that were stopped their velocities back.
void follow_motions(Script& script, Plan& plan);

}  // namespace cetane::app::lammps
