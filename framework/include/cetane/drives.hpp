// Ways to push a system out of equilibrium.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cetane/control.hpp"
#include "cetane/external_force.hpp"

namespace cetane {

/// Moves frozen sites as one rigid body, for shear and squeeze-out.
struct Drive {
  std::vector<int> types;
  Vec3 velocity{};
  /// A pressure on the body along the last axis, towards the mobile sites. The body then finds its own height.
  std::optional<double> load{};
  std::optional<double> damping_time{};  ///< of the motion under load; default: 500 steps
};
ControlPtr drive(const Drive& settings);

/// The same force on each mobile site of the types; by default of all.
ControlPtr body_force(Vec3 force, std::vector<int> types = {});
struct BodyForce {
  Vec3 force;
  std::vector<int> types{};
};

/// A uniform electric field, in V/Å or in reduced units, on the charges of the mobile sites of the types.
struct ElectricField {
  Vec3 field;
  std::vector<int> types{};
};
ControlPtr electric_field(const ElectricField& settings);

/// Holds or moves mobile sites for one stage. Along the axes they feel nothing but what is given here.
struct Guide {
  std::vector<int> types;
  std::array<bool, 3> axes{true, true, true};
  std::optional<Vec3> velocity{};  ///< with which they begin; default: each keeps its own
  Vec3 force{};                    ///< on each
  bool as_one = false;             ///< whether each also feels the mean of the potential's forces on them all
  /// With a period, they swing by amplitude × sin(2π t / period) on top of `velocity`, from the stage's start.
  Vec3 amplitude{};
  std::optional<double> period{};
  std::optional<double> damping_time{};  ///< in which friction takes their velocity down to 1 / e
};
ControlPtr guide(const Guide& settings);

/// Stadler's damping stadium: friction that begins at an ellipse in x and y and rises outwards, and swallows waves.
struct Stadium {
  double centre_x = 0, centre_y = 0;
  double half_width = 0, half_height = 0;
  double damping = 0;  ///< the full rate, per unit time
  double ramp = 0.3;   ///< how far beyond the ellipse the rate is full, as a share of the ellipse's size
};
ControlPtr stadium(const Stadium& settings);

std::shared_ptr<const ExternalForce> tip(const Tip& settings);

/// Springs, of energy `stiffness` r², that tie the sites of the types to where they are now.
std::shared_ptr<const ExternalForce> tethers(const System& system, const std::vector<int>& types, double stiffness);
std::shared_ptr<const ExternalForce> tethers(const System& system, const std::vector<int>& types, double stiffness,
                                             std::array<bool, 3> axes);

}  // namespace cetane
