#include "cetane/barostat.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "framework/dynamics/chosen.hpp"
#include "framework/dynamics/closed_molecules.hpp"
#include "framework/dynamics/held_sites.hpp"
#include "framework/dynamics/remembered.hpp"
#include "framework/dynamics/scaling.hpp"
#include "framework/system/rigid_links.hpp"

namespace cetane {
namespace {

using detail::has_closed_molecule;
using detail::Held;

/// Where a molecule closes on itself, sites are scaled one by one, and rigid bonds must be able to draw them back.
void require_rigid_bonds_can_follow(Simulation& simulation) {
  const ForceField& forces = simulation.force_field();
  if (!forces.has_constraints() || !has_closed_molecule(simulation.system())) return;
  System held = detail::with_rigid_links_alone(simulation.system(), forces);
  std::erase_if(held.bonds,
                [&](const Bond& bond) { return held.is_frozen(bond.sites[0]) && held.is_frozen(bond.sites[1]); });
  make_molecules_whole(held);
  if (has_closed_molecule(held)) {
    throw InputError(
        "the barostat cannot stretch a molecule with rigid bonds that closes on itself through the box; make the "
        "bonds flexible");
  }
  if (std::ranges::any_of(held.bonds, [&](const Bond& bond) {
        return held.is_frozen(bond.sites[0]) || held.is_frozen(bond.sites[1]);
      })) {
    throw InputError(
        "the barostat cannot hold rigid bonds to frozen sites while a molecule closes on itself through the box; make "
        "those bonds flexible");
  }
}

/// The middle of the frozen sites, if there are any.
Vec3 resting_point(Simulation& simulation) {
  Vec3 point = simulation.box().lo;
  for (int axis = 0; axis < simulation.box().dimensions; ++axis) {
    if (const auto spread = spread_along(axis, Held::frozen, simulation)) point[axis] = spread->middle;
  }
  return point;
}

/// Whether a molecule with rigid bonds ties frozen sites to an image of theirs, from which a scaling would move them.
bool has_rigid_bridge(Simulation& simulation, Vec3 scaled) {
  const detail::Scaling scaling{resting_point(simulation), scaled, true, true};
  const Box& box = simulation.box();
  return simulation.sum<1>([&](const Sites& sites, ExactSums<1>& bridges) {
    for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
      end = first + sites.traits(first).molecule_size;
      bool is_rigid = false;
      for (std::size_t i = first; i < end; ++i)
        is_rigid = is_rigid || (!sites.traits(i).frozen && sites.traits(i).freedoms < box.dimensions);
      bridges.add({is_rigid && scaling.hold_on(sites, first, end, box).bridges ? 1.0 : 0.0});
    }
  })[0] > 0;
}

/// In energy units.
struct Push {
  double pressure, ideal_pressure, thermal_energy;
};

constexpr double nudge = 1e-7;

/// For each site, the force of all collective forces; and as its energy, the work that they do on it in a scaling.
/// Empty if there are none.
std::vector<ExternalForce::Effect> collective_work(Simulation& simulation, const detail::Scaling& scaling,
                                                   Vec3 scaled) {
  const Box& box = simulation.box();
  std::vector<ExternalForce::Effect> totals;
  for (const auto& external : simulation.force_field().external) {
    const auto* force = dynamic_cast<const CollectiveForce*>(external.get());
    if (force == nullptr) continue;
    totals.resize(simulation.topology().size());
    const auto effects = [&](double by) {
      std::vector<Vec3> positions(totals.size());
      const auto move = [&](const Sites& sites) {
        scaling.for_each_site(sites, box, [&](std::size_t i, Vec3 handle) {
          positions[sites.index(i)] = sites.position(i) + by * times(scaled, handle - scaling.centre);
        });
      };
      simulation.visit(move, {}, {.by_site = !scaling.by_molecule});
      return force->on_all(simulation.topology(), positions, scaling.scaled(box, by * scaled), simulation.time());
    };
    const std::array nudged{effects(-nudge), effects(0), effects(nudge)};
    for (std::size_t site = 0; site < totals.size(); ++site) {
      totals[site].force += nudged[1].at(site).force;
      totals[site].energy += (nudged[0].at(site).energy - nudged[2].at(site).energy) / (2 * nudge);
    }
  }
  return totals;
}

/// The pressure of the bodies that a scaling moves, so that stiff forces within a molecule add no noise to the volume.
/// It is the true slope of the energy, also of tethers, tips and any other external force.
Push push_on_box(Simulation& simulation, const detail::Scaling& scaling, Vec3 scaled) {
  const Box& box = simulation.box();
  const double time = simulation.time();
  const double to_energy = simulation.topology().units.kinetic_to_energy;
  const std::array nudged{scaling.scaled(box, -nudge * scaled), scaling.scaled(box, nudge * scaled)};
  const std::vector<ExternalForce::Effect> collective = collective_work(simulation, scaling, scaled);

  // The virial is the work of stretching all separations. This is how the work on one site differs from that.
  const auto extra_work = [&](const Sites& sites, std::size_t i, Vec3 handle) {
    const bool feels_collective = !collective.empty() && !sites.traits(i).frozen;
    const ExternalForce::Effect together = feels_collective ? collective[sites.index(i)] : ExternalForce::Effect{};
    Vec3 inner_force = sites.force(i) - together.force;
    double work = together.energy;
    for (const auto& external : simulation.force_field().external) {
      if (sites.traits(i).frozen) break;
      const auto effect = [&](double by, const Box& in) {
        const Vec3 position = sites.position(i) + by * times(scaled, handle - scaling.centre);
        return external->on(
            {position, sites.index(i), sites.traits(i).type, sites.traits(i).mass, sites.traits(i).groups}, in, time);
      };
      inner_force -= effect(0, box).force;
      work += (effect(-nudge, nudged[0]).energy - effect(nudge, nudged[1]).energy) / (2 * nudge);
    }
    return work - dot(times(scaled, sites.position(i) - handle), inner_force);
  };

  const auto [work, twice_kinetic, flight] = simulation.sum<3>(
      [&](const Sites& sites, ExactSums<3>& sums) {
        scaling.for_each_site(sites, box, [&](std::size_t i, Vec3 handle) {
          const double mass = sites.traits(i).frozen ? 0 : to_energy * sites.traits(i).mass;
          sums.add({extra_work(sites, i, handle), mass * norm2(sites.thermal_velocity(i)), 0});
        });
        scaling.for_each_free_body(sites, [&](std::size_t, std::size_t, double mass, Vec3 velocity) {
          sums.add({0, 0, to_energy * mass * norm2(times(scaled, velocity))});
        });
      },
      Needs{.virial = true, .frozen_forces = scaling.holds_frozen},
      {.by_site = !scaling.by_molecule, .potential_alone = true});
  const auto along_scaled = [&](const Tensor& tensor) { return dot(scaled, {tensor[0], tensor[1], tensor[2]}); };
  const Evaporation gone = simulation.evaporation();
  const double thermal =
      (twice_kinetic - 2 * gone.kinetic) / std::max(simulation.degrees_of_freedom() - gone.freedoms, 1.0);
  const double per_volume = 1 / (norm2(scaled) * box.volume());
  const double ideal = (flight - along_scaled(gone.flight)) * per_volume;
  const double rigid = scaling.by_molecule ? 0 : along_scaled(simulation.constraint_virial());
  return {ideal + (along_scaled(simulation.virial()) + work + rigid) * per_volume, ideal, thermal};
}

class CellRescaling final : public Control {
 public:
  explicit CellRescaling(const Barostat& settings) : settings_(settings) {
    if (!(settings.time > 0 && std::isfinite(settings.time + settings.pressure + settings.final_pressure.value_or(0)) &&
          settings.compressibility.value_or(1) > 0)) {
      throw InputError("a barostat needs a pressure, and a positive time and compressibility");
    }
  }

