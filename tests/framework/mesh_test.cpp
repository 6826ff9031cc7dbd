// Charges on a mesh, against a plain Ewald sum.
#include "cetane/mesh.hpp"

#include "cetane/barostat.hpp"
#include "cetane/decompositions.hpp"
#include "cetane/errors.hpp"
#include "cetane/random.hpp"
#include "tests/support/ewald.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

constexpr int thin_film = 3;

/// Water's charges at its density, but with no order and no cores. With a `height`, they are a film along an open z.
Setup loose_charges(std::array<int, 3> cells, std::optional<double> height = {}, double spacing = 2.15) {
  Setup setup;
  System& system = setup.system;
  const Vec3 corner{-3, 1, 2};
  system.box = {corner, corner + spacing * Vec3{1.0 * cells[0], 1.0 * cells[1], 1.0 * cells[2]}};
  system.types = {{16, "A"}};
  Random random(5);
  for (int k = 0; k < cells[0] * cells[1] * cells[2]; ++k) {
    const std::array cell{k % cells[0], k / cells[0] % cells[1], k / cells[0] / cells[1]};
    Vec3 place = corner;
    for (int axis = 0; axis < 3; ++axis) place[axis] += spacing * (cell[axis] + 0.2 + 0.6 * random.uniform());
    // Some lie in other images.
    system.add_site(0, place + Vec3{(k % 5 - 2) * system.box.edges().x, 0, 0});
    system.charges.push_back(k % 3 == 0 ? -0.8476 : 0.4238);
    std::swap(system.charges.back(), system.charges[random.below(k + 1)]);
  }
  if (height) {
    system.box.hi.z = corner.z + *height;
    system.box.periodic[2] = false;
  }
  setup.forces.cutoff = 6;
  setup.forces.set_pair(0, 0, LennardJones{0, 1});
  return setup;
}

/// A warm salt in reduced units, with some sites frozen and some without charge.
Setup molten_salt(bool is_slab) {
  Setup setup = lattice_fluid({7, 5, 5});
  for (std::size_t k = 0; k < setup.system.size(); ++k) setup.system.charges.push_back(static_cast<int>(k % 3) - 1);
  setup.system.box.periodic[2] = !is_slab;
  setup.system.types[1].frozen = is_slab;
  setup.forces.electrostatics.accuracy = 1e-3;
  return setup;
}

Simulation charged_run(const Setup& setup, Precision precision = Precision::full) {
  return {setup.system, setup.forces, {precision, 1, {.threads = 1}}};
}

/// On the scale of the accuracy.
double force_error(Simulation& simulation, const EwaldSum& exact, double dielectric = 1) {
  const std::vector<Vec3> forces = simulation.forces();
  double sum = 0;
  for (std::size_t k = 0; k < forces.size(); ++k) sum += norm2(dielectric * forces[k] - exact.forces[k]);
  return std::sqrt(sum / static_cast<double>(forces.size())) / simulation.topology().units.coulomb();
}

}  // namespace

TEST_SUITE_BEGIN("mesh");

TEST_CASE("the force error is within the accuracy, and not far within") {
  Setup vacuum_above = loose_charges({7, 6, thin_film}, 40);
  vacuum_above.system.box.periodic[2] = true;
  for (Setup setup : {loose_charges({7, 6, 8}), loose_charges({7, 6, thin_film}, 40), vacuum_above}) {
    const EwaldSum exact = ewald_sum(setup.system);
    for (const double accuracy : {1e-3, 1e-4, 1e-5, 1e-6}) {
      setup.forces.electrostatics.accuracy = accuracy;
      for (const Precision precision : {Precision::mixed, Precision::full}) {
        Simulation simulation = charged_run(setup, precision);
        const double error = force_error(simulation, exact);
        INFO("accuracy ", accuracy, ", error ", error, ", in a box of height ", setup.system.box.edges().z);
        CHECK(error < accuracy);
        CHECK(error > accuracy / 4);
      }
    }
  }
}

TEST_CASE("the large potential of a polar film does not drown the accuracy in mixed precision") {
  Setup setup = loose_charges({6, 6, 2}, 60);
  for (std::size_t k = 0; k < setup.system.size(); ++k) {
    setup.system.charges[k] = k < 36 ? 0.5 : -0.5;
    if (k >= 36) setup.system.positions[k].z += 50;
  }
  const EwaldSum exact = ewald_sum(setup.system);
  for (const double accuracy : {1e-5, 1e-6}) {
    setup.forces.electrostatics.accuracy = accuracy;
    Simulation simulation = charged_run(setup, Precision::mixed);
    CHECK(force_error(simulation, exact) < accuracy);
  }
}

