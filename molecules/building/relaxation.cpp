#include "molecules/building/relaxation.hpp"

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"
#include "cetane/thermostats.hpp"
#include "molecules/building/threading.hpp"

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

/// Pulls the first sites of the pairs one way, and the second the other.
class Parting final : public ExternalForce {
 public:
  Parting(const std::vector<std::array<SiteIndex, 2>>& pairs, std::size_t sites, Vec3 force)
      : signs_(sites), force_(force) {
    for (const auto& [first, second] : pairs) std::tie(signs_[first], signs_[second]) = std::pair(1, -1);
  }
  Effect on(const Target& site, const Box& /*box*/, double /*time*/) const override {
    return {0, static_cast<double>(signs_[site.index]) * force_};
  }

 private:
  std::vector<int> signs_;
  Vec3 force_;
};

/// The repulsive core alone, whose force stops growing inside `softness` × σ and fades to zero at the centre.
ForceField softened(const Setup& setup, double softness, double thermal_energy) {
  ForceField soft = setup.forces;
  soft.pairs.clear();
  soft.tail = false;
  soft.electrostatics = {.method = Electrostatics::Method::none};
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

void relax(Setup& setup, const Packing& packing, const Recipe& recipe) {
  const Region& region = packing.region;
  const double temperature = packing.temperature;
  const double site_size = packing.site_size;
  const double thermal_energy = setup.system.units.boltzmann * temperature;
  Setup held = setup;
  for (std::size_t type = packing.chain_types; type < held.system.types.size(); ++type)
    held.system.types[type].frozen = true;
  held.forces.rigid_bonds = false;
  held.forces.external = {
      std::make_shared<Confinement>(region, packing.grafted, 30 * thermal_energy / (site_size * site_size))};
  if (held.forces.electrostatics.method == Electrostatics::Method::mesh)
    held.forces.electrostatics = {Electrostatics::Method::reaction_field, held.forces.electrostatics.cutoff,
                                  held.forces.electrostatics.dielectric, held.forces.electrostatics.special};
  // Only the positions are kept, so hydrogens may be as heavy as carbons, and the steps as long as stay stable.
  constexpr double carbon_mass = 12, longer_steps = 2.5;
  for (SiteType& type : held.system.types)
    type.mass = packing.is_drawn && !held.system.units.reduced() ? std::max(type.mass, carbon_mass) : type.mass;
  const double timestep = (packing.is_drawn ? longer_steps : 1) * natural_timestep(held.system, held.forces) /
                          std::sqrt(std::max(temperature / setup.system.units.room_temperature, 1.0));
  std::uint64_t seed = recipe.seed;
  const auto try_run = [&](const ForceField& forces, std::int64_t steps, double share_of_timestep) {
    Simulation simulation(held.system, forces, {Precision::mixed, seed += 1U << 20U, recipe.engine});
    simulation.run(
        {steps, share_of_timestep * timestep, {thermostat({Thermostat::Style::langevin, temperature, 40 * timestep})}});
    held.system = simulation.system();
  };
  const auto run = [&](const ForceField& forces, std::int64_t steps, double share_of_timestep) {
    try {
      try_run(forces, steps, share_of_timestep);
    } catch (const Instability&) {
      if (!packing.is_drawn) throw;
      // A strained ring can give off more heat than the longer steps bear.
      constexpr int parts = 8;
      try_run(forces, parts * steps, share_of_timestep / parts);
    }
  };
  if (std::all_of(held.system.sites.begin(), held.system.sites.end(),
                  [&](const Site& site) { return held.system.types[site.type].frozen; }))
    return;
  thermalise(held.system, temperature, recipe.seed);
  try {
    const auto harden = [&](std::initializer_list<double> softnesses) {
      for (const double softness : softnesses)
        run(softened(held, softness, thermal_energy), 120, softness > 0.9 ? 1 : 0.5);
    };
    harden({1.08, 1.04, 1.0, 0.96, 0.92, 0.88, 0.84, 0.78});
    // Rings and hydrogens can catch two molecules in each other. To soften all anew would catch as many others.
    constexpr int most_rounds = 20;
    for (int round = 0; packing.is_drawn && round < most_rounds; ++round) {
      const auto pairs = interlocked_pairs(held.system, held.forces);
      if (pairs.empty()) break;
      ForceField parting = softened(held, 0.88, thermal_energy);
      const Vec3 pull = 100 * thermal_energy / site_size * Random(recipe.seed, -11, round).direction();
      parting.external.push_back(std::make_shared<Parting>(pairs, held.system.size(), pull));
      run(parting, 100, 1);
      harden({0.78});
    }
    if (count_threaded_rings(held.system, packing.rings) > 0)
      throw InputError(
          "the chains cannot be packed as asked: some still pass through rings; lower the density, or give another "
          "seed");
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
