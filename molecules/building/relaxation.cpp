#include "molecules/building/relaxation.hpp"

#include <set>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/simulation.hpp"
#include "cetane/thermostats.hpp"
#include "molecules/building/streams.hpp"
#include "molecules/building/threading.hpp"

namespace cetane::detail {
namespace {

class Confinement final : public ExternalForce {
 public:
  Confinement(const Packing& packing, double stiffness) : packing_(packing), stiffness_(stiffness) {}
  Effect on(const Target& site, const Box& /*box*/, double /*time*/) const override {
    if (site.index >= packing_.kinds.size()) return {};
    const Vec3 way = packing_.regions[packing_.kinds[site.index]].way_in(site.position);
    return {stiffness_ * norm2(way), 2 * stiffness_ * way};
  }

 private:
  const Packing& packing_;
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
      LennardJones core = rule->potential.lennard_jones().value_or(
          LennardJones{thermal_energy, core_size(rule->potential, *rule->cutoff, thermal_energy)});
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

/// Constraints fail under a push-off. What is rigid often has no stiffness, and then gets a usual one.
void set_free(ForceField& forces, double thermal_energy) {
  constexpr double bond_stiffness = 800, angle_stiffness = 100;  // in kT, per length² and per rad²
  for (int type = 0; type < std::ssize(forces.bonds); ++type) {
    BondType& bond = forces.bonds[type];
    if (forces.is_rigid_bond(type) && bond.form().style == "harmonic" && bond.form().coefficients[0] == 0)
      bond =
          BondType::harmonic(bond_stiffness * thermal_energy / maths::square(bond.rest_length()), bond.rest_length());
  }
  for (const int type : forces.rigid_angle_types) {
    AngleType& angle = forces.angles[type];
    if (angle.form().style == "harmonic" && angle.form().coefficients[0] == 0)
      angle = AngleType::harmonic(angle_stiffness * thermal_energy, angle.rest_angle());
  }
  forces.rigid_bonds = false;
  forces.rigid_bond_types = forces.rigid_angle_types = {};
}

/// Only the chains move, and only their positions are kept, so hydrogens may be as heavy as carbons.
Setup simplified(Setup setup, const Packing& packing) {
  constexpr double carbon_mass = 12;
  System& system = setup.system;
  ForceField& forces = setup.forces;
  const double thermal_energy = system.units.boltzmann * packing.temperature;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    system.types[type].frozen = system.types[type].frozen || type >= packing.chain_types;
    if (!system.units.reduced()) system.types[type].mass = std::max(system.types[type].mass, carbon_mass);
  }
  const auto drop_substrate = [&](auto&... terms) {
    (std::erase_if(terms, [&](const auto& term) { return system.sites[term.sites[0]].type >= packing.chain_types; }),
     ...);
  };
  drop_substrate(system.bonds, system.angles, system.torsions, system.impropers, system.listed_pairs);
  set_free(forces, system.units.boltzmann * system.units.room_temperature);
  forces.metals = {};
  forces.external = {std::make_shared<Confinement>(packing, 30 * thermal_energy / maths::square(packing.site_size))};
  if (forces.electrostatics.method == Electrostatics::Method::mesh)
    forces.electrostatics = {Electrostatics::Method::reaction_field, forces.electrostatics.cutoff,
                             forces.electrostatics.dielectric, forces.electrostatics.special};
  return setup;
}

/// Such as a sodium ion's. Heat alone then carries other sites past where the usual cores turn soft.
bool has_shallow_wells(const Setup& held, const Packing& packing) {
  const double shallow = held.system.units.boltzmann * held.system.units.room_temperature / 50;
  return std::ranges::any_of(held.forces.pairs, [&](const auto& entry) {
    const auto& core = entry.second.potential.lennard_jones();
    return entry.first.second < packing.chain_types && core && core->epsilon > 0 && core->epsilon < shallow &&
           core->sigma <= packing.site_size;
  });
}

struct Pace {
  double timestep;
  double stretch;  ///< on the counts of steps, since stiff bonds must not cut the time short in which overlaps part
};

Pace pace_for(const Setup& held, const Packing& packing) {
  constexpr double longer_steps = 2.5, most_stretch = 10;
  constexpr double usual_share = 0.6;  // of the pairs' own timestep, that TraPPE's bonds leave
  ForceField forces = held.forces;
  // A hydroxyl's hydrogen may have a tiny core, which lies safe inside its oxygen's.
  std::erase_if(forces.pairs, [&](const auto& entry) {
    const auto& core = entry.second.potential.lennard_jones();
    return core && core->sigma < packing.site_size / 3;
  });
  const std::vector<BondType> bonds = std::exchange(forces.bonds, {});
  const double of_pairs = natural_timestep(held.system, forces);
  std::set<int> used;
  for (const Bond& bond : held.system.bonds) used.insert(bond.type);
  for (const int type : used) forces.bonds.push_back(bonds[type]);
  const double timestep = (packing.has_fragments ? longer_steps : 1) * natural_timestep(held.system, forces);
  return {timestep / std::sqrt(std::max(packing.temperature / held.system.units.room_temperature, 1.0)),
          std::clamp(usual_share * of_pairs / timestep, 1.0, most_stretch)};
}

}  // namespace

void relax(Setup& setup, const Packing& packing, const Recipe& recipe) {
  const double temperature = packing.temperature;
  const double site_size = packing.site_size;
  const double thermal_energy = setup.system.units.boltzmann * temperature;
  Setup held = simplified(setup, packing);
  const Pace pace = pace_for(held, packing);
  const double timestep = pace.timestep;
  std::uint64_t seed = recipe.seed;
  // A push-off swells a flexible chain by a sixth over a few beads, until the melt screens that. With soft cores and
  // little friction it soon does.
  const bool has_bead_chains = !packing.has_fragments && held.system.torsions.empty() && packing.longest_chain > 4;
  const std::int64_t screening_steps = has_bead_chains ? 1200 : 0;
  const double damping = (has_bead_chains ? 400 : 40) * timestep;
  constexpr std::array softnesses{1.08, 1.04, 1.0, 0.96, 0.92, 0.88, 0.84, 0.78};
  constexpr std::int64_t steps_a_softness = 120, first_hard_steps = 50, last_steps = 200;
  const auto usual_steps =
      static_cast<double>(screening_steps + std::ssize(softnesses) * steps_a_softness + first_hard_steps + last_steps);
  double steps_done = 0;
  const auto try_run = [&](const ForceField& forces, std::int64_t steps, double share_of_timestep) {
    Simulation simulation(held.system, forces, {Precision::mixed, seed += 1U << 20U, recipe.engine});
    if (recipe.progress) {
      const auto tell = [&](Simulation& running) {
        recipe.progress("relaxing",
                        std::min((steps_done + static_cast<double>(running.step()) / pace.stretch) / usual_steps, 1.0));
      };
      simulation.observe(tell, 20);
    }
    simulation.run({std::llround(pace.stretch * static_cast<double>(steps)),
                    share_of_timestep * timestep,
                    {thermostat({Thermostat::Style::langevin, temperature, damping})}});
    held.system = simulation.system();
    steps_done += static_cast<double>(steps);
  };
  const auto run = [&](const ForceField& forces, std::int64_t steps, double share_of_timestep) {
    try {
      try_run(forces, steps, share_of_timestep);
    } catch (const Instability&) {
      if (!packing.has_fragments) throw;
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
    const auto harden = [&](double softness) {
      run(softened(held, softness, thermal_energy), steps_a_softness, softness > 0.9 ? 1 : 0.5);
    };
    if (has_bead_chains) run(softened(held, 1.1, thermal_energy), screening_steps, 1);
    for (const double softness : softnesses) harden(softness);
    // Rings and hydrogens can catch two molecules in each other. To soften all anew would catch as many others.
    constexpr int most_rounds = 20;
    for (int round = 0; packing.has_fragments && round < most_rounds; ++round) {
      const auto pairs = interlocked_pairs(held.system, held.forces);
      if (pairs.empty()) break;
      ForceField parting = softened(held, 0.88, thermal_energy);
      const Vec3 pull = 100 * thermal_energy / site_size * random_for(Stream::parting, recipe.seed, round).direction();
      parting.external.push_back(std::make_shared<Parting>(pairs, held.system.size(), pull));
      run(parting, 100, 1);
      harden(softnesses.back());
    }
    if (count_threaded_rings(held.system, packing.rings) > 0)
      throw InputError(
          "the chains cannot be packed as asked: some still pass through rings; lower the density, or give another "
          "seed");
    for (const double softness : {0.68, 0.58, 0.5}) {
      if (has_shallow_wells(held, packing)) harden(softness);
    }
    run(held.forces, first_hard_steps, 0.2);
    run(held.forces, last_steps, 1);
  } catch (const Instability& instability) {
    // The instability's own advice is for a run, and cannot be followed here.
    throw InputError("the chains cannot be packed as asked: while they relax, " +
                     instability.cause().substr(0, instability.cause().find(';')) +
                     "; lower the density or the temperature, give them more room, or try another seed");
  }
  setup.system.positions = std::move(held.system.positions);
}

}  // namespace cetane::detail