TEST_CASE("a tight mesh gives the Ewald sum, with a net charge, a dielectric and frozen charges") {
  for (Setup setup : {loose_charges({6, 7, 6}), loose_charges({6, 7, thin_film}, 8)}) {
    setup.system.charges[0] += 2;
    setup.system.types.push_back({.mass = 1, .frozen = true});
    setup.forces.set_pair(1, 1, LennardJones{0, 1});
    for (std::size_t k = 0; k < 40; ++k) setup.system.sites[k].type = 1;
    setup.forces.electrostatics = {.dielectric = 3, .accuracy = 1e-8};
    const EwaldSum exact = ewald_sum(setup.system);
    Simulation simulation = charged_run(setup);
    CHECK(force_error(simulation, exact, 3) < 1e-8);
    CHECK(std::abs(3 * simulation.energies().coulomb / exact.energy - 1) < 1e-7);
    CHECK_MENTIONS(mesh_notes(setup.system, setup.forces).at(1), "net charge of 2");
  }
}

TEST_CASE("every order and any count of points keeps to its estimate") {
  Setup setup = loose_charges({6, 6, 6});
  const EwaldSum exact = ewald_sum(setup.system);
  const std::vector<std::array<int, 3>> meshes{{49, 22, 26}, {23, 35, 21}, {33, 32, 29}, {20, 64, 25}, {27, 31, 44}};
  for (int order = 3; order <= 12; ++order) {
    setup.forces.electrostatics = {.mesh = meshes[order % meshes.size()], .order = order};
    const MeshChoice choice = choose_mesh(setup.system, setup.forces).value();
    REQUIRE((choice.points == *setup.forces.electrostatics.mesh && choice.order == order));
    Simulation simulation = charged_run(setup);
    const double error = force_error(simulation, exact);
    INFO("order ", order, ", error ", error, ", estimate ", choice.error);
    CHECK(error < 1.2 * choice.error);
  }
}

TEST_CASE("a given splitting, mesh and order give GROMACS's energy") {
  Setup setup = loose_charges({6, 7, 8});
  setup.system.charges[0] += 1;
  // From GROMACS 2022.5 in double precision, in kJ/mol, with ewald-rtol = 1e-5 and coulomb-modifier = None.
  const std::map<int, double> energy_by_order{{3, 640.301746}, {4, -657.312335}, {5, -158.407143}};
  constexpr double its_unit_energy = 1389.35457644;
  for (const auto& [order, energy] : energy_by_order) {
    setup.forces.electrostatics = {.splitting = 0.520568879057, .mesh = {{10, 14, 13}}, .order = order};
    const double off = charged_run(setup).energies().coulomb / Units::real().coulomb() * its_unit_energy - energy;
    CHECK(std::abs(off) < 1e-4);
  }
}

TEST_CASE("the mesh's forces are the gradient of its energy, and its virial the answer to a strain") {
  for (Setup setup : {loose_charges({6, 7, 6}), loose_charges({12, 14, 2}, 4.3)}) {
    const bool is_slab = setup.system.box.is_open(2);
    setup.system.charges[0] += 1;
    // The pairs end smoothly, and the mesh is coarse: it must agree with itself, however wrong it is.
    setup.forces.electrostatics = {.shift = true, .splitting = 0.7, .mesh = {{15, 14, 18}}, .order = 5};
    if (is_slab) setup.forces.electrostatics.slab = {{2.9, 5.8}};
    const auto slope_along = [&](const std::function<void(Setup&, double)>& change) {
      constexpr double step = 1e-6;
      std::array<double, 2> energies{};
      for (const int side : {0, 1}) {
        Setup changed = setup;
        change(changed, side == 0 ? -step : step);
        const Energies found = charged_run(changed).energies();
        energies[side] = found.coulomb + (changed.system.box.hi == setup.system.box.hi ? found.wall : 0);
      }
      return (energies[1] - energies[0]) / (2 * step);
    };
    Simulation simulation = charged_run(setup);
    CHECK((simulation.energies().wall > 0) == is_slab);
    const std::vector<Vec3> forces = simulation.forces();
    Random random(2);
    std::vector<Vec3> moves;
    double work = 0;
    for (const Vec3 force : forces) work += dot(force, moves.emplace_back(random.direction()));
    const double slope = slope_along([&](Setup& changed, double by) {
      for (std::size_t k = 0; k < moves.size(); ++k) changed.system.positions[k] += by * moves[k];
    });
    CHECK(slope == doctest::Approx(-work).epsilon(1e-5));

    for (int axis = 0; axis < (is_slab ? 2 : 3); ++axis) {
      const double response = slope_along([&](Setup& changed, double by) {
        for (Vec3& position : changed.system.positions) position[axis] *= 1 + by;
        changed.system.box.lo[axis] *= 1 + by;
        changed.system.box.hi[axis] *= 1 + by;
      });
      CHECK(response == doctest::Approx(-simulation.virial()[axis]).epsilon(1e-5));
    }
  }
}

