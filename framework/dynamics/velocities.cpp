#include "cetane/velocities.hpp"

#include "cetane/random.hpp"
#include "framework/dynamics/chosen.hpp"
#include "framework/dynamics/rigid_parts.hpp"

namespace cetane {
namespace {

/// The heat of the chosen sites along some axes. What a guide moves is no part of it.
class ThermalMotion {
 public:
  ThermalMotion(Simulation& simulation, const detail::Chosen& chosen, std::array<bool, 3> axes)
      : simulation_(simulation), chosen_(chosen), along_(detail::ones_along(axes, simulation.box().dimensions)) {}

  double kinetic_energy() const {
    return simulation_.topology().units.kinetic_to_energy / 2 * sum<1>([&](const Sites& sites, std::size_t i) {
             return std::array{sites.traits(i).mass * norm2(times(along_, sites.thermal_velocity(i)))};
           })[0];
  }

  /// Fails if nothing moves.
  bool scale_to(double energy) const {
    const double present = kinetic_energy();
    if (present == 0) return energy == 0;
    const double growth = std::sqrt(energy / present) - 1;
    add([&](const Sites& sites, std::size_t i) { return growth * sites.velocity(i); });
    return true;
  }

  void draw(const Clock& clock) const {
    add([&](const Sites& sites, std::size_t i) {
      return Random(clock.seed, clock.step, sites.index(i)).normals() / std::sqrt(sites.traits(i).mass) -
             sites.velocity(i);
    });
  }

  std::size_t count() const {
    return static_cast<std::size_t>(sum<1>([](const Sites&, std::size_t) { return std::array{1.0}; })[0]);
  }

  void stop_drift() const {
    const std::array<double, 6> totals = sum<6>([](const Sites& sites, std::size_t i) {
      const double mass = sites.traits(i).mass;
      const Vec3 momentum = mass * sites.thermal_velocity(i);
      const Vec3 masses = sites.traits(i).unguided({mass, mass, mass});
      return std::array{momentum.x, momentum.y, momentum.z, masses.x, masses.y, masses.z};
    });
    Vec3 drift;
    for (int axis = 0; axis < 3; ++axis) drift[axis] = totals[3 + axis] > 0 ? totals[axis] / totals[3 + axis] : 0;
    add([&](const Sites& /*sites*/, std::size_t /*i*/) { return -drift; });
  }

  void stop_rotation() const {
    const auto [x, y, z, mass] = sum<4>([](const Sites& sites, std::size_t i) {
      const Vec3 moment = sites.traits(i).mass * sites.position(i);
      return std::array{moment.x, moment.y, moment.z, sites.traits(i).mass};
    });
    const Vec3 centre = Vec3{x, y, z} / mass;
    const auto [lx, ly, lz] = sum<3>([&](const Sites& sites, std::size_t i) {
      const Vec3 turning = sites.traits(i).mass * cross(sites.position(i) - centre, sites.thermal_velocity(i));
      return std::array{turning.x, turning.y, turning.z};
    });
    const Tensor spread = sum<6>([&](const Sites& sites, std::size_t i) {
      return outer(sites.traits(i).mass * (sites.position(i) - centre), sites.position(i) - centre);
    });
    // The small excess keeps the inertia of a straight molecule from being singular.
    const double size = trace(spread) * (1 + 1e-12);
    if (size == 0) return;
    const std::array<Vec3, 3> inertia{Vec3{size - spread[0], -spread[3], -spread[4]},
                                      Vec3{-spread[3], size - spread[1], -spread[5]},
                                      Vec3{-spread[4], -spread[5], size - spread[2]}};
    const Vec3 rate =
        (lx * cross(inertia[1], inertia[2]) + ly * cross(inertia[2], inertia[0]) + lz * cross(inertia[0], inertia[1])) /
        dot(inertia[0], cross(inertia[1], inertia[2]));
    add([&](const Sites& sites, std::size_t i) { return cross(sites.position(i) - centre, rate); });
  }

 private:
  template <std::size_t N, class Of>
  std::array<double, N> sum(Of of) const {
    return simulation_.sum<N>(
        [&](const Sites& sites, ExactSums<N>& sums) {
          chosen_.for_each_mobile(sites, [&](std::size_t i) { sums.add(of(sites, i)); });
        },
        {}, each_site);
  }

  template <class Change>
  void add(Change change) const {
    simulation_.visit(
        [&](const Sites& sites) {
          chosen_.for_each_mobile(sites, [&](std::size_t i) {
            sites.set_velocity(i, sites.velocity(i) + sites.traits(i).unguided(times(along_, change(sites, i))));
          });
        },
        {}, each_site);
  }

