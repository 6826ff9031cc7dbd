#include "cetane/thermostats.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/simulation.hpp"
#include "framework/dynamics/group.hpp"

namespace cetane {
namespace {

using detail::Group;

/// What all styles share. Each acts at whole steps, and only so often: at a twentieth of its relaxation time or less.
class ThermostatBase : public Control {
 public:
  explicit ThermostatBase(const Thermostat& settings) : settings_(settings), group_(settings.types) {
    if (!(settings.temperature >= 0 && settings.final_temperature.value_or(0) >= 0))
      throw InputError("a thermostat's temperature must not be negative");
    if (!(settings.time > 0 && std::isfinite(settings.time))) throw InputError("a thermostat needs a positive time");
    if (settings.axes == std::array{false, false, false}) throw InputError("a thermostat needs at least one axis");
  }

  Traits traits(Simulation& simulation, double timestep) const override {
    group_.require_mobile_sites(simulation.topology(), "the thermostat");
    Traits traits{.interval = interval(timestep)};
    // Scaling a part of the system changes the momentum of the whole.
    if (!group_.is_everything()) traits.changes_momentum = settings_.axes;
    return traits;
  }

 protected:
  virtual std::int64_t interval(double timestep) const {
    return static_cast<std::int64_t>(std::clamp(settings_.time / timestep / 20, 1.0, 20.0));
  }
  double elapsed(const Clock& clock) const { return static_cast<double>(interval(clock.timestep)) * clock.timestep; }
  double thermal_energy(const Clock& clock) const {
    if (clock.target_temperature) return clock.units.boltzmann * *clock.target_temperature;
    const double start = settings_.temperature;
    return clock.units.boltzmann * (start + (settings_.final_temperature.value_or(start) - start) * clock.progress());
  }

  Thermostat settings_;
  Group group_;
};

/// Multiplies all the group's velocities by one factor. Where the centre of mass is free, its motion is left as it is,
/// and so never grows at the cost of the heat.
class ScalingThermostat : public ThermostatBase {
 public:
  using ThermostatBase::ThermostatBase;

  void begin(Simulation& simulation, const Clock& /*clock*/, std::vector<double>& memory) const override {
    memory = {simulation.degrees_of_freedom(settings_.types, settings_.axes)};
  }

  void act(Simulation& simulation, const Clock& clock, std::vector<double>& memory) const override {
    const Vec3 acts{settings_.axes[0] ? 1.0 : 0.0, settings_.axes[1] ? 1.0 : 0.0, settings_.axes[2] ? 1.0 : 0.0};
    const auto [twice_kinetic, mass, px, py, pz] = simulation.sum<5>([&](const Sites& sites, ExactSums<5>& sums) {
      for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
        std::array<double, 5> molecule{};
        end = first + sites.traits(first).molecule_size;
        for (std::size_t i = first; i < end; ++i) {
          if (!group_.moves(sites.traits(i))) continue;
          const double m = sites.traits(i).mass * clock.units.kinetic_to_energy;
          const Vec3 v = times(acts, sites.velocity(i));
          molecule = {molecule[0] + m * norm2(v), molecule[1] + m, molecule[2] + m * v.x, molecule[3] + m * v.y,
                      molecule[4] + m * v.z};
        }
        sums.add(molecule);
      }
    });
    Vec3 drift = Vec3{px, py, pz} / mass;
    for (int axis = 0; axis < 3; ++axis) drift[axis] *= simulation.conserves_momentum(axis) ? 1 : 0;
    const double kinetic = (twice_kinetic - mass * norm2(drift)) / 2;
    if (!(kinetic > 0 && memory[0] > 0)) return;
    const Vec3 change = (factor(kinetic, memory[0], clock, memory) - 1) * acts;
    simulation.visit([&](const Sites& sites) {
      for (std::size_t i = 0; i < sites.size; ++i) {
        if (group_.moves(sites.traits(i)))
          sites.set_velocity(i, sites.velocity(i) + times(change, sites.velocity(i) - drift));
      }
    });
  }

 private:
  /// The memory's first entry is taken.
  virtual double factor(double kinetic, double freedoms, const Clock& clock, std::vector<double>& memory) const = 0;
};

class Rescale final : public ScalingThermostat {
 public:
  using ScalingThermostat::ScalingThermostat;

 private:
  std::int64_t interval(double timestep) const override {
    return std::llround(std::clamp(settings_.time / timestep, 1.0, 1e15));
  }
  double factor(double kinetic, double freedoms, const Clock& clock, std::vector<double>& /*memory*/) const override {
    return std::sqrt(freedoms * thermal_energy(clock) / 2 / kinetic);
  }
};

/// Exact for any interval.
class StochasticRescale final : public ScalingThermostat {
 public:
  using ScalingThermostat::ScalingThermostat;