TEST_CASE("the virial along an open z is that of the forces, and its trace is the energy") {
  Setup setup = loose_charges({20, 18, 1}, 3);
  setup.system.charges[0] += 1;
  setup.forces.electrostatics.accuracy = 1e-7;
  Simulation simulation = charged_run(setup);
  const std::vector<Vec3> forces = simulation.forces();
  Vec3 moment;
  for (std::size_t k = 0; k < forces.size(); ++k) moment += (setup.system.positions[k].z - 3) * forces[k];
  const Energies energies = simulation.energies();
  CHECK(norm(moment - Vec3{energies.virial[4], energies.virial[5], energies.virial[2]}) < 1e-4 * norm(moment));
  CHECK(trace(energies.virial) == doctest::Approx(energies.coulomb).epsilon(1e-4));

  // Turned an eighth of the way round, in a cell twice as large, xy becomes half of yy − xx.
  setup = loose_charges({6, 6, 2}, 5);
  setup.forces.electrostatics.accuracy = 1e-7;
  const double shear = charged_run(setup).virial()[3];
  setup.system = replicate(setup.system, {2, 1, 1});
  for (Vec3& at : setup.system.positions) at = {(at.x - at.y) / std::sqrt(2), (at.x + at.y) / std::sqrt(2), at.z};
  setup.system.box.hi = setup.system.box.lo + Vec3{12.9 * std::sqrt(2), 12.9 * std::sqrt(2), 5};
  const Tensor turned = charged_run(setup).virial();
  CHECK((turned[1] - turned[0]) / 4 == doctest::Approx(shear).epsilon(1e-4));
}

TEST_CASE("rock salt has its Madelung constant") {
  Setup setup = loose_charges({6, 6, 6});
  for (int k = 0; k < 216; ++k) {
    const std::array cell{k % 6, k / 6 % 6, k / 36};
    setup.system.positions[k] = 2.15 * Vec3{1.0 * cell[0], 1.0 * cell[1], 1.0 * cell[2]};
    setup.system.charges[k] = (cell[0] + cell[1] + cell[2]) % 2 == 0 ? 1 : -1;
  }
  setup.forces.electrostatics.accuracy = 1e-10;
  const double found = -charged_run(setup).energies().coulomb / 108 * 2.15 / Units::real().coulomb();
  CHECK(std::abs(found - 1.747564595) < 2e-9);
}

TEST_CASE("no engine setting and no restart changes a bit of a run with a mesh") {
  for (const bool is_slab : {false, true}) {
    Setup setup = molten_salt(is_slab);
    // The second is smaller than a charge's splines.
    if (is_slab) setup.forces.electrostatics = {.mesh = {{35, 4, 22}}, .order = 9};
    const Stage stage{12, 0.004, {is_slab ? strain({0.2, 0.1, 0}) : barostat({1, 1})}};
    for (const Precision precision : {Precision::mixed, Precision::full}) {
      const std::string wanted = bytes_after(setup, stage, {precision, 1, {.threads = 1, .domains = 1}});
      std::vector<EngineSettings> settings{
          {.threads = 2, .domains = 5, .decomposition = voronoi(), .sync = Sync::neighbour},
          {.threads = 2, .domains = 3, .decomposition = slabs(2), .sync = Sync::fork, .skin = 0.05},
          {.threads = 1, .domains = 200, .decomposition = bricks()}};
      for (const Simd simd : available_simd()) settings.push_back({.threads = 1, .domains = 2, .simd = simd});
      for (const EngineSettings& engine : settings)
        CHECK((bytes_after(setup, stage, {precision, 1, engine}) == wanted));

      Simulation first = charged_run(setup, precision);
      first.stop_at(7);
      first.run(stage);
      Simulation second(first.system(), setup.forces, first.options(), first.progress());
      second.run(stage);
      CHECK((state_bytes(second) == wanted));
    }
  }
}

