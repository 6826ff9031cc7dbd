#include "cetane/thermostats.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/simulation.hpp"
#include "framework/dynamics/chosen.hpp"
#include "framework/dynamics/remembered.hpp"
#include "framework/dynamics/rigid_parts.hpp"
#include "framework/kernels/noise_kernel.hpp"

namespace cetane {
namespace {

using detail::Chosen;

/// What all styles share. Each acts at whole steps, and only so often.
class ThermostatBase : public Control {
 public:
  explicit ThermostatBase(const Thermostat& settings) : settings_(settings), chosen_(settings.types) {
    if (!(settings.temperature >= 0 && settings.final_temperature.value_or(0) >= 0))
      throw InputError("a thermostat's temperature must not be negative");
    if (!(settings.time > 0 && std::isfinite(settings.time))) throw InputError("a thermostat needs a positive time");
    if (settings.axes == std::array{false, false, false}) throw InputError("a thermostat needs at least one axis");
  }

  Traits traits(Simulation& simulation, double timestep) const override {
    chosen_.require_mobile_sites(simulation.topology(), "the thermostat");
    if (simulation.box().dimensions == 2 && !settings_.axes[0] && !settings_.axes[1])
      throw InputError("a plane has no motion along z for the thermostat to act on; give it x or y");
    Traits traits{.interval = interval(timestep)};
    // Scaling a part of the system changes the momentum of the whole.
    if (!chosen_.is_everything()) traits.changes_momentum = settings_.axes;
    return traits;
  }

 protected:
  virtual std::int64_t interval(double timestep) const = 0;
  std::int64_t interval_for(double timestep, double acts_in_its_time, double most_steps) const {
    return static_cast<std::int64_t>(std::clamp(settings_.time / timestep / acts_in_its_time, 1.0, most_steps));
  }
  double elapsed(const Clock& clock) const { return static_cast<double>(interval(clock.timestep)) * clock.timestep; }
  double thermal_energy(const Clock& clock) const {
    if (clock.target_temperature) return clock.units.boltzmann * *clock.target_temperature;
    const double start = settings_.temperature;
    return clock.units.boltzmann * (start + (settings_.final_temperature.value_or(start) - start) * clock.progress());
  }

  Thermostat settings_;
  Chosen chosen_;
};

struct ScalingMemory {
  double freedoms = 0;
  std::array<double, 3> rates{};  ///< of the links of a Nosé–Hoover chain
  double next_count = 0;          ///< the step at which to count the freedoms again
  Bounds staying = Evaporation().staying;
  double mass = 0;  ///< of the group
};

/// Multiplies all the group's velocities by one factor. Where the centre of mass is free, its motion is left as it is,
/// and so never grows at the cost of the heat. Molecules that have evaporated are left alone: they are the hottest, and
/// share no heat with the rest any more.
class ScalingThermostat : public ThermostatBase {
 public:
  using ThermostatBase::ThermostatBase;

  Traits traits(Simulation& simulation, double timestep) const override {
    Traits traits = ThermostatBase::traits(simulation, timestep);
    traits.tallies = true;
    return traits;
  }

  /// Σ m v², and the momentum along the axes where it is conserved.
  void tally(const Sites& sites, const Clock& clock, Tally& sums) const override {
    const Vec3 acts = axes(*clock.box);
    for (std::size_t i = 0; i < sites.size; ++i) {
      if (!chosen_.moves(sites.traits(i))) continue;
      const double mass = sites.traits(i).mass * clock.units.kinetic_to_energy;
      const Vec3 velocity = times(acts, sites.thermal_velocity(i));
      sums.add(0, mass * norm2(velocity));
      for (int axis = 0; axis < 3; ++axis) {
        if (clock.conserves_momentum[axis]) sums.add(axis + 1, mass * velocity[axis]);
      }
    }
  }

