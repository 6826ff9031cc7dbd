// Each kind of system that the design calls legal, against the reference and under every search.
#include "cetane/decompositions.hpp"
#include "cetane/errors.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// At the start, and again after enough steps for molecules to migrate.
void check_legal(Setup setup, int domains = 5) {
  const Stage stage{40, 0.002};
  const std::string wanted =
      bytes_after(setup, stage, {.engine = {.threads = 1, .domains = 1, .search = Search::all_pairs, .skin = 0}});
  for (const Search search : {Search::tiles, Search::culling, Search::cells, Search::verlet}) {
    CAPTURE(name_of(search));
    CHECK((bytes_after(setup, stage,
                       {.engine = {.threads = 2, .domains = domains, .decomposition = slabs(), .search = search}}) ==
           wanted));
  }
  check_against_reference(setup, {.domains = domains});
  Simulation simulation(setup.system, setup.forces);
  simulation.run(stage);
  setup.system = simulation.system();
  check_against_reference(setup, {.domains = domains, .newton = false});
}

Setup closed_sheet() {
  Setup setup = lattice_fluid({6, 6, 5});
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex i = 0; i < 36; ++i) {
    for (SiteIndex j = 0; j < i; ++j) {
      if (norm(setup.system.box.nearest_image(setup.system.positions[i] - setup.system.positions[j])) < 1.36)
        bonds.push_back({j, i});
    }
  }
  join(setup.system, bonds, false);
  return setup;
}

}  // namespace

TEST_SUITE_BEGIN("legal systems");

TEST_CASE("single atoms") { check_legal(lattice_fluid({6, 7, 5})); }

TEST_CASE("chains of every length up to 40") {
  check_legal(lattice_chains({7, 6, 6}, {1, 2, 3, 4, 5, 8, 9, 15, 16, 17, 33, 40}));
}

TEST_CASE("a chain longer than the box") {
  Setup setup = lattice_fluid({5, 6, 5});
  // A helix through the lattice: along a row, on through the wall, and into the next row.
  std::vector<std::array<SiteIndex, 2>> bonds;
  const auto site = [](SiteIndex row, SiteIndex x) { return 5 * row + (row % 2 == 0 ? x % 5 : 4 - x % 5); };
  for (SiteIndex row = 0; row < 5; ++row) {
    for (SiteIndex x = 4 * row; x < 4 * row + 4; ++x) bonds.push_back({site(row, x), site(row, x + 1)});
    bonds.push_back({site(row, 4 * row + 4), site(row + 1, 4 * row + 4)});
  }
  join(setup.system, bonds, false);
  make_molecules_whole(setup.system);
  REQUIRE(bounding_box(setup.system, find_molecules(setup.system)[0]).edges().x > 3 * setup.system.box.edges().x);
  check_legal(setup);
}

TEST_CASE("branches and rings with weighted special pairs") {
  Setup setup = lattice_fluid({6, 6, 5});
  join(setup.system, {{0, 1}, {1, 10}, {10, 11}, {11, 0}, {14, 15}, {15, 16}, {15, 20}, {15, 8}, {20, 27}, {8, 3}});
  setup.forces.special = {0, 0.25, 0.5};
  check_legal(setup);
}

TEST_CASE("a ring whose excluded partners lie far apart in its order") {
  Setup setup = lattice_fluid({20, 5, 5});
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex site = 0; site < 40; ++site) bonds.push_back({site, (site + 1) % 40});
  join(setup.system, bonds, false);
  check_legal(setup);
}

TEST_CASE("pinned sites within chains, and loose frozen ones") {
  Setup setup = lattice_chains({6, 6, 6}, {12, 1, 1, 1, 7});
  setup.system.types[1].frozen = true;
  check_legal(setup);
  Simulation simulation(setup.system, setup.forces);
  const std::vector<Vec3> before = simulation.system().positions;
  simulation.run({20, 0.002});
  for (SiteIndex site = 0; site < setup.system.size(); ++site) {
    CHECK((simulation.system().positions[site] == before[site]) == setup.system.type_of(site).frozen);
  }
}

TEST_CASE("a bonded sheet that closes on itself through the box") {
  const Setup setup = closed_sheet();
  REQUIRE(setup.system.bonds.size() >= 72);
  check_legal(setup);
}

