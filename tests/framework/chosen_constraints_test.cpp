// Rigid bonds and angles beside flexible ones.
#include <cetane/cetane.hpp>

#include "tests/support/program.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test::chosen_constraints {
namespace {

enum Piece { water, methane, propyl, braced_methyl, half_stiff_chain };
constexpr int heavy = 0;
constexpr int light = 1;
constexpr int anchor = 2;
constexpr double arm = 0.3;

/// Bond type 0 and angle type 0 are rigid, with no constants of their own.
Setup empty_box(double edge) {
  Setup setup;
  setup.system.units = Units::lj();
  setup.system.box = {{0, 0, 0}, {edge, edge, edge}};
  setup.system.types = {{1, "C"}, {0.1, "H"}, {1, "F", true}};
  setup.forces.cutoff = 2.5;
  setup.forces.truncation = Truncation::force_shift;
  setup.forces.set_pair(heavy, heavy, LennardJones{0.3, 1});
  setup.forces.set_pair(light, light, LennardJones{0.1, 0.5});
  setup.forces.set_pair(anchor, anchor, LennardJones{0, 1});
  setup.forces.bonds = {BondType::harmonic(0, arm), BondType::harmonic(300, arm)};
  setup.forces.angles = {AngleType::harmonic(0, 100)};
  setup.forces.rigid_bond_types = {0};
  setup.forces.rigid_angle_types = {0};
  return setup;
}

/// Roughly in shape.
void add_piece(System& system, Piece piece, Vec3 at) {
  const double s = arm / std::sqrt(3.0);
  const std::array<Vec3, 4> corners{{{s, s, s}, {s, -s, -s}, {-s, s, -s}, {-s, -s, s}}};
  const auto hang = [&](SiteIndex on, int type, Vec3 link, int bond) {
    const SiteIndex site = system.add_site(type, system.positions[on] + link);
    system.bonds.push_back({bond, {on, site}});
    return site;
  };
  const SiteIndex centre = system.add_site(heavy, at);
  const std::array<int, 5> hydrogens{2, 4, 3, 3, 0};
  for (int k = 0; k < hydrogens[piece]; ++k) hang(centre, light, corners[k], 0);
  if (piece == water || piece == braced_methyl) system.angles.push_back({0, {centre + 1, centre, centre + 2}});
  if (piece == braced_methyl) system.angles.push_back({0, {centre + 1, centre, centre + 3}});
  if (piece == propyl) {
    const SiteIndex middle = hang(centre, heavy, corners[3], 1);
    for (const int k : {0, 1}) hang(middle, light, -corners[k], 0);
    hang(hang(middle, heavy, -corners[2], 1), light, corners[0], 0);
  }
  for (SiteIndex k = 0; k < 4 && piece == half_stiff_chain; ++k)
    hang(centre + k, heavy, k % 2 == 0 ? corners[k / 2] : -corners[2 + k / 2], k == 3 ? 1 : 0);
}

Setup mixture(int cells, const std::vector<Piece>& pieces, double spacing = 1.9) {
  Setup setup = empty_box(cells * spacing);
  for (int k = 0; k < cells * cells * cells; ++k) {
    const std::array cell{k % cells, k / cells % cells, k / cells / cells};
    add_piece(setup.system, pieces[k % pieces.size()], spacing * Vec3{0.5 + cell[0], 0.5 + cell[1], 0.5 + cell[2]});
  }
  thermalise(setup.system, 1, 5);
  return setup;
}

Setup every_shape() { return mixture(4, {water, methane, propyl, braced_methyl, half_stiff_chain, water, water}); }

void switch_pairs_off(ForceField& forces) {
  for (const int type : {heavy, light}) forces.set_pair(type, type, LennardJones{0, 1});
}

/// A row of sites along x, whose last is bonded to its first through the box.
void add_closed_row(System& system, int bond_type, double y, double z) {
  const auto count = static_cast<SiteIndex>(std::lround(system.box.edges().x / arm));
  const auto first = static_cast<SiteIndex>(system.size());
  for (SiteIndex k = 0; k < count; ++k) {
    system.add_site(heavy, {k * system.box.edges().x / count, y + 0.03 * (k % 2), z});
    system.bonds.push_back({bond_type, {first + k, first + (k + 1) % count}});
  }
}

double worst_strain(const System& system, const ForceField& forces) {
  double worst = 0;
  for (const auto& [ends, length] : rigid_links(system, forces)) {
    const Vec3 link = system.box.nearest_image(system.positions[ends[1]] - system.positions[ends[0]]);
    worst = std::max(worst, std::abs(norm(link) / length - 1));
  }
  return worst;
}

const SimulationOptions exactly{.precision = Precision::full, .engine = {.threads = 1}};

}  // namespace

