#include <numbers>

#include "cetane/drives.hpp"
#include "cetane/maths.hpp"
#include "framework/dynamics/chosen.hpp"

namespace cetane {
namespace {

class GuidedMotion final : public Control {
 public:
  explicit GuidedMotion(const Guide& settings) : settings_(settings), chosen_(settings.types) {
    const Vec3 along = detail::ones_along(settings.axes, 3);
    if (along == Vec3{}) throw InputError("a guide needs at least one axis");
    for (const Vec3 vector : {settings.velocity.value_or(Vec3{}), settings.force, settings.amplitude}) {
      if (!is_finite(vector) || times(along, vector) != vector)
        throw InputError("a guide's velocity, force and amplitude must be finite, and 0 off its `axes`");
    }
    if (settings.period ? !(*settings.period > 0) : settings.amplitude != Vec3{})
      throw InputError("a guide's amplitude needs a positive period");
    if (settings.period && (settings.as_one || settings.force != Vec3{} || settings.damping_time))
      throw InputError(
          "a guide that swings sets the whole motion along its axes; leave out its `force`, `as_one` and "
          "`damping_time`");
    if (!(settings.damping_time.value_or(1) > 0)) throw InputError("a guide's damping time must be positive");
  }

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    chosen_.require_mobile_sites(simulation.topology(), "the guide");
    chosen_.require_no_rigid_bonds(simulation, "a guide", "freeze and drive them, or make the bonds flexible");
    if (simulation.box().dimensions == 2 &&
        (settings_.velocity.value_or(Vec3{}).z != 0 || settings_.force.z != 0 || settings_.amplitude.z != 0))
      throw InputError("a plane has no motion along z for a guide to set");
    return {.interval = settings_.as_one ? 1 : detail::never,
            .changes_momentum = settings_.axes,
            .exerts_force = true,
            .shapes_drift = settings_.period || settings_.damping_time,
            .guided_axes = settings_.axes,
            .guided_types = settings_.types};
  }

  bool goes_by_site() const override { return true; }

  void begin(Simulation& simulation, const Clock& clock, std::vector<double>& /*memory*/) const override {
    if (settings_.velocity)
      simulation.visit([&](const Sites& sites) { set(sites, sites.velocities, *settings_.velocity); }, {}, each_site);
    if (settings_.as_one && clock.stage_steps > 0) kick_by_mean_force(simulation, clock.timestep / 2);
  }

  /// The mean is known only once all domains have their forces. So a step's second half kick and the next one's first
  /// are given together, which leads to the same positions as velocity Verlet.
  void act(Simulation& simulation, const Clock& clock, std::vector<double>& /*memory*/) const override {
    kick_by_mean_force(simulation, clock.stage_step < clock.stage_steps ? clock.timestep : clock.timestep / 2);
  }

  void add_forces(const Sites& sites, const Clock& /*clock*/) const override {
    set(sites, sites.forces, settings_.force);
  }

  void before_drift(const Sites& sites, const Clock& clock) const override {
    if (settings_.damping_time) {
      const Vec3 change =
          maths::expm1(-clock.timestep / *settings_.damping_time) * detail::ones_along(settings_.axes, 3);
      return chosen_.for_each_mobile(
          sites, [&](std::size_t i) { sites.set_velocity(i, sites.velocity(i) + times(change, sites.velocity(i))); });
    }
    // The velocity that takes the sites exactly to where the swing is at the step's end.
    const double turn = 2 * std::numbers::pi * clock.timestep / settings_.period.value_or(1);
    const auto step = static_cast<double>(clock.stage_step);
    const double rate = (maths::sin(turn * (step + 1)) - maths::sin(turn * step)) / clock.timestep;
    set(sites, sites.velocities, settings_.velocity.value_or(Vec3{}) + rate * settings_.amplitude);
  }

 private:
  void set(const Sites& sites, const std::array<double*, 3>& field, Vec3 value) const {
    chosen_.for_each_mobile(sites, [&](std::size_t i) {
      for (int axis = 0; axis < 3; ++axis) field[axis][i] = settings_.axes[axis] ? value[axis] : field[axis][i];
    });
  }

  void kick_by_mean_force(Simulation& simulation, double time) const {
    const auto [x, y, z, count] = simulation.sum<4>(
        [&](const Sites& sites, ExactSums<4>& sums) {
          chosen_.for_each_mobile(sites, [&](std::size_t i) {
            sums.add({sites.forces[0][i], sites.forces[1][i], sites.forces[2][i], 1});
          });
        },
        Needs{}, {.by_site = true, .potential_alone = true});
    const Vec3 impulse = time / count / simulation.topology().units.kinetic_to_energy *
                         times(detail::ones_along(settings_.axes, simulation.box().dimensions), {x, y, z});
    simulation.visit_soon([impulse, chosen = chosen_](const Sites& sites) {
      chosen.for_each_mobile(
          sites, [&](std::size_t i) { sites.set_velocity(i, sites.velocity(i) + impulse / sites.traits(i).mass); });
    });
  }

  Guide settings_;
  detail::Chosen chosen_;
};

}  // namespace

ControlPtr guide(const Guide& settings) { return std::make_shared<GuidedMotion>(settings); }

}  // namespace cetane
