#include <cetane/cetane.hpp>

#include "tests/support/program.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

Recipe octane(Recipe::Kind kind) {
  Recipe recipe{.kind = kind, .preset = load_preset({"trappe-ua"}, Units::real()), .chains = {{alkane(8), {}, 40}}};
  recipe.preset.forces.cutoff = 8;
  if (kind != Recipe::Kind::melt) recipe.substrate = Substrate{.layers = 2};
  return recipe;
}

int nearest_neighbours(const UnitCell& cell, double distance) {
  const std::vector<Vec3> atoms = slab(cell, {6, 6}, 7);
  const Box box{{0, 0, -99}, {6 * cell.edges.x, 6 * cell.edges.y, 99}};
  const auto top = std::find_if(atoms.begin(), atoms.end(), [](Vec3 atom) { return std::abs(atom.z) < 1e-9; });
  return static_cast<int>(std::count_if(atoms.begin(), atoms.end(), [&](Vec3 other) {
    return std::abs(norm(box.nearest_image(other - *top)) - distance) < 1e-6;
  }));
}

}  // namespace

TEST_SUITE_BEGIN("builder");

TEST_CASE("surface atoms have the textbook coordination") {
  for (const auto& [face, count] : {std::pair{"001", 8}, {"110", 7}, {"111", 9}})
    CHECK(nearest_neighbours(cubic_cell("fcc", face, 4), std::sqrt(8.0)) == count);
  for (const auto& [face, count] : {std::pair{"001", 4}, {"110", 6}})
    CHECK(nearest_neighbours(cubic_cell("bcc", face, 4), std::sqrt(12.0)) == count);
}

TEST_CASE("every kind of system starts gently, on every kind of substrate") {
  using Kind = Recipe::Kind;
  using Motion = Substrate::Motion;
  for (const auto& [kind, motion] : {std::pair{Kind::film, Motion::mobile},
                                     {Kind::droplet, Motion::frozen},
                                     {Kind::slit, Motion::tethered},
                                     {Kind::brush, Motion::frozen},
                                     {Kind::melt, Motion::frozen}}) {
    Recipe recipe = octane(kind);
    CAPTURE(static_cast<int>(recipe.kind));
    if (recipe.substrate) recipe.substrate->motion = motion;
    if (kind == Kind::brush) recipe.width = 36;
    const Setup setup = build(recipe);
    CHECK(setup.system.bonds.size() == 40 * 7);
    CHECK(setup.system.torsions.size() == 40 * 5);
    Simulation simulation(setup.system, setup.forces);
    simulation.run({200, 2});
    CHECK(simulation.thermo().temperature == doctest::Approx(300).epsilon(0.35));
  }
}

TEST_CASE("the seed alone decides the system") {
  Recipe recipe = octane(Recipe::Kind::melt);
  const std::uint32_t first = checksum_of(build(recipe).system);
  recipe.engine = {.threads = 3, .domains = 5};
  CHECK(checksum_of(build(recipe).system) == first);
  recipe.seed = 2;
  CHECK(checksum_of(build(recipe).system) != first);
}

TEST_CASE("a mixture fills a size at its density, in its shares") {
  Recipe recipe = octane(Recipe::Kind::melt);
  recipe.chains = {{.sites = alkane(10), .share = 1}, {.sites = alkane(1), .share = 3}};
  recipe.size = 28;
  recipe.density = 0.5;
  const Setup setup = build(recipe);
  CHECK(Simulation(setup.system, setup.forces).thermo().density == doctest::Approx(0.5).epsilon(0.02));
  const std::size_t decanes = setup.system.bonds.size() / 9;
  CHECK(static_cast<double>(setup.system.size() - 10 * decanes) == doctest::Approx(3.0 * decanes).epsilon(0.03));
}