  void act(Simulation& simulation, const Clock& given, std::vector<double>& stored) const override {
    detail::Remembered<ScalingMemory> memory(stored);
    // The caller may have made the clock by hand.
    Clock clock = given;
    clock.box = &simulation.box();
    for (int axis = 0; axis < 3; ++axis) clock.conserves_momentum[axis] = simulation.conserves_momentum(axis);
    if (static_cast<double>(clock.step) >= memory->next_count || memory->mass == 0) take_stock(simulation, *memory);
    const Bounds staying = memory->staying;
    const bool all_stay = !std::isfinite(
        std::max({staying.lo.x, staying.lo.y, staying.lo.z, -staying.hi.x, -staying.hi.y, -staying.hi.z}));
    const auto [twice_kinetic, px, py, pz] =
        all_stay ? simulation.tallied(*this, clock) : tally_within(staying, simulation, clock);
    const auto [mass_gone, freedoms_gone] =
        all_stay ? std::array<double, 2>{} : mass_and_freedoms_outside(staying, simulation);
    const double mass = (memory->mass - mass_gone) * clock.units.kinetic_to_energy;
    const Vec3 drift = Vec3{px, py, pz} / mass;
    const double kinetic = (twice_kinetic - mass * norm2(drift)) / 2;
    const double freedoms = memory->freedoms - freedoms_gone;
    if (!(kinetic > 0 && freedoms > 0)) return;
    const Vec3 change = (factor(kinetic, freedoms, clock, *memory) - 1) * axes(simulation.box());
    const auto scale = [change, drift, chosen = chosen_](const Sites& sites) {
      for (std::size_t i = 0; i < sites.size; ++i) {
        if (chosen.moves(sites.traits(i)))
          sites.set_velocity(i, sites.velocity(i) + times(change, sites.thermal_velocity(i) - drift));
      }
    };
    if (all_stay) return simulation.visit_soon(scale);
    simulation.visit([&](const Sites& sites) { for_each_molecule(sites, staying, true, scale); });
  }

 private:
  virtual double factor(double kinetic, double freedoms, const Clock& clock, ScalingMemory& memory) const = 0;

  /// Of those whose centres of mass lie inside the bounds, or else outside.
  template <class Each>
  static void for_each_molecule(const Sites& sites, const Bounds& bounds, bool inside, Each each) {
    for (std::size_t first = 0; first < sites.size; first += sites.traits(first).molecule_size) {
      if (bounds.contains(sites.centre_of_mass(first)) == inside)
        each(sites.part(first, sites.traits(first).molecule_size));
    }
  }

  std::array<double, 4> tally_within(const Bounds& staying, Simulation& simulation, const Clock& clock) const {
    return simulation.sum<4>([&](const Sites& sites, Tally& sums) {
      for_each_molecule(sites, staying, true, [&](const Sites& molecule) { tally(molecule, clock, sums); });
    });
  }

  std::array<double, 2> mass_and_freedoms_outside(const Bounds& staying, Simulation& simulation) const {
    const double share = share_of_axes(simulation.box());
    return simulation.sum<2>([&](const Sites& sites, ExactSums<2>& sums) {
      for_each_molecule(sites, staying, false, [&](const Sites& molecule) {
        for (std::size_t i = 0; i < molecule.size; ++i) {
          if (chosen_.moves(molecule.traits(i)))
            sums.add({molecule.traits(i).mass, share * molecule.traits(i).freedoms});
        }
      });
    });
  }

  Vec3 axes(const Box& box) const { return detail::ones_along(settings_.axes, box.dimensions); }
  double share_of_axes(const Box& box) const { return norm2(axes(box)) / box.dimensions; }

  /// What changes slowly: where the surfaces are, and which way the rigid bonds point.
  void take_stock(Simulation& simulation, ScalingMemory& memory) const {
    constexpr std::int64_t steps_between = 200;
    memory.next_count = static_cast<double>(simulation.step() + steps_between);
    memory.staying = simulation.evaporation().staying;
    memory.mass = simulation.sum<1>(
        [&](const Sites& sites, ExactSums<1>& mass) {
          for (std::size_t i = 0; i < sites.size; ++i)
            mass.add({chosen_.moves(sites.traits(i)) ? sites.traits(i).mass : 0});
        },
        {}, each_site)[0];
    memory.freedoms = detail::present_freedoms(simulation, settings_.types, settings_.axes);
  }
};

class Rescale final : public ScalingThermostat {
 public:
  using ScalingThermostat::ScalingThermostat;

 private:
  std::int64_t interval(double timestep) const override {
    return std::llround(std::clamp(settings_.time / timestep, 1.0, 1e15));
  }
  double factor(double kinetic, double freedoms, const Clock& clock, ScalingMemory& /*memory*/) const override {
    return std::sqrt(freedoms * thermal_energy(clock) / 2 / kinetic);
  }
};

/// Exact for any interval.
class StochasticRescale final : public ScalingThermostat {
 public:
  using ScalingThermostat::ScalingThermostat;