  Traits traits(Simulation& simulation, double timestep) const override {
    const Vec3 scaled = scaled_axes(simulation.box());
    if (const Tilt tilt = simulation.box().tilt;
        simulation.topology().has_frozen_sites() &&
        ((scaled.x != 0 && (tilt.xy != 0 || tilt.xz != 0)) || (scaled.y != 0 && tilt.yz != 0))) {
      throw InputError(
          "with frozen sites, the barostat cannot act along an axis to which the box leans; leave it out of `axes`");
    }
    if (scaled == Vec3{}) throw InputError("the barostat has no axis to scale");
    for (int axis = 0; axis < 3; ++axis) {
      if (scaled[axis] == 0 || simulation.box().wraps(axis)) continue;
      throw InputError(
          fmt::format("the barostat cannot act along {}, which is open and has no edge to move; make it periodic, "
                      "leave it out of `axes`, or press on a substrate with a drive's load",
                      "xyz"[axis]));
    }
    require_rigid_bonds_can_follow(simulation);
    return {.interval = interval(timestep),
            .needs = {.virial = true, .frozen_forces = simulation.topology().has_frozen_sites()}};
  }

  void require_can_begin(Simulation& simulation) const override {
    for (int axis = 0; axis < 3; ++axis) {
      for (const Held kind : {Held::frozen, Held::tethered}) {
        const auto spread =
            scaled_axes(simulation.box())[axis] == 0 ? std::nullopt : spread_along(axis, kind, simulation);
        if (!spread || !spread->spans) continue;
        throw InputError(fmt::format(
            "the barostat cannot act along {}, since {} sites span it and cannot be squeezed; leave it out of `axes`",
            "xyz"[axis], kind == Held::frozen ? "frozen" : "tethered"));
      }
    }
    if (simulation.force_field().has_constraints() && has_rigid_bridge(simulation, scaled_axes(simulation.box())))
      throw InputError(
          "the barostat cannot stretch a chain with rigid bonds that bridges the gap; make the bonds flexible");
  }