TEST_SUITE_BEGIN("chosen constraints");

TEST_CASE("a type that chosen terms share with others is split, once") {
  Setup setup = mixture(2, {water, methane, half_stiff_chain, braced_methyl});
  System& system = setup.system;
  ForceField& forces = setup.forces;
  forces.rigid_bond_types = forces.rigid_angle_types = {};
  CHECK_MENTIONS(failure_of([&] { hold_water(system, forces); }), "reduced units");
  system.units = Units::real();
  system.types[heavy].mass = 12;
  for (int time = 0; time < 2; ++time) {
    CHECK(hold_water(system, forces) == 2);
    CHECK(forces.rigid_bond_types == std::vector{2});
    CHECK(forces.rigid_angle_types == std::vector{1});
    CHECK(rigid_links(system, forces).size() == 2 * 3);
  }
  CHECK(rigid_links(system, forces).back().length == doctest::Approx(2 * arm * 0.766044443));
  hold_bonds_to_hydrogen(system, forces);
  CHECK(forces.rigid_bond_types == std::vector{2, 3});
  CHECK(forces.bonds[3].form() == forces.bonds[0].form());
  CHECK(rigid_links(system, forces).size() == 2 * (3 + 4 + 3));
}

TEST_CASE("wrong lists of rigid types are named") {
  const auto failure = [](const std::function<void(Setup&)>& change) {
    Setup setup = mixture(3, {water});
    change(setup);
    return failure_of([&] { validate(setup.forces, setup.system); });
  };
  CHECK(failure([](Setup&) {}).empty());
  CHECK_MENTIONS(failure([](Setup& s) { s.forces.rigid_bond_types = {0, 2}; }), "bond type 3 is to be rigid");
  CHECK_MENTIONS(failure([](Setup& s) { s.forces.rigid_angle_types = {-1}; }), "angle type 0 is to be rigid");
  CHECK_MENTIONS(failure([](Setup& s) { s.system.bonds[3].type = 1; }), "sites 5, 4 and 6 needs two rigid bonds");
  CHECK_MENTIONS(failure([](Setup& s) { s.forces.angles = {AngleType::cosine(1)}; }), "rests at 180 degrees");
  CHECK_MENTIONS(failure([](Setup& s) { s.forces.bonds[0] = BondType::harmonic(1, 0); }), "of bond type 1");
  CHECK_MENTIONS(failure([](Setup& s) { s.system.bonds.push_back({0, {1, 2}}); }), "held at another distance");
}

