// Forces from outside the system. A new one is one function.
#pragma once

#include "cetane/geometry.hpp"
#include "cetane/system.hpp"

namespace cetane {

/// Acts on every site that is not frozen. `on` is called from many threads, and must depend on its arguments alone.
class ExternalForce {
 public:
  struct Target {
    Vec3 position;  ///< unwrapped
    SiteIndex index;
    int type;
    double mass;
    GroupSet groups = 0;

    SiteKind kind() const { return {type, groups}; }
  };
  struct Effect {
    double energy = 0;
    Vec3 force;
  };

  virtual ~ExternalForce() = default;
  /// A result that is not finite stops the run, and names the site.
  virtual Effect on(const Target& site, const Box& box, double time) const = 0;
};

/// One that is worked out for all sites at once: by an array library, or because it depends on where several are.
/// The domains then meet at every step, and wait for it.
class CollectiveForce : public ExternalForce {
 public:
  /// By site index. Called on the thread that runs the simulation, and must depend on its arguments alone. What it
  /// gives for frozen sites is not used.
  virtual std::vector<Effect> on_all(const System& topology, std::span<const Vec3> positions, const Box& box,
                                     double time) const = 0;
  /// Nothing, since it has no effect on a site by itself.
  Effect on(const Target& /*site*/, const Box& /*box*/, double /*time*/) const final { return {}; }
};

/// A smooth wall across one open axis, shifted to zero energy at its cutoff. `harmonic` is ε (cutoff − d)², and has
/// no σ. `reflect` exerts no force, and has only a position: it mirrors the sites that a step takes past it.
class Wall final : public ExternalForce {
 public:
  enum class Style { lj93, lj1043, lj126, harmonic, reflect };
  static constexpr std::array<std::string_view, 5> style_names{"lj93", "lj1043", "lj126", "harmonic", "reflect"};
  struct Parameters {
    Style style = Style::lj93;
    int axis = 2;
    bool upper = false;  ///< whether the sites lie below the wall
    double position = 0, epsilon = 0, sigma = 0, cutoff = 0;
    std::vector<int> types{};  ///< that feel it; default: all
  };

  explicit Wall(const Parameters& parameters);
  const Parameters& parameters() const { return parameters_; }
  Effect on(const Target& site, const Box& box, double time) const override;

 private:
  /// The unshifted energy and the force away from the wall.
  std::array<double, 2> profile(double distance) const;

  Parameters parameters_;
  double shift_ = 0;
};

/// A repulsive sphere, with force `stiffness` (radius − r)², that moves steadily from `start_time` to `stop_time`.
struct Tip {
  Vec3 centre;
  double radius = 0, stiffness = 0;
  Vec3 velocity{};
  double start_time = 0, stop_time = Bounds::far;
};

class SphericalTip final : public ExternalForce {
 public:
  explicit SphericalTip(const Tip& parameters);

  const Tip& parameters() const { return parameters_; }
  Effect on(const Target& site, const Box& box, double time) const override;

 private:
  Tip parameters_;
};

/// Springs of energy `stiffness` r². Their anchors follow the box when a barostat or a strain changes it.
class Tethers final : public ExternalForce {
 public:
  struct Parameters {
    std::vector<int> types;  ///< none stands for all
    double stiffness = 0;
    /// For every site of the system. In a stage's forces, none stands for where the sites are when that begins.
    std::vector<Vec3> anchors;
    Box box;  ///< that the anchors are given in; a simulation takes its first box
    std::array<bool, 3> axes{true, true, true};
  };

  explicit Tethers(Parameters parameters);

  const Parameters& parameters() const { return parameters_; }
  bool ties(int type) const { return ties(SiteKind{type}); }
  bool ties(SiteKind kind) const { return kind.is_among(parameters_.types); }
  Vec3 anchor(SiteIndex site, const Box& box) const;
  Effect on(const Target& site, const Box& box, double time) const override;

 private:
  Parameters parameters_;
};

}  // namespace cetane