  void begin(Simulation& simulation, const Clock& /*clock*/, std::vector<double>& stored) const override {
    detail::Remembered<Memory> memory(stored);
    memory->by_molecule = has_closed_molecule(simulation.system()) ? 0 : 1;
    memory->holds_frozen = simulation.topology().has_frozen_sites() ? 1 : 0;
    memory->centre = resting_point(simulation);
  }

  /// Friction and noise on the logarithm of the volume, solved exactly for the stiffness that the system really has.
  /// So it cannot overshoot, and the compressibility that was given sets its pace alone.
  void act(Simulation& simulation, const Clock& clock, std::vector<double>& stored) const override {
    detail::Remembered<Memory> memory(stored);
    if (memory->holds_frozen != 0) follow_frozen_sites(simulation, memory->centre);
    const Vec3 scaled = scaled_axes(simulation.box());
    const detail::Scaling scaling{memory->centre, scaled, memory->by_molecule != 0, memory->holds_frozen != 0, true};
    const auto grow = [&](double by) { scaling.apply(simulation, maths::expm1(by / norm2(scaled)) * scaled); };
    const double volume = simulation.box().volume();
    const Push push = push_on_box(simulation, scaling, scaled);

    double probe = 0;
    if (--memory->acts_until_probe < 0) {
      grow(probe = probe_growth);
      memory->stiffness = (push.pressure - push_on_box(simulation, scaling, scaled).pressure) / probe;
      memory->acts_until_probe = acts_between_probes;
    }
    const double stiffness = std::max({memory->stiffness, push.ideal_pressure, std::numeric_limits<double>::min()});
    const double compressibility =
        settings_.compressibility.value_or(clock.units.reduced() ? 0.05 : 1e-4) * clock.units.to_pressure;
    const double relaxation =
        stiffness * compressibility * static_cast<double>(interval(clock.timestep)) * clock.timestep / settings_.time;
    const double spread = std::sqrt(-maths::expm1(-2 * relaxation) / stiffness * push.thermal_energy / volume);
    const double first = settings_.pressure;
    const double pressure = first + (settings_.final_pressure.value_or(first) - first) * clock.progress();
    const double drift = -maths::expm1(-relaxation) / stiffness * (push.pressure - pressure / clock.units.to_pressure);
    // A start far from the pressure must not tear or crush the system at one stroke.
    const double most_drift = 0.03 + 4 * spread;
    grow(std::clamp(drift, -most_drift, most_drift) + spread * Random(clock.seed, clock.step).normal() - probe);
  }

 private:
  static constexpr double probe_growth = 1e-3;
  static constexpr double acts_between_probes = 10;

  struct Memory {
    double by_molecule = 0;
    Vec3 centre;
    double holds_frozen = 0;
    double stiffness = 0;  ///< −dP / d ln V, with the sites carried along
    double acts_until_probe = 0;
  };

  /// An act costs about three steps. Each keeps the ensemble, however long the wait.
  std::int64_t interval(double timestep) const {
    return static_cast<std::int64_t>(std::clamp(settings_.time / timestep / 10, 1.0, 50.0));
  }

  Vec3 scaled_axes(const Box& box) const { return detail::ones_along(settings_.axes, box.dimensions); }

  /// A drive may carry them off.
  void follow_frozen_sites(Simulation& simulation, Vec3& centre) const {
    const Bounds frozen = detail::frozen_bounds(simulation, centre);
    for (int axis = 0; axis < 3; ++axis) {
      if (scaled_axes(simulation.box())[axis] == 0) continue;
      centre[axis] = frozen.centre()[axis];
      if (simulation.box().edges()[axis] - frozen.edges()[axis] > simulation.force_field().cutoff / 8) continue;
      throw Instability(simulation.step(), {},
                        fmt::format("the box has closed on the frozen sites along {}; add liquid, lower the pressure, "
                                    "or leave that axis out of the barostat's `axes`",
                                    "xyz"[axis]));
    }
  }

  Barostat settings_;
};

}  // namespace

ControlPtr barostat(const Barostat& settings) { return std::make_shared<CellRescaling>(settings); }

}  // namespace cetane