TEST_CASE("clusters of every shape keep their lengths and the energy") {
  const Setup setup = every_shape();
  Simulation simulation(setup.system, setup.forces, exactly);
  const std::size_t links = rigid_links(setup.system, setup.forces).size();
  CHECK(simulation.degrees_of_freedom() == static_cast<double>(3 * setup.system.size() - links - 3));
  const auto worst_error = [&](Simulation& run, std::int64_t finer) {
    const Thermo before = run.thermo();
    const auto worst = std::make_shared<double>(0);
    run.observe([=](Simulation& seen) { *worst = std::max(*worst, std::abs(seen.thermo().total() - before.total())); },
                20 * finer);
    run.run({400 * finer, 0.001 / static_cast<double>(finer)});
    return *worst / before.kinetic;
  };
  // An error that is the timestep's alone falls as its square.
  Simulation finer(setup.system, setup.forces, exactly);
  CHECK(worst_error(simulation, 1) / worst_error(finer, 4) == doctest::Approx(16).epsilon(0.1));
  const System& after = simulation.system();
  CHECK(worst_strain(after, setup.forces) < 2e-12);
  for (const RigidLink& link : rigid_links(after, setup.forces)) {
    const auto [a, b] = link.sites;
    CHECK(std::abs(dot(after.positions[a] - after.positions[b], after.velocities[a] - after.velocities[b])) < 1e-10);
  }
  CHECK(simulation.energies().bond > 1);
}

TEST_CASE("a cluster's bits do not depend on its lane, and flexible molecules are cut beside it") {
  Setup setup = every_shape();
  add_closed_row(setup.system, 1, 0, 0);
  // So that some arms cross the box.
  for (std::size_t k = 0; k < 2; ++k) {
    add_closed_row(setup.system, 1, 3.8, 3.8 * static_cast<double>(k));
    setup.system.bonds[setup.system.bonds.size() - 1 - k].type = 0;
  }
  const auto bytes = [&](const EngineSettings& engine, std::int64_t interval) {
    Simulation simulation(setup.system, setup.forces, {.engine = engine});
    simulation.observe([](Simulation& seen) { seen.thermo(); }, interval);
    simulation.run({60, 0.001, {thermostat({Thermostat::Style::csvr, 2, 0.01, {}, {light}})}});
    CHECK(simulation.report().choice.piece == engine.piece.value_or(0));
    CHECK(worst_strain(simulation.system(), setup.forces) < 1e-8);
    return state_bytes(simulation);
  };
  const std::string first = bytes({.threads = 1, .domains = 1}, 60);
  int domains = 2;
  for (const Simd simd : available_simd()) {
    CAPTURE(name_of(simd));
    const bool same = bytes({.threads = 1, .domains = ++domains, .simd = simd, .piece = 4}, 7) == first;
    CHECK(same);
  }
}

TEST_CASE("with the constraints' virial, rigid water has the pressure of its centres of mass") {
  const Setup setup = mixture(5, {water}, 1.2);
  Simulation simulation(setup.system, setup.forces, exactly);
  simulation.run({100, 0.002});
  const double pressure = simulation.thermo().pressure;
  double sum = trace(simulation.virial());
  const std::vector<Vec3> forces = simulation.forces();
  const System& system = simulation.system();
  for (SiteIndex first = 0; first < system.size(); first += 3) {
    const std::array<SiteIndex, 3> sites{first, first + 1, first + 2};
    Vec3 momentum;
    for (const SiteIndex site : sites) {
      momentum += system.type_of(site).mass * system.velocities[site];
      sum -= dot(system.positions[site] - centre_of_mass(system, sites), forces[site]);
    }
    sum += norm2(momentum) / 1.2;
  }
  CHECK(pressure == doctest::Approx(sum / 3 / system.box.volume()).epsilon(1e-7));
}