TEST_CASE("a lid turns a charge back, and one that gets out is named") {
  Setup setup = loose_charges({6, 6, 2}, 10);
  for (double& charge : setup.system.charges) charge /= 100;
  setup.system.positions[0].z = 11.5;
  setup.system.velocities[0].z = 0.03;
  CHECK_MENTIONS(mesh_notes(setup.system, setup.forces).back(), "above 12 ");
  const auto flies = [&](std::int64_t steps) {
    Simulation simulation = charged_run(setup);
    CHECK(simulation.energies().wall == 0);
    const double energy = simulation.thermo().total();
    simulation.run({steps, 1});
    CHECK(simulation.thermo().total() == doctest::Approx(energy).epsilon(1e-2));
    return simulation;
  };
  Simulation turned = flies(100);
  CHECK(turned.energies().wall > 1);
  turned.run({100, 1});
  CHECK(turned.system().velocities[0].z == doctest::Approx(-0.03).epsilon(1e-2).scale(0));
  CHECK(turned.force_field().electrostatics == setup.forces.electrostatics);

  setup.system.velocities[0].z = 0.3;
  CHECK_MENTIONS(failure_of([&] { flies(30); }), "site 1 has a charge, and lies past the lid");
  setup.forces.electrostatics.slab = {{0, 25}};
  CHECK(flies(30).system().positions[0].z > 20);
}

TEST_CASE("a stage's own forces get a mesh of their own") {
  Setup setup = molten_salt(true);
  const auto with_mesh = std::make_shared<ForceField>(setup.forces);
  const double wanted = charged_run(setup).energies().coulomb;
  setup.forces.electrostatics.method = Electrostatics::Method::plain;
  Simulation simulation = charged_run(setup);
  CHECK(!simulation.progress().slab);
  simulation.run({.steps = 0, .timestep = 0.004, .forces = with_mesh});
  CHECK(simulation.energies().coulomb == wanted);
  CHECK(simulation.progress().slab);
}

TEST_CASE("bad settings of the charges are refused by name") {
  using Form = Electrostatics::Method;
  Setup setup = molten_salt(false);
  const auto refusal = [&] { return failure_of([&] { charged_run(setup); }); };
  for (const auto& [settings, key] : std::vector<std::pair<Electrostatics, std::string>>{
           {{.cutoff = 3}, "coulomb.cutoff"},
           {{.dielectric = 0}, "coulomb.dielectric"},
           {{.special = {{0, 0, 2}}}, "coulomb.special"},
           {{.accuracy = 0}, "coulomb.accuracy"},
           {{.splitting = -1}, "coulomb.splitting"},
           {{.splitting = 1e9}, "check that its unit"},
           {{.mesh = {{8, 0, 8}}}, "coulomb.mesh"},
           {{.mesh = {{16000, 16000, 16000}}}, "too many"},
           {{.order = 13}, "coulomb.order"},
           {{.slab = {{0, 9}}}, "z is periodic"},
           {{.screening = 1}, "coulomb.screening"},
           {{.method = Form::plain, .order = 4}, "coulomb.order"},
           {{.method = Form::damped_shifted}, "coulomb.splitting"},
           {{.method = Form::reaction_field, .outer_dielectric = -2}, "coulomb.outer_dielectric"}}) {
    setup.forces.electrostatics = settings;
    const std::string part = key;
    CHECK_MENTIONS(refusal(), part);
  }
  setup.forces.electrostatics = {};
  setup.system.box.periodic[1] = false;
  CHECK_MENTIONS(refusal(), "y is open");
  setup.forces.electrostatics.method = Form::plain;
  CHECK(refusal().empty());
  setup = lattice_fluid({6, 6, 1});
  setup.system.charges = {1, -1};
  CHECK_MENTIONS(refusal(), "three dimensions");
}

TEST_SUITE_END();

}  // namespace cetane::test