 private:
  std::int64_t interval(double timestep) const override { return interval_for(timestep, 10, 20); }
  double factor(double kinetic, double freedoms, const Clock& clock, ScalingMemory& /*memory*/) const override {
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

  std::int64_t interval(double timestep) const override { return interval_for(timestep, 20, 20); }

  /// A time-reversible splitting, in substeps.
  double factor(double kinetic, double freedoms, const Clock& clock, ScalingMemory& memory) const override {
    constexpr int substeps = 4;
    std::array<double, links>& rate = memory.rates;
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

  bool goes_by_site() const override { return true; }

  void act_on(const Sites& sites, const Clock& clock) const override {
    const double kept = maths::exp(-elapsed(clock) / settings_.time);
    const double variance = (1 - kept * kept) * thermal_energy(clock) / clock.units.kinetic_to_energy;
    for (std::size_t first = 0; first < sites.size; first += detail::noise_batch)
      kick_batch(sites.part(first, std::min(sites.size - first, detail::noise_batch)), clock, kept, variance);
  }

  void add_friction(const Sites& sites, const Clock& clock) const override {
    const double rate =
        -maths::expm1(-elapsed(clock) / settings_.time) / elapsed(clock) * clock.units.kinetic_to_energy;
    for (std::size_t i = 0; i < sites.size; ++i) {
      for (int axis = 0; axis < clock.dimensions && chosen_.moves(sites.traits(i)); ++axis) {
        if (settings_.axes[axis]) sites.forces[axis][i] -= rate * sites.traits(i).mass * sites.velocities[axis][i];
      }
    }
  }

 private:
  /// A vibration whose half period divides the interval would be met at one phase alone, and take only half its heat.
  /// None that a timestep resolves is as quick as this.
  std::int64_t interval(double timestep) const override { return interval_for(timestep, 20, 4); }

  void kick_batch(const Sites sites, const Clock& clock, double kept, double variance) const {
    std::array<double, detail::noise_batch> spreads;  // negative for a site that it leaves alone
    bool any_moves = false;
    bool any_is_guided = false;
    double mass = 0;
    double spread = 0;
    for (std::size_t i = 0; i < sites.size; ++i) {
      const SiteTraits& site = sites.traits(i);
      if (site.mass != mass) spread = std::sqrt(variance / (mass = site.mass));
      const bool moves = chosen_.moves(site);
      spreads[i] = moves ? spread : -1;
      any_moves |= moves;
      any_is_guided |= site.guided[0] || site.guided[1] || site.guided[2];
    }
    if (!any_moves) return;
    detail::Normals normals;
    detail::draw_normals(clock.simd, clock.seed, clock.step, {sites.indices, sites.size}, normals);
    for (int axis = 0; axis < clock.dimensions; ++axis) {
      double* const velocities = sites.velocities[axis];
      for (std::size_t i = 0; i < sites.size && settings_.axes[axis]; ++i) {
        if (spreads[i] >= 0 && !(any_is_guided && sites.traits(i).guided[axis]))
          velocities[i] = kept * velocities[i] + spreads[i] * normals[axis][i];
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
    if (system.is_frozen(site)) continue;
    velocity = Random(seed, -1, site).normals() / std::sqrt(type.mass);
    if (system.box.dimensions == 2) velocity.z = 0;
    momentum += type.mass * velocity;
    mass += type.mass;
    ++mobile;
  }
  double twice_kinetic = 0;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!system.is_frozen(site) && mobile > 1) system.velocities[site] -= momentum / mass;
    twice_kinetic += system.units.kinetic_to_energy * system.type_of(site).mass * norm2(system.velocities[site]);
  }
  const auto freedoms =
      static_cast<double>(system.box.dimensions * (mobile - (mobile == system.size() && mobile > 1 ? 1 : 0)));
  const double factor =
      twice_kinetic > 0 ? std::sqrt(freedoms * system.units.boltzmann * temperature / twice_kinetic) : 0;
  for (Vec3& velocity : system.velocities) velocity = factor * velocity;
}

}  // namespace cetane
