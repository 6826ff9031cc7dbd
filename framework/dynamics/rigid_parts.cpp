#include "framework/dynamics/rigid_parts.hpp"

#include "cetane/freedoms.hpp"

namespace cetane::detail {

double present_freedoms(Simulation& simulation, const std::vector<int>& types, std::array<bool, 3> axes) {
  const double freedoms = simulation.degrees_of_freedom(types, axes);
  const Vec3 along = ones_along(axes, simulation.box().dimensions);
  const double share = norm2(along) / simulation.box().dimensions;
  if (!simulation.force_field().has_constraints() || (types.empty() && share == 1)) return freedoms;
  const std::vector<Vec3> exact = freedoms_with_rigid_bonds(simulation.system(), simulation.force_field());
  const Chosen chosen(types);
  return freedoms + simulation.sum<1>(
                        [&](const Sites& sites, ExactSums<1>& excess) {
                          chosen.for_each_mobile(sites, [&](std::size_t i) {
                            excess.add({dot(along, exact[sites.index(i)]) - share * sites.traits(i).freedoms});
                          });
                        },
                        {}, each_site)[0];
}

ForceField with_springs(ForceField forces, const Units& units) {
  // In thermal energies, for a stretch by the whole length or a bend by a radian. These are about those of real water.
  constexpr double softest_bond = 100;
  constexpr double stiff_bond = 1000;
  constexpr double stiff_angle = 250;
  const double thermal = units.boltzmann * units.room_temperature;
  for (int type = 0; type < std::ssize(forces.bonds); ++type) {
    if (!forces.is_rigid_bond(type)) continue;
    BondType& bond = forces.bonds[type];
    const double length = bond.rest_length();
    constexpr double strain = 1e-3;
    const double rise =
        (bond.energy(length * (1 + strain)) + bond.energy(length * (1 - strain))) / 2 - bond.energy(length);
    if (!(rise >= softest_bond * thermal * strain * strain))
      bond = BondType::harmonic(stiff_bond * thermal / (length * length), length);
  }
  for (const int type : forces.rigid_angle_types)
    forces.angles[type] = AngleType::harmonic(stiff_angle * thermal, forces.angles[type].rest_angle());
  forces.rigid_bonds = false;
  forces.rigid_bond_types.clear();
  forces.rigid_angle_types.clear();
  return forces;
}

}  // namespace cetane::detail
