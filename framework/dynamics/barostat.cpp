#include "cetane/barostat.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/random.hpp"
#include "cetane/simulation.hpp"

namespace cetane {
namespace {

bool has_closed_molecule(const System& system) {
  return std::any_of(system.bonds.begin(), system.bonds.end(), [&](const Bond& bond) {
    const Vec3 link = system.positions[bond.sites[1]] - system.positions[bond.sites[0]];
    return system.box.nearest_image(link) != link;
  });
}

Box scaled_box(Box box, Vec3 centre, Vec3 growth) {
  box.lo += times(growth, box.lo - centre);
  box.hi += times(growth, box.hi - centre);
  return box;
}

/// Calls `each(first, end, centre)` for the sites that a scaling moves as one, with the point that it takes them by.
template <class Each>
void for_each_body(const Sites& sites, bool by_molecule, std::optional<Vec3> frozen_centre, Each each) {
  for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
    end = first + (by_molecule ? sites.traits(first).molecule_size : 1);
    bool held = false;
    for (std::size_t i = first; i < end && frozen_centre; ++i) held = held || sites.traits(i).frozen;
    each(first, end, held ? *frozen_centre : by_molecule ? sites.centre_of_mass(first) : sites.position(first), held);
  }
}

void scale_system(Simulation& simulation, Vec3 centre, Vec3 growth, bool by_molecule, bool holds_frozen) {
  simulation.displace(scaled_box(simulation.box(), centre, growth), [&](const Sites& sites) {
    for_each_body(sites, by_molecule, holds_frozen ? std::optional(centre) : std::nullopt,
                  [&](std::size_t first, std::size_t end, Vec3 point, bool) {
                    for (std::size_t i = first; i < end; ++i)
                      sites.set_position(i, sites.position(i) + times(growth, point - centre));
                  });
  });
}

Bounds frozen_bounds(const System& system) {
  Bounds bounds;
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (system.type_of(site).frozen) bounds.include(system.positions[site]);
  }
  return bounds;
}

class CellRescaling final : public Control {
 public:
  explicit CellRescaling(const Barostat& settings) : settings_(settings) {
    if (!(settings.time > 0 && std::isfinite(settings.time + settings.pressure) &&
          settings.compressibility.value_or(1) > 0)) {
      throw InputError("a barostat needs a pressure, and a positive time and compressibility");
    }
  }

  Traits traits(Simulation& simulation, double timestep) const override {
    const System& system = simulation.system();
    const Bounds frozen = frozen_bounds(system);
    if (scaled_axes(system.box) == Vec3{}) throw InputError("the barostat has no axis to scale");
    for (int axis = 0; axis < 3; ++axis) {
      if (scaled_axes(system.box)[axis] == 0) continue;
      if (!system.box.wraps(axis)) {
        throw InputError(
            fmt::format("the barostat cannot act along {}, which is open and has no edge to move; make it periodic, "
                        "leave it out of `axes`, "
                        "or press on a substrate with a drive's load",
                        "xyz"[axis]));
      }
      if (!frozen.empty() && frozen.edges()[axis] + simulation.force_field().cutoff > system.box.edges()[axis]) {
        throw InputError(
            fmt::format("the barostat cannot act along {}, since frozen sites span it and cannot be squeezed; leave it "
                        "out of `axes`",
                        "xyz"[axis]));
      }
    }
    if (simulation.force_field().rigid_bonds && has_closed_molecule(system)) {
      throw InputError(
          "the barostat cannot stretch a molecule with rigid bonds that closes on itself through the box; make the "
          "bonds flexible");
    }
    return {.interval = interval(timestep), .needs = {.virial = true, .frozen_forces = !frozen.empty()}};
  }

  /// The memory holds whether it moves molecules and not sites, and the point that stays where it is.
  void begin(Simulation& simulation, const Clock& /*clock*/, std::vector<double>& memory) const override {
    const System& system = simulation.system();
    const Bounds frozen = frozen_bounds(system);
    const Vec3 centre = frozen.empty() ? system.box.lo : frozen.centre();
    memory = {has_closed_molecule(system) ? 0.0 : 1.0, centre.x, centre.y, centre.z, frozen.empty() ? 0.0 : 1.0};
  }