 private:
  double factor(double kinetic, double freedoms, const Clock& clock, std::vector<double>& /*memory*/) const override {
    Random random(clock.seed, clock.step);
    const double kept = maths::exp(-elapsed(clock) / settings_.time);
    const double noise = (1 - kept) * thermal_energy(clock) / 2 / kinetic;
    const double along = std::sqrt(kept) + random.normal() * std::sqrt(noise);
    return std::sqrt(along * along + noise * random.chi_squared(freedoms - 1));
  }
};

class NoseHooverChain final : public ScalingThermostat {
 public:
  explicit NoseHooverChain(const Thermostat& settings) : ScalingThermostat(settings) {
    if (settings.temperature == 0 || settings.final_temperature == 0)
      throw InputError("nose-hoover needs a temperature above zero; use langevin to cool to zero");
  }

 private:
  static constexpr int links = 3;

  /// A time-reversible splitting, in substeps. The memory holds each link's rate.
  double factor(double kinetic, double freedoms, const Clock& clock, std::vector<double>& memory) const override {
    constexpr int substeps = 4;
    memory.resize(1 + links);
    double* const rate = memory.data() + 1;
    const double h = elapsed(clock) / substeps;
    const double stiffness = 1 / (settings_.time * settings_.time);
    double factor = 1;
    const auto kick = [&](int link) {
      const double excess = link == 0 ? 2 * kinetic * factor * factor / (freedoms * thermal_energy(clock)) - 1
                                      : (link == 1 ? freedoms : 1) * rate[link - 1] * rate[link - 1] / stiffness - 1;
      const double damping = link + 1 < links ? maths::exp(-rate[link + 1] * h / 4) : 1;
      rate[link] = (rate[link] * damping + stiffness * excess * h / 2) * damping;
    };
    for (int substep = 0; substep < substeps; ++substep) {
      for (int link = links - 1; link >= 0; --link) kick(link);
      factor *= maths::exp(-rate[0] * h);
      for (int link = 0; link < links; ++link) kick(link);
    }
    return factor;
  }
};

/// The exact solution of friction and noise over each interval, which keeps Maxwell's distribution whatever its length.
class Langevin final : public ThermostatBase {
 public:
  using ThermostatBase::ThermostatBase;

  Traits traits(Simulation& simulation, double timestep) const override {
    return {.interval = ThermostatBase::traits(simulation, timestep).interval,
            .local = true,
            .changes_momentum = settings_.axes};
  }

  void act_on(const Sites& sites, const Clock& clock) const override {
    const double kept = maths::exp(-elapsed(clock) / settings_.time);
    const double variance = (1 - kept * kept) * thermal_energy(clock) / clock.units.kinetic_to_energy;
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (!group_.moves(sites.traits(i))) continue;
      Random random(clock.seed, clock.step, sites.index(i));
      const double spread = std::sqrt(variance / sites.traits(i).mass);
      for (int axis = 0; axis < clock.dimensions; ++axis) {
        if (settings_.axes[axis])
          sites.velocities[axis][i] = kept * sites.velocities[axis][i] + spread * random.normal();
      }
    }
  }
};

}  // namespace

ControlPtr thermostat(const Thermostat& settings) {
  switch (settings.style) {
    case Thermostat::Style::rescale:
      return std::make_shared<Rescale>(settings);
    case Thermostat::Style::csvr:
      return std::make_shared<StochasticRescale>(settings);
    case Thermostat::Style::nose_hoover:
      return std::make_shared<NoseHooverChain>(settings);
    case Thermostat::Style::langevin:
      break;
  }
  return std::make_shared<Langevin>(settings);
}

void thermalise(System& system, double temperature, std::uint64_t seed) {
  if (!(temperature >= 0 && std::isfinite(temperature)))
    throw InputError(fmt::format("the temperature is {}; it must not be negative", temperature));
  Vec3 momentum;
  double mass = 0;
  std::size_t mobile = 0;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    const SiteType& type = system.type_of(site);
    Vec3& velocity = system.velocities[site] = {};
    if (type.frozen) continue;
    velocity = Random(seed, -1, site).normals() / std::sqrt(type.mass);
    if (system.box.dimensions == 2) velocity.z = 0;
    momentum += type.mass * velocity;
    mass += type.mass;
    ++mobile;
  }
  double twice_kinetic = 0;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!system.type_of(site).frozen && mobile > 1) system.velocities[site] -= momentum / mass;
    twice_kinetic += system.units.kinetic_to_energy * system.type_of(site).mass * norm2(system.velocities[site]);
  }
  const auto freedoms =
      static_cast<double>(system.box.dimensions * (mobile - (mobile == system.size() && mobile > 1 ? 1 : 0)));
  const double factor =
      twice_kinetic > 0 ? std::sqrt(freedoms * system.units.boltzmann * temperature / twice_kinetic) : 0;
  for (Vec3& velocity : system.velocities) velocity = factor * velocity;
}

}  // namespace cetane
