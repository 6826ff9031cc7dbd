#include "cetane/decompositions.hpp"

#include "cetane/random.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

/// Eight slabs of a box that is 44 long in x, which knows its neighbours but for `dropped`.
Decomposition slabs_with_graph(std::pair<int, int> dropped) {
  return {"own slabs", 8, [](Vec3 at) { return std::min(static_cast<int>((at.x + 1) / 5.5), 7); },
          [dropped](double reach) {
            Edges edges;
            for (int a = 0; a < 8; ++a) {
              for (int gap = 0; gap * 5.5 < reach; ++gap) edges.emplace_back(a, (a + gap + 1) % 8);
            }
            std::erase(edges, dropped);
            return edges;
          }};
}

}  // namespace

TEST_SUITE_BEGIN("decompositions");

TEST_CASE("each decomposition shares a lump evenly among any count of domains") {
  for (const int dimensions : {2, 3}) {
    const Box box{{}, {30, 20, 10}, {true, false, true}, dimensions};
    Random random(3);
    std::vector<Load> loads(2000);
    for (Load& load : loads)
      load.centre = box.wrap(Vec3{8, 9, 5} + times({3, 3, dimensions == 3 ? 2.0 : 0.0}, random.normals()));
    for (const Decomposition& decomposition : built_in_decompositions()) {
      for (const int domains : {1, 2, 7, 12, 27}) {
        CAPTURE(decomposition.name);
        CAPTURE(domains);
        const Partition partition = decomposition.divide({box, {box.lo, box.hi}, domains, loads});
        std::vector<int> counts(domains);
        for (const Load& load : loads) ++counts.at(partition.coords_to_domain(load.centre));
        CHECK(*std::max_element(counts.begin(), counts.end()) < 1.1 * 2000 / domains);
        const int far_out = decomposition.divide({box, {box.lo, box.hi}, domains, {}}).coords_to_domain({1, -1e6, 1});
        CHECK((far_out >= 0 && far_out < domains));
      }
    }
  }
}

TEST_CASE("strict geometry gives equal bricks") {
  const Box box{{}, {30, 30, 30}};
  const Partition partition = bricks().divide({box, {box.lo, box.hi}, 27, {}});
  for (int k = 0; k < 27; ++k) {
    const std::array cell{k / 9, k / 3 % 3, k % 3};
    const Vec3 corner = 10 * Vec3{1.0 * cell[0], 1.0 * cell[1], 1.0 * cell[2]};
    CHECK(partition.coords_to_domain(corner + Vec3{0.1, 0.1, 0.1}) == k);
    CHECK(partition.coords_to_domain(corner + Vec3{9.9, 9.9, 9.9}) == k);
  }
}

TEST_CASE("molecules belong, whole, to the domain of their centre of mass") {
  const Setup setup = lattice_chains({12, 6, 5}, {7, 1});
  Simulation simulation(setup.system, setup.forces,
                        {.engine = {.domains = 6, .decomposition = voronoi(), .balance = Balance::none, .skin = 0}});
  const std::vector<int> at_first = simulation.owners();
  simulation.run({300, 0.002});
  const std::vector<int> owners = simulation.owners();
  CHECK(owners != at_first);
  const System& system = simulation.system();
  const Molecules molecules = find_molecules(system);
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    const int owner = simulation.partition().coords_to_domain(system.box.wrap(centre_of_mass(system, molecules[k])));
    for (const SiteIndex site : molecules[k]) CHECK(owners[site] == owner);
  }
}

TEST_CASE("a decomposition's own graph is used, and a dropped edge is an error") {
  const Setup setup = lattice_chains({40, 5, 5}, {3});
  const Stage stage{40, 0.002};
  CHECK((bytes_after(setup, stage, {.engine = {.decomposition = slabs_with_graph({}), .sync = Sync::neighbour}}) ==
         bytes_after(setup, stage)));
  const std::string message = failure_of([&] {
    bytes_after(setup, stage, {.engine = {.decomposition = slabs_with_graph({7, 0})}});
  });
  CHECK_MENTIONS(message, "neighbour graph lacks the edge");
  CHECK_MENTIONS(message, "domain 7");
}

TEST_CASE("a domain out of range is an error") {
  const Setup setup = lattice_fluid({5, 5, 5});
  const Decomposition wrong("wrong", 2, [](Vec3 at) { return static_cast<int>(at.z); });
  CHECK_MENTIONS(
      failure_of([&] { Simulation(setup.system, setup.forces, {.engine = {.threads = 2, .decomposition = wrong}}); }),
      "it must give 0 to 1");
}

TEST_CASE("balancing by count fills the domains that strict geometry leaves empty") {
  Setup setup = lattice_fluid({10, 8, 8});
  setup.system.box.hi.x += 22;
  for (const Balance balance : {Balance::none, Balance::count}) {
    Simulation simulation(setup.system, setup.forces,
                          {.engine = {.domains = 8, .decomposition = slabs(), .balance = balance}});
    const std::vector<DomainReport> domains = simulation.report().domains;
    CHECK(domains.back().molecules == (balance == Balance::count ? 80 : 0));
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