TEST_CASE("replication multiplies the energy, for a closed sheet too") {
  for (const Setup& setup : {closed_sheet(), lattice_chains({6, 6, 5}, {9, 20})}) {
    const double one = Simulation(setup.system, setup.forces, {Precision::full}).energies().potential();
    Simulation many(replicate(setup.system, {3, 2, 2}), setup.forces, {Precision::full});
    CHECK(many.energies().potential() == doctest::Approx(12 * one).epsilon(1e-10));
  }
}

TEST_CASE("more domains than molecules") { check_legal(lattice_chains({5, 5, 5}, {25}), 40); }

TEST_CASE("a cutoff of exactly half the box") {
  Setup setup = lattice_fluid({5, 5, 5}, 1.0);
  check_legal(setup);
  SUBCASE("a pair at half the box is in neither image") {
    for (const double edge : {5.0, 5.3, 7.77}) {
      setup.system = subset(setup.system, std::vector<bool>(setup.system.size()));
      setup.system.box = {{}, {edge, edge, edge}};
      setup.forces.cutoff = edge / 2;
      setup.forces.truncation = Truncation::none;
      setup.system.add_site(0, {});
      setup.system.add_site(0, {edge / 2, 0, 0});
      for (const Precision precision : {Precision::mixed, Precision::full})
        CHECK(Simulation(setup.system, setup.forces, {precision}).energies().pair == 0);
    }
  }
}

TEST_CASE("molecules far out along an open axis") {
  Setup setup = lattice_chains({6, 6, 4}, {6});
  setup.system.box.periodic[2] = false;
  // Coordinates wrap every 512 here, so these would land on their old neighbours if a search let them through.
  for (SiteIndex site = 0; site < 6; ++site) setup.system.positions[site].z += 512;
  for (SiteIndex site = 36; site < 48; ++site) setup.system.positions[site].z -= 512 * 100;
  check_legal(setup);
}

TEST_CASE("no periodic axis") {
  Setup setup = lattice_chains({5, 5, 5}, {5, 1});
  setup.system.box.periodic = {false, false, false};
  check_legal(setup);
}

TEST_CASE("two dimensions") { check_legal(lattice_chains({14, 12, 1}, {1, 1, 6})); }

TEST_CASE("many types") {
  Setup setup = lattice_fluid({7, 7, 7});
  setup.system.types.resize(20);
  for (int type = 0; type < 20; ++type)
    setup.forces.set_pair(type, type, LennardJones{0.5 + 0.02 * type, 0.8 + 0.01 * type}, 2 + 0.02 * type);
  for (Site& site : setup.system.sites) site.type = site.id * 7 % 20;
  check_legal(setup);
}

TEST_CASE("overlapping sites take the wide path, and give the same bits") {
  Setup setup = lattice_fluid({6, 6, 6});
  for (SiteIndex site = 0; site < 200; site += 9)
    setup.system.positions[site] = setup.system.positions[site + 1] + Vec3{0.1 + 0.003 * site, 0.05, 0};
  check_against_reference(setup, {.domains = 7});
  for (const Precision precision : {Precision::mixed, Precision::full}) {
    Simulation one(setup.system, setup.forces, {.precision = precision, .engine = {.domains = 1}});
    for (const Search search : {Search::tiles, Search::cells, Search::verlet}) {
      Simulation many(setup.system, setup.forces,
                      {.precision = precision, .engine = {.domains = 9, .sync = Sync::fork, .search = search}});
      CHECK(many.forces() == one.forces());
      CHECK(many.energies().pair == one.energies().pair);
      CHECK(many.report().wide_sums > 0);
    }
  }
}

TEST_CASE("a sum that outgrows its lane does not wrap, though no single pair does") {
  Setup setup = lattice_fluid({6, 6, 6});
  setup.system = subset(setup.system, std::vector<bool>(setup.system.size()));
  setup.system.types[1].frozen = true;
  setup.forces.set_pair(0, 1, LennardJones{1, 1});
  setup.system.add_site(0, {1, 3, 1});
  for (int k = 0; k < 300; ++k) setup.system.add_site(1, {1.82, 3 + 1e-4 * k, 1});
  for (const Search search : {Search::tiles, Search::verlet}) check_against_reference(setup, {.search = search});
}

TEST_CASE("two sites at one place are named") {
  Setup setup = lattice_fluid({5, 5, 5});
  setup.system.positions[70] = setup.system.positions[3];
  CHECK_MENTIONS(failure_of([&] { Simulation(setup.system, setup.forces); }), "sites 4 and 71 overlap");
}

TEST_SUITE_END();

}  // namespace cetane::test