  Simulation& simulation_;
  const detail::Chosen& chosen_;
  Vec3 along_;
};

/// Takes away any velocity along a rigid bond.
void respect_rigid_bonds(Simulation& simulation) {
  if (simulation.force_field().has_constraints())
    simulation.displace(
        simulation.box(), [](const Sites&) {}, each_site);
}

class VelocityChange final : public Control {
 public:
  explicit VelocityChange(const NewVelocities& settings) : settings_(settings), chosen_(settings.types) {
    if (!is_finite(settings.velocity) || !(settings.temperature >= 0 && std::isfinite(settings.temperature)))
      throw InputError("new velocities must be finite, and their temperature must not be negative");
    if (times(detail::ones_along(settings.axes, 3), settings.velocity) != settings.velocity)
      throw InputError("a new velocity must be 0 off its `axes`");
  }

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    chosen_.require_mobile_sites(simulation.topology(), "the change of velocities");
    if (simulation.box().dimensions == 2 && settings_.velocity.z != 0)
      throw InputError("a plane has no velocity along z");
    return {.interval = detail::never};
  }

  void begin(Simulation& simulation, const Clock& clock, std::vector<double>& /*memory*/) const override {
    using Way = NewVelocities::Way;
    if (settings_.way == Way::set || settings_.way == Way::add) {
      const Vec3 lost = settings_.way == Way::set ? detail::ones_along(settings_.axes, 3) : Vec3{};
      const auto change = [&](const Sites& sites) {
        chosen_.for_each_mobile(sites, [&](std::size_t i) {
          sites.set_velocity(i, sites.velocity(i) - times(lost, sites.velocity(i)) + settings_.velocity);
        });
      };
      simulation.visit(change, {}, each_site);
      return respect_rigid_bonds(simulation);
    }
    const ThermalMotion motion(simulation, chosen_, settings_.axes);
    if (settings_.way == Way::draw) {
      motion.draw(clock);
      if (motion.count() > 1) motion.stop_drift();
      respect_rigid_bonds(simulation);
    }
    const double freedoms = detail::present_freedoms(simulation, settings_.types, settings_.axes);
    if (!motion.scale_to(freedoms * clock.units.boltzmann * settings_.temperature / 2))
      throw InputError("velocities that are all zero cannot be scaled to a temperature; draw them instead");
  }

 private:
  NewVelocities settings_;
  detail::Chosen chosen_;
};

class DriftStopper final : public Control {
 public:
  explicit DriftStopper(const DriftRemoval& settings) : settings_(settings), chosen_(settings.types) {
    if (settings.every < 0) throw InputError("the steps between removals of drift must not be negative");
  }

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    chosen_.require_mobile_sites(simulation.topology(), "the removal of drift");
    if (settings_.every == 0) return {.interval = detail::never};
    // Stopping a part of the system changes the momentum of the whole.
    return {.interval = settings_.every,
            .changes_momentum = chosen_.is_everything() ? std::array<bool, 3>{} : settings_.axes};
  }

  void begin(Simulation& simulation, const Clock& clock, std::vector<double>& memory) const override {
    if (settings_.every == 0) act(simulation, clock, memory);
  }

  void act(Simulation& simulation, const Clock& /*clock*/, std::vector<double>& /*memory*/) const override {
    const ThermalMotion all_axes(simulation, chosen_, {true, true, true});
    const double energy = settings_.keeps_energy ? all_axes.kinetic_energy() : 0;
    ThermalMotion(simulation, chosen_, settings_.axes).stop_drift();
    if (settings_.rotation) all_axes.stop_rotation();
    if (settings_.keeps_energy) all_axes.scale_to(energy);
  }

 private:
  DriftRemoval settings_;
  detail::Chosen chosen_;
};

/// It acts after both half kicks.
class SpeedLimiter final : public Control {
 public:
  explicit SpeedLimiter(const SpeedLimit& settings) : distance_(settings.distance), chosen_(settings.types) {
    if (!(distance_ > 0)) throw InputError("a limit needs a positive distance");
  }

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    chosen_.require_mobile_sites(simulation.topology(), "the limit");
    chosen_.require_no_rigid_bonds(simulation, "a limit",
                                   "minimise instead, or make the bonds flexible for this stage");
    return {.local = true, .changes_momentum = {true, true, true}, .shapes_drift = true};
  }

  bool goes_by_site() const override { return true; }

  void act_on(const Sites& sites, const Clock& clock) const override { before_drift(sites, clock); }

  void before_drift(const Sites& sites, const Clock& clock) const override {
    const double fastest = distance_ / clock.timestep;
    chosen_.for_each_mobile(sites, [&](std::size_t i) {
      const Vec3 own = sites.thermal_velocity(i);
      if (norm2(own) > fastest * fastest) sites.set_velocity(i, sites.velocity(i) - own + fastest / norm(own) * own);
    });
  }

 private:
  double distance_;
  detail::Chosen chosen_;
};

}  // namespace

ControlPtr new_velocities(const NewVelocities& settings) { return std::make_shared<VelocityChange>(settings); }
ControlPtr remove_drift(const DriftRemoval& settings) { return std::make_shared<DriftStopper>(settings); }
ControlPtr limit_speed(const SpeedLimit& settings) { return std::make_shared<SpeedLimiter>(settings); }

}  // namespace cetane
