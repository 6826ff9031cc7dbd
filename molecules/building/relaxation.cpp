#include "molecules/building/relaxation.hpp"

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"
#include "cetane/thermostats.hpp"

namespace cetane::detail {
namespace {

class Confinement final : public ExternalForce {
 public:
  Confinement(const Region& region, std::vector<bool> grafted, double stiffness)
      : region_(region), grafted_(std::move(grafted)), stiffness_(stiffness) {}
  Effect on(const Target& site, const Box& /*box*/, double /*time*/) const override {
    const Vec3 way = (site.index < grafted_.size() && grafted_[site.index] ? region_.without_sphere() : region_)
                         .way_in(site.position);
    return {stiffness_ * norm2(way), 2 * stiffness_ * way};
  }

 private:
  Region region_;
  std::vector<bool> grafted_;
  double stiffness_;
};

/// The repulsive core alone, whose force stops growing inside `softness` × σ and fades to zero at the centre.
ForceField softened(const Setup& setup, double softness, double thermal_energy) {
  ForceField soft = setup.forces;
  soft.pairs.clear();
  soft.tail = false;
  soft.truncation = Truncation::shift;
  const int types = static_cast<int>(setup.system.types.size());
  for (int a = 0; a < types; ++a) {
    for (int b = 0; b <= a; ++b) {
      const auto rule = setup.forces.pair(a, b);
      if (!rule) continue;
      LennardJones core = rule->potential.lennard_jones().value_or(LennardJones{thermal_energy, *rule->cutoff / 2.5});
      core.epsilon = std::min(core.epsilon, thermal_energy);
      const PairPotential hard(core);
      const double inner2 = maths::square(softness * core.sigma);
      const double slope = core.sigma > 0 ? hard.slope(inner2) : 0;
      soft.set_pair(
          a, b,
          PairPotential(
              [=](double r2) { return r2 > inner2 ? hard.energy(r2) : hard.energy(inner2) + slope * (r2 - inner2); },
              [=](double r2) { return r2 > inner2 ? hard.slope(r2) : slope; }),
          std::clamp(maths::sixth_root_of_two * core.sigma, *rule->cutoff / 100, *rule->cutoff));
    }
  }
  return soft;
}

}  // namespace

void relax(Setup& setup, const Region& region, const std::vector<bool>& grafted, int chain_types, double temperature,
           double site_size, const Recipe& recipe) {
  const double thermal_energy = setup.system.units.boltzmann * temperature;
  Setup held = setup;
  for (std::size_t type = chain_types; type < held.system.types.size(); ++type) held.system.types[type].frozen = true;
  held.forces.rigid_bonds = false;
  held.forces.external = {
      std::make_shared<Confinement>(region, grafted, 30 * thermal_energy / (site_size * site_size))};
  const double timestep = natural_timestep(held.system, held.forces) /
                          std::sqrt(std::max(temperature / setup.system.units.room_temperature, 1.0));
  std::uint64_t seed = recipe.seed;
  const auto run = [&](const ForceField& forces, std::int64_t steps, double share_of_timestep) {
    Simulation simulation(held.system, forces, {Precision::mixed, seed += 1U << 20U, recipe.engine});
    simulation.run(
        {steps, share_of_timestep * timestep, {thermostat({Thermostat::Style::langevin, temperature, 40 * timestep})}});
    held.system = simulation.system();
  };
  if (std::all_of(held.system.sites.begin(), held.system.sites.end(),
                  [&](const Site& site) { return held.system.types[site.type].frozen; }))
    return;
  thermalise(held.system, temperature, recipe.seed);
  try {
    for (const double softness : {1.08, 1.04, 1.0, 0.96, 0.92, 0.88, 0.84, 0.78})
      run(softened(held, softness, thermal_energy), 120, softness > 0.9 ? 1 : 0.5);
    run(held.forces, 50, 0.2);
    run(held.forces, 200, 1);
  } catch (const Instability& instability) {
    // The instability's own advice is for a run, and cannot be followed here.
    throw InputError("the chains cannot be packed as asked: while they relax, " +
                     instability.cause().substr(0, instability.cause().find(';')) +
                     "; lower the density or the temperature, or give them more room");
  }
  setup.system.positions = std::move(held.system.positions);
}

}  // namespace cetane::detail