TEST_CASE("each site of a cluster has the share of heat that its freedoms say") {
  Setup setup = empty_box(6);
  for (const Piece piece : {water, propyl, braced_methyl})
    add_piece(setup.system, piece, {1.0 + static_cast<int>(piece), 1, 1});
  switch_pairs_off(setup.forces);
  setup.system = Simulation(setup.system, setup.forces, exactly).system();
  const std::vector<Vec3> exact = freedoms_with_rigid_bonds(setup.system, setup.forces);
  constexpr int copies = 4000;
  System many = replicate(setup.system, {20, 20, 10});
  for (SiteIndex site = 0; site < many.size(); ++site)
    many.velocities[site] = Random(1, 0, site).normals() / std::sqrt(many.type_of(site).mass);
  many = Simulation(many, setup.forces, exactly).system();
  std::vector<Vec3> seen(exact.size());
  for (SiteIndex site = 0; site < many.size(); ++site)
    seen[site % seen.size()] += many.type_of(site).mass / copies * times(many.velocities[site], many.velocities[site]);
  // One standard error is 2.2% along each axis.
  for (std::size_t site = 0; site < exact.size(); ++site) CHECK(norm(seen[site] - exact[site]) < 0.09);
  // Across its plane, water is as free as three loose sites. Within it, it shifts and turns as one body.
  const Vec3 centre = centre_of_mass(setup.system, std::array<SiteIndex, 3>{0, 1, 2});
  const auto moment = [&](SiteIndex k) {
    return setup.system.type_of(k).mass * norm2(setup.system.positions[k] - centre);
  };
  CHECK(dot(exact[0], {1, 1, 1}) ==
        doctest::Approx(1 + 2 / 1.2 + moment(0) / (moment(0) + moment(1) + moment(2))).epsilon(1e-9));
}

TEST_CASE("a thermostat on the hydrogens alone brings all to its temperature") {
  const Setup setup = mixture(5, {water}, 1.25);
  Simulation simulation(setup.system, setup.forces, {.engine = {.threads = 1}});
  simulation.run({1, 1e-6, {new_velocities({.way = NewVelocities::Way::draw, .temperature = 2})}});
  double mean = 0;
  simulation.observe([&](Simulation& seen) { mean += seen.step() > 2001 ? seen.thermo().temperature / 100 : 0; }, 20);
  simulation.run({4000, 0.003, {thermostat({Thermostat::Style::csvr, 2, 0.03, {}, {light}})}});
  // Half a bond for each end would give 2.4.
  CHECK(mean == doctest::Approx(2).epsilon(0.04));
}

TEST_CASE("the barostat counts a rigid molecule as one, also beside a molecule that closes on itself") {
  for (const bool closed : {false, true}) {
    CAPTURE(closed);
    Setup setup = mixture(5, {water});
    switch_pairs_off(setup.forces);
    setup.forces.cutoff = 1;
    setup.forces.bonds[1] = BondType::harmonic(0, arm);
    if (closed) add_closed_row(setup.system, 1, 0, 0);
    const double bodies = static_cast<double>(setup.system.size()) - 2 * 125;
    const std::vector controls{thermostat({Thermostat::Style::langevin, 1, 0.1}), barostat({0.15, 0.1, 7})};
    Simulation simulation(setup.system, setup.forces, {.engine = {.threads = 1}});
    double mean = 0;
    simulation.observe([&](Simulation& seen) { mean += seen.step() > 200 ? seen.box().volume() / 200 : 0; }, 10);
    simulation.run({2200, 0.005, controls});
    CHECK(mean == doctest::Approx((bodies + 1) / 0.15).epsilon(0.05));
    CHECK(worst_strain(simulation.system(), setup.forces) < 1e-11);
    if (!closed) continue;
    setup.forces.rigid_bonds = true;
    CHECK_MENTIONS(failure_of([&] {
                     Simulation(setup.system, setup.forces).run({1, 0.005, controls});
                   }),
                   "closes on itself");
  }
}

TEST_CASE("the minimiser keeps the shape of what has no constants of its own") {
  Setup setup = empty_box(6);
  add_piece(setup.system, water, {3, 3, 3});
  setup.system.sites[0].type = anchor;
  Simulation simulation(setup.system, setup.forces, exactly);
  simulation.minimise({2000, 1e-3, {body_force({0, 2, 0})}});
  CHECK(simulation.last_minimisation()->converged);
  // It hangs with its bisector along the force.
  for (const SiteIndex end : {1, 2})
    CHECK(simulation.system().positions[end].y - 3 == doctest::Approx(arm * 0.642787610).epsilon(1e-4));
  CHECK(worst_strain(simulation.system(), setup.forces) < 2e-12);
}