  /// The pressure is that of the bodies which it moves, so stiff forces within a molecule add no noise to the volume.
  void act(Simulation& simulation, const Clock& clock, std::vector<double>& memory) const override {
    const bool by_molecule = memory[0] != 0;
    const Vec3 centre{memory[1], memory[2], memory[3]};
    const Vec3 scaled = scaled_axes(simulation.box());
    const auto [inner_virial, bodies, twice_kinetic] = simulation.sum<3>(
        [&](const Sites& sites, ExactSums<3>& sums) {
          for_each_body(sites, by_molecule, memory[4] != 0 ? std::optional(centre) : std::nullopt,
                        [&](std::size_t first, std::size_t end, Vec3 point, bool held) {
                          std::array<double, 3> body{0, held ? 0.0 : 1.0, 0};
                          for (std::size_t i = first; i < end; ++i) {
                            body[0] += dot(times(scaled, sites.position(i) - point), sites.force(i));
                            body[2] += sites.traits(i).frozen ? 0
                                                              : clock.units.kinetic_to_energy * sites.traits(i).mass *
                                                                    norm2(sites.velocity(i));
                          }
                          sums.add(body);
                        });
        },
        Needs{.virial = true, .frozen_forces = memory[4] != 0});
    const Tensor virial = simulation.virial();
    const double count = scaled.x + scaled.y + scaled.z;
    const double volume = simulation.box().volume();
    const double thermal = twice_kinetic / std::max(simulation.degrees_of_freedom(), 1.0);
    const double pressure =
        (bodies * thermal + (dot(scaled, {virial[0], virial[1], virial[2]}) - inner_virial) / count) / volume;

    const double compressibility =
        settings_.compressibility.value_or(clock.units.reduced() ? 0.05 : 1e-4) * clock.units.to_pressure;
    const double mobility =
        compressibility * static_cast<double>(interval(clock.timestep)) * clock.timestep / settings_.time;
    // A start far from the pressure must not tear or crush the system at one stroke.
    constexpr double most_drift = 0.01;
    const double drift =
        std::clamp(mobility * (pressure - settings_.pressure / clock.units.to_pressure), -most_drift, most_drift);
    const double noise = std::sqrt(2 * thermal * mobility / volume) * Random(clock.seed, clock.step).normal();
    scale_system(simulation, centre, maths::expm1((drift + noise) / count) * scaled, by_molecule, memory[4] != 0);
  }

 private:
  std::int64_t interval(double timestep) const {
    return static_cast<std::int64_t>(std::clamp(settings_.time / timestep / 40, 1.0, 25.0));
  }
  Vec3 scaled_axes(const Box& box) const {
    return {settings_.axes[0] ? 1.0 : 0.0, settings_.axes[1] ? 1.0 : 0.0,
            settings_.axes[2] && box.dimensions == 3 ? 1.0 : 0.0};
  }

  Barostat settings_;
};

class Strain final : public Control {
 public:
  explicit Strain(Vec3 rate) : rate_(rate) {}

  Traits traits(Simulation& simulation, double /*timestep*/) const override {
    if (!is_finite(rate_) || (simulation.box().dimensions == 2 && rate_.z != 0))
      throw InputError("a strain rate must be finite, and a plane has none along z");
    return {.interval = interval};
  }

  void act(Simulation& simulation, const Clock& clock, std::vector<double>& /*memory*/) const override {
    Vec3 growth;
    for (int axis = 0; axis < 3; ++axis) {
      const auto stretch_at = [&](std::int64_t step) {
        return 1 + rate_[axis] * static_cast<double>(step) * clock.timestep;
      };
      if (stretch_at(clock.stage_step) <= 0)
        throw Instability(clock.step, {},
                          "the strain has squeezed the box to nothing; lower its rate, or take fewer steps");
      growth[axis] = stretch_at(clock.stage_step) / stretch_at(clock.stage_step - interval) - 1;
    }
    scale_system(simulation, (simulation.box().lo + simulation.box().hi) / 2, growth, false, false);
  }

 private:
  static constexpr std::int64_t interval = 10;
  Vec3 rate_;
};

}  // namespace

ControlPtr barostat(const Barostat& settings) { return std::make_shared<CellRescaling>(settings); }
ControlPtr strain(Vec3 rate) { return std::make_shared<Strain>(rate); }

}  // namespace cetane
