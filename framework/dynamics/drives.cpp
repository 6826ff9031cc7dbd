#include "cetane/drives.hpp"

#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"
#include "framework/dynamics/group.hpp"

namespace cetane {
namespace {

class RigidDrive final : public Control {
 public:
  explicit RigidDrive(const Drive& settings) : settings_(settings), group_(settings.types) {
    if (settings.types.empty()) throw InputError("a drive needs the types of the frozen sites that it moves");
    if (!is_finite(settings.velocity) || !(settings.damping_time.value_or(1) > 0))
      throw InputError("a drive needs a finite velocity and a positive damping time");
  }

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    const System& system = simulation.topology();
    group_.require_known(system, "the drive");
    for (const int type : settings_.types) {
      if (!system.types[type].frozen)
        throw InputError(
            fmt::format("the drive names type {}, which is not frozen; only frozen sites can be driven", type + 1));
    }
    if (std::none_of(system.sites.begin(), system.sites.end(), [&](const Site& site) { return group_.has(site.type); }))
      throw InputError("the drive's types have no sites");
    if (settings_.load && settings_.velocity[system.box.dimensions - 1] != 0)
      throw InputError("a drive has either a load or a velocity along the last axis; give one");
    if (system.box.dimensions == 2 && settings_.velocity.z != 0) throw InputError("a plane has no velocity along z");
    return {.interval = settings_.load ? interval : INT64_MAX / 2,
            .needs = {.frozen_forces = settings_.load.has_value()},
            .moves_frozen = true};
  }

  /// The memory holds the speed under load, and which way the load presses.
  void begin(Simulation& simulation, const Clock& clock, std::vector<double>& memory) const override {
    const auto [own, own_height, mobile, mobile_height] =
        simulation.sum<4>([&](const Sites& sites, ExactSums<4>& sums) {
          for (std::size_t i = 0; i < sites.size; ++i) {
            const double height = sites.position(i)[clock.dimensions - 1];
            if (group_.has(sites.traits(i).type)) sums.add({1, height, 0, 0});
            if (!sites.traits(i).frozen) sums.add({0, 0, 1, height});
          }
        });
    memory = {0, own_height * mobile > mobile_height * own ? -1.0 : 1.0};
    set_velocity(simulation, settings_.velocity);
  }

  void act(Simulation& simulation, const Clock& clock, std::vector<double>& memory) const override {
    const int axis = clock.dimensions - 1;
    const auto [force, mass] = simulation.sum<2>(
        [&](const Sites& sites, ExactSums<2>& sums) {
          for (std::size_t i = 0; i < sites.size; ++i) {
            if (group_.has(sites.traits(i).type)) sums.add({sites.force(i)[axis], sites.traits(i).mass});
          }
        },
        Needs{.frozen_forces = true});
    const double area = simulation.box().volume() / simulation.box().edges()[axis];
    const double load = memory[1] * settings_.load.value_or(0) / clock.units.to_pressure * area;
    const double elapsed = interval * clock.timestep;
    memory[0] = memory[0] * maths::exp(-elapsed / settings_.damping_time.value_or(500 * clock.timestep)) +
                elapsed * (force + load) / (mass * clock.units.kinetic_to_energy);
    Vec3 velocity = settings_.velocity;
    velocity[axis] = memory[0];
    set_velocity(simulation, velocity);
  }

 private:
  static constexpr std::int64_t interval = 4;

  void set_velocity(Simulation& simulation, Vec3 velocity) const {
    simulation.visit([&](const Sites& sites) {
      for (std::size_t i = 0; i < sites.size; ++i) {
        if (group_.has(sites.traits(i).type)) sites.set_velocity(i, velocity);
      }
    });
  }

  Drive settings_;
  detail::Group group_;
};

class BodyForce final : public Control {
 public:
  BodyForce(Vec3 force, std::vector<int> types) : force_(force), group_(std::move(types)) {}

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    group_.require_mobile_sites(simulation.topology(), "the body force");
    if (!is_finite(force_) || (simulation.box().dimensions == 2 && force_.z != 0))
      throw InputError("a body force must be finite, and a plane has none along z");
    return {.local = true, .changes_momentum = {force_.x != 0, force_.y != 0, force_.z != 0}};
  }