TEST_CASE("guides, limits and reflecting walls refuse only sites that have a rigid bond") {
  Setup setup = mixture(3, {water});
  System& system = setup.system;
  system.box.periodic[2] = false;
  const SiteIndex loose = system.add_site(heavy, {0, 0, 0});
  system.bonds.push_back({1, {loose, system.add_site(heavy, {arm, 0, 0})}});
  const int flexible = system.add_group("flexible", [&](SiteIndex site) { return site >= loose; });
  for (const int type : {flexible, light}) {
    const auto failure = [&](const ForceField& forces, const std::vector<ControlPtr>& controls) {
      return failure_of([&] { Simulation(system, forces, exactly).run({2, 0.001, controls}); });
    };
    ForceField walled = setup.forces;
    walled.external = {
        std::make_shared<Wall>(Wall::Parameters{.style = Wall::Style::reflect, .position = -1, .types = {type}})};
    for (const std::string& text : {failure(setup.forces, {guide({{type}})}),
                                    failure(setup.forces, {limit_speed({0.1, {type}})}), failure(walled, {})})
      CHECK_MESSAGE((type == light ? text.find("rigid bonds") != std::string::npos : text.empty()), text);
  }
}

TEST_CASE("a frozen centre bears what pulls its arms") {
  for (const Piece piece : {water, methane, braced_methyl}) {
    Setup setup = empty_box(6);
    add_piece(setup.system, piece, {3, 3, 3});
    setup.system.sites[0].type = anchor;
    Simulation simulation(setup.system, setup.forces, exactly);
    const auto forces = std::make_shared<Averager>(substrate_forces(setup.system, setup.forces), 1500);
    simulation.observe(forces, 10);
    simulation.run({2000, 0.005, {thermostat({Thermostat::Style::langevin, 1e-9, 0.2}), body_force({2, 0, 0})}});
    CHECK(forces->results()["fx"].values[0] ==
          doctest::Approx(2.0 * static_cast<double>(setup.system.size() - 1)).epsilon(1e-3));
  }
}

TEST_CASE("a stage makes more rigid, a profile follows, and a trajectory says what was") {
  const Setup setup = mixture(4, {water});
  ForceField bending = setup.forces;
  bending.rigid_angle_types.clear();
  bending.angles = {AngleType::harmonic(20, 100)};
  Simulation simulation(setup.system, bending, exactly);
  simulation.run({20, 0.001});
  CHECK(simulation.degrees_of_freedom() == 7 * 64 - 3);
  CHECK(worst_strain(simulation.system(), setup.forces) > 0.01);
  simulation.run({20, 0.001, {}, std::make_shared<ForceField>(setup.forces)});
  CHECK(simulation.degrees_of_freedom() == 6 * 64 - 3);
  CHECK(worst_strain(simulation.system(), setup.forces) < 2e-12);

  const auto temperature = [&](const ForceField& given, Simulation* running) {
    Averager averager(profile(setup.system, 7.6, {}, false, given), 0);
    averager.add({simulation.system(), 0, running});
    return averager.results()["temperature"].values[0];
  };
  CHECK(temperature(setup.forces, nullptr) == doctest::Approx(simulation.thermo().temperature).epsilon(0.01));
  CHECK(temperature(bending, &simulation) == temperature(setup.forces, nullptr));

  const Scratch scratch;
  const std::filesystem::path path = scratch / "rigid.h5md";
  {
    TrajectoryWriter writer(path);
    writer.observe(simulation);
    writer.finish(simulation);
  }
  const TrajectoryReader reader(path);
  CHECK_FALSE(reader.has_rigid_bonds());
  CHECK(reader.rigid_bond_types() == std::vector{0});
  CHECK(reader.rigid_angle_types() == std::vector{0});
}

TEST_SUITE_END();

}  // namespace cetane::test::chosen_constraints
