#include <cetane/cetane.hpp>

#include "tests/support/draws.hpp"

namespace cetane::test {
namespace {

void draw_charges(Setup& setup) {
  using Method = Electrostatics::Method;
  System& system = setup.system;
  const int period = draw(2, 7);
  for (SiteIndex site = 0; site < system.size(); ++site)
    system.charges.push_back(0.3 * (static_cast<int>(site) % period) - 0.15 * (period - 1));
  const bool can_have_mesh = system.box.dimensions == 3 && system.box.wraps(0) && system.box.wraps(1);
  Electrostatics& settings = setup.forces.electrostatics;
  settings.method = can_have_mesh && !one_in(3) ? Method::mesh : static_cast<Method>(draw(1, 4));
  settings.cutoff = toss() ? 2.4 : 2.0;
  settings.dielectric = draw(1, 3);
  settings.shift = settings.method <= Method::debye;
  if (toss()) settings.special = {0, 0.5 * draw(0, 2), 0.5 * draw(0, 2)};
  if (settings.method == Method::debye) settings.screening = 1.2;
  if (settings.method == Method::damped_shifted) settings.splitting = 1;
  if (settings.method != Method::mesh) return;
  settings.accuracy = 1e-2;
  if (toss()) settings.order = draw(3, 8);
  if (toss() && system.box.wraps(2)) settings.mesh = {draw(8, 26), draw(8, 14), draw(8, 14)};
}

void draw_pair_forms(ForceField& forces) {
  forces.tail = false;
  const std::array others{expanded_lennard_jones(0.7, 0.8, 0.1), buckingham(5000, 0.105, 0.1),
                          PairPotential::sum_of({{LennardJones{0.7, 0.9}}, {morse(0.2, 3, 1.3)}})};
  if (toss()) forces.set_pair(0, 1, others[draw(0, 2)], 2.3);
  if (toss()) return;
  forces.truncation = static_cast<Truncation>(draw(5, 7));
  forces.switch_start = 0.1 * draw(0, 11);
}

void draw_bonded_forms(Setup& setup) {
  System& system = setup.system;
  ForceField& forces = setup.forces;
  if (toss() && !forces.rigid_bonds) {
    forces.bonds[0] = toss() ? BondType({"morse", {60, 1.5, 1.05}})
                             : BondType::from_function([](double r) { return 100 * maths::square(r - 1.05); }, 0.2, 3);
  }
  const std::array angles{AngleType({"cosine/squared", {3, 120}}), AngleType({"charmm", {2, 130, 1.5, 1.9}}),
                          AngleType::from_function([](double angle) { return 1 + maths::cos(angle); })};
  if (toss()) forces.angles[0] = angles[draw(0, 2)];
  if (toss()) forces.torsions[0] = TorsionType({"fourier", {2, 0.1, 1, 40, 0.05, 3, 0}});
  if (toss()) forces.torsions[1] = TorsionType::from_function([](double angle) { return 0.1 * maths::sin(angle); });
  forces.impropers = {ImproperType({"harmonic", {0.05, 60}}), ImproperType({"cvff", {0.1, -1, 2}}),
                      ImproperType({"fourier", {1, 0.1, 2, 70}})};
  forces.listed_pairs = {{0.3, 0.8, 0.5}, {0, 1, 0.8}};
  for (std::size_t k = draw(0, 3); k < system.torsions.size(); k += draw(1, 9)) {
    const auto [a, b, c, d] = system.torsions[k].sites;
    if (k % 2 == 0) system.impropers.push_back({static_cast<int>(k / 2 % 3), {b, a, c, d}});
    if (k % 3 == 0) system.listed_pairs.push_back({static_cast<int>(k % 2), {a, d}});
  }
}

void draw_constraints(Setup& setup) {
  System& system = setup.system;
  setup.forces.bonds = {BondType::harmonic(100, 1.12), BondType::harmonic(100, 1.14)};
  const auto is_free = [&](SiteIndex site) { return !system.is_frozen(site); };
  const auto has_mirror = [](const auto& force) {
    const auto* wall = dynamic_cast<const Wall*>(force.get());
    return wall != nullptr && wall->parameters().style == Wall::Style::reflect;
  };
  // Neither those nor a jolt would leave the bonds whole.
  if (std::ranges::any_of(setup.forces.external, has_mirror)) return;
  std::erase_if(setup.forces.external,
                [](const auto& force) { return dynamic_cast<const Wall*>(force.get()) == nullptr; });
  // The molecules behind this may be cut into pieces.
  const std::size_t end = toss() ? system.size() : system.size() / 2;
  if (toss()) {
    return hold_bonds(system, setup.forces, [&, every = draw(2, 4)](const Bond& bond) {
      return bond.sites[0] < end && bond.sites[0] % every != 0 && std::ranges::all_of(bond.sites, is_free);
    });
  }
  // Corners of the lattice, of which no two share a site.
  const auto corner_type = static_cast<int>(setup.forces.angles.size());
  setup.forces.angles.push_back(AngleType::harmonic(2, 90));
  for (Angle& angle : system.angles) {
    const auto [a, b, c] = angle.sites;
    const double span = norm(system.positions[a] - system.positions[c]);
    if (b < end && b % 3 == 1 && a + 1 == b && c == b + 1 && span < 1.8 && std::ranges::all_of(angle.sites, is_free))
      angle.type = corner_type;
  }
  hold_angles(system, setup.forces, [&](const Angle& angle) { return angle.type == corner_type; });
}

/// An alloy of the loose sites of types 1 and 2, where there are no bonds.
void draw_metal(Setup& setup) {
  constexpr int points = 400;
  MetalTables tables{0.1, 2.0 / (points - 1), 2.0, {}};
  const auto table = [](double step, const auto& function) {
    std::vector<double> values(points);
    for (int k = 0; k < points; ++k) values[k] = function(k * step);
    return values;
  };
  for (const double size : {1.0, 1.3}) {
    const auto density = table(tables.distance_step, [=](double r) { return size * maths::cube(2 - r); });
    const auto pair = table(tables.distance_step, [](double r) { return 2 * r * maths::pow(2 - r, 8); });
    tables.elements.push_back({size == 1 ? "A" : "B",
                               1,
                               table(tables.density_step, [=](double rho) { return -size * std::sqrt(1 + rho); }),
                               {density, density},
                               std::vector(tables.elements.size() + 1, pair)});
  }
  setup.forces.metals = {std::make_shared<MetalTables>(std::move(tables)), {{toss() ? 0 : 1, 0}, {2, 1}}};
  setup.forces.group_pairs.clear();
  setup.forces.tail = false;
}

}  // namespace

void draw_chemistry(Setup& setup) {
  const bool has_bonds = !setup.system.bonds.empty();
  if (toss()) draw_charges(setup);
  if (one_in(3)) draw_pair_forms(setup.forces);
  if (has_bonds && toss()) draw_bonded_forms(setup);
  if (has_bonds && !setup.forces.rigid_bonds && one_in(3)) draw_constraints(setup);
  if (!has_bonds && toss()) draw_metal(setup);
}

}  // namespace cetane::test