  void act_on(const Sites& sites, const Clock& clock) const override {
    const Vec3 impulse = clock.timestep / clock.units.kinetic_to_energy * force_;
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (group_.moves(sites.traits(i))) sites.set_velocity(i, sites.velocity(i) + impulse / sites.traits(i).mass);
    }
  }

 private:
  Vec3 force_;
  detail::Group group_;
};

class DampingStadium final : public Control {
 public:
  explicit DampingStadium(const Stadium& settings) : settings_(settings) {
    if (!(settings.half_width > 0 && settings.half_height > 0 && settings.damping >= 0 && settings.ramp > 0)) {
      throw InputError("a stadium needs positive half axes, damping and ramp");
    }
  }

  Traits traits(Simulation& /*simulation*/, double /*timestep*/) const override {
    return {.local = true, .changes_momentum = {true, true, true}};
  }

  void act_on(const Sites& sites, const Clock& clock) const override {
    for (std::size_t i = 0; i < sites.size; ++i) {
      const Vec3 offset = clock.box->nearest_image(sites.position(i) - Vec3{settings_.centre_x, settings_.centre_y, 0});
      const double size2 = norm2({offset.x / settings_.half_width, offset.y / settings_.half_height, 0});
      if (size2 <= 1 || sites.traits(i).frozen) continue;
      const double rate = settings_.damping * std::min((std::sqrt(size2) - 1) / settings_.ramp, 1.0);
      sites.set_velocity(i, maths::exp(-rate * clock.timestep) * sites.velocity(i));
    }
  }

 private:
  Stadium settings_;
};

class SphericalTip final : public ExternalForce {
 public:
  explicit SphericalTip(const Tip& settings) : tip_(settings) {
    if (!(settings.radius > 0 && settings.stiffness > 0 && settings.stop_time >= settings.start_time)) {
      throw InputError("a tip needs a positive radius and stiffness, and must start before it stops");
    }
  }

  Effect on(const Target& site, const Box& box, double time) const override {
    const Vec3 centre =
        tip_.centre + (std::clamp(time, tip_.start_time, tip_.stop_time) - tip_.start_time) * tip_.velocity;
    const Vec3 outwards = box.nearest_image(site.position - centre);
    if (norm2(outwards) >= tip_.radius * tip_.radius) return {};
    const double distance = norm(outwards);
    const double push = tip_.stiffness * (tip_.radius - distance) * (tip_.radius - distance);
    return {push * (tip_.radius - distance) / 3, distance > 0 ? push / distance * outwards : Vec3{}};
  }

 private:
  Tip tip_;
};

class Tethers final : public ExternalForce {
 public:
  Tethers(const System& system, const std::vector<int>& types, double stiffness)
      : group_(types), stiffness_(stiffness) {
    group_.require_mobile_sites(system, "the tether");
    if (!(stiffness > 0)) throw InputError("a tether needs a positive stiffness");
    anchors_ = system.positions;
  }

  Effect on(const Target& site, const Box& box, double /*time*/) const override {
    if (!group_.has(site.type) || site.index >= anchors_.size()) return {};
    const Vec3 stretch = box.nearest_image(site.position - anchors_[site.index]);
    return {stiffness_ * norm2(stretch), -2 * stiffness_ * stretch};
  }

 private:
  detail::Group group_;
  double stiffness_;
  std::vector<Vec3> anchors_;
};

}  // namespace

ControlPtr drive(const Drive& settings) { return std::make_shared<RigidDrive>(settings); }
ControlPtr body_force(Vec3 force, std::vector<int> types) {
  return std::make_shared<BodyForce>(force, std::move(types));
}
ControlPtr stadium(const Stadium& settings) { return std::make_shared<DampingStadium>(settings); }
std::shared_ptr<const ExternalForce> tip(const Tip& settings) { return std::make_shared<SphericalTip>(settings); }
std::shared_ptr<const ExternalForce> tethers(const System& system, const std::vector<int>& types, double stiffness) {
  return std::make_shared<Tethers>(system, types, stiffness);
}

}  // namespace cetane