TEST_CASE("every preset loads, and a user's table overrides one") {
  for (const char* name : {"trappe-ua", "nerd", "opls-ua"}) CHECK(load_preset({name}, Units::real()).has_site("CH2"));
  CHECK(load_preset({"trappe-ua"}, Units::real()).site("CH2").pair.epsilon == doctest::Approx(46 * 0.0019872067));
  CHECK(load_preset({"trappe-ua"}, Units::metal()).site("CH2").pair.epsilon == doctest::Approx(46 * 8.617343e-5));
  const TorsionType torsion = load_preset({"trappe-ua", "ryckaert-bellemans"}, Units::real()).forces.torsions.at(0);
  CHECK(std::abs(torsion.energy(-1)) < 1e-3);
  CHECK(torsion.energy(0.5) == doctest::Approx(0.7).epsilon(0.01));

  const Scratch scratch;
  const std::string mine = scratch.write("mine.txt", "energy kelvin\r\nsite CH2 14 50 4 28\r\n");
  CHECK(load_preset({"trappe-ua", mine}, Units::real()).site("CH2").pair.sigma == 4);
}

TEST_CASE("an alkane's sites follow from its parents, and a change to the preset's forces holds for all its terms") {
  Recipe recipe = octane(Recipe::Kind::melt);
  recipe.chains[0].parents = {0, 1, 2, 3, 4, 5, 1};
  const Setup branched = build(recipe);
  CHECK(branched.system.type_of(1).name == "CH");
  CHECK(branched.forces.angles.size() == 2);
  CHECK(branched.forces.torsions.size() == 2);

  recipe.preset.forces.angles = {AngleType::harmonic(50, 110)};
  recipe.preset.forces.torsions.clear();
  recipe.preset.forces.set_pair(0, 0, LennardJones{1, 1});
  const Setup edited = build(recipe);
  REQUIRE(edited.forces.angles.size() == 1);
  CHECK(edited.forces.angles[0].form() == Form{"harmonic", {50, 110}});
  CHECK(edited.system.torsions.empty());
  CHECK(std::ranges::any_of(edited.notes, [](const std::string& note) { return note.ends_with("to the site CH3"); }));

  recipe.chains[0].keep_sites = true;
  CHECK(build(recipe).system.type_of(1).name == "CH2");
}

TEST_CASE("a preset that is made without a table builds alkanes by its sites' names") {
  Recipe recipe = octane(Recipe::Kind::melt);
  recipe.preset = {Units::real(), recipe.preset.sites, recipe.preset.forces};
  recipe.chains[0].parents = {0, 1, 2, 3, 4, 5, 1};
  const Setup setup = build(recipe);
  CHECK(setup.system.type_of(1).name == "CH");
  CHECK(setup.forces.angles.size() == 1);
}

TEST_CASE("a recipe gives a periodic z, lids, and a solvent in a brush") {
  Recipe recipe{.kind = Recipe::Kind::film,
                .preset = load_preset({"kremer-grest"}, Units::lj()),
                .chains = {{.sites = blocks({{"A", 5}}), .count = 20}, {.sites = {"B"}, .count = 9, .solvent = true}},
                .periodic = {{true, true, true}}};
  CHECK(build(recipe).system.box.wraps(2));
  recipe.periodic.reset();
  recipe.lid = true;
  CHECK(build(recipe).forces.external.size() == 2);
  recipe.kind = Recipe::Kind::brush;
  recipe.substrate = Substrate{.material = "A", .layers = 1};
  const Setup brush = build(recipe);
  CHECK(brush.forces.external.size() == 1);
  CHECK(brush.system.type_of(0).frozen);
  CHECK_FALSE(brush.system.type_of(100).frozen);
}

TEST_CASE("impossible requests are refused with the reason") {
  Recipe dense = octane(Recipe::Kind::melt);
  dense.density = 3;
  CHECK_MENTIONS(failure_of([&] { build(dense); }), "density");
  Recipe unknown = octane(Recipe::Kind::film);
  unknown.substrate->material = "Xx";
  CHECK_MENTIONS(failure_of([&] { build(unknown); }), "Xx");
  Recipe attractive = octane(Recipe::Kind::film);
  attractive.substrate->epsilon = -1;
  CHECK_MENTIONS(failure_of([&] { build(attractive); }), "substrate.epsilon");
  Recipe huge = octane(Recipe::Kind::melt);
  huge.chains[0].count = 120'000'000;
  CHECK_MENTIONS(failure_of([&] { build(huge); }), "memory");
}

TEST_SUITE_END();

}  // namespace cetane::test
