#include "tests/support/systems.hpp"

#include "cetane/random.hpp"
#include "cetane/thermostats.hpp"

namespace cetane::test {

Setup lattice_fluid(std::array<int, 3> cells, double spacing, std::uint64_t seed) {
  Setup setup;
  System& system = setup.system;
  system.units = Units::lj();
  system.box = {{-1, 2, 0}, Vec3{-1, 2, 0} + spacing * Vec3{1.0 * cells[0], 1.0 * cells[1], 1.0 * cells[2]}};
  system.box.dimensions = cells[2] == 1 ? 2 : 3;
  system.types = {{1, "A"}, {1.7, "B"}};
  Random random(seed);
  for (int k = 0; k < cells[0] * cells[1] * cells[2]; ++k) {
    const int row = k / cells[0];
    const int layer = row / cells[1];
    const Vec3 cell{1.0 * (row % 2 == 0 ? k % cells[0] : cells[0] - 1 - k % cells[0]),
                    1.0 * (layer % 2 == 0 ? row % cells[1] : cells[1] - 1 - row % cells[1]), 1.0 * layer};
    // A zigzag keeps neighbours well out of line, where torsions are ill-conditioned.
    Vec3 offset = 0.04 * random.direction() + (k % 2 == 0 ? 0.07 : -0.07) * Vec3{1, 1, 1};
    if (cells[2] == 1) offset.z = 0;
    system.add_site(random.uniform() < 0.3 ? 1 : 0, system.box.lo + spacing * (cell + Vec3{0.5, 0.5, 0.5}) + offset);
  }
  thermalise(system, 1, seed);
  ForceField& forces = setup.forces;
  forces.cutoff = 2.5;
  forces.set_pair(0, 0, LennardJones{1, 0.95});
  forces.set_pair(1, 1, LennardJones{0.6, 0.85}, 2.2);
  forces.bonds = {BondType::harmonic(100, 1.05), BondType::fene(10, 1.9, 1, 1)};
  forces.angles = {AngleType::harmonic(2, 130), AngleType::cosine(1.5)};
  forces.torsions = {TorsionType::opls(0.1, -0.03, 0.2, 0.05), TorsionType({"harmonic", {0.1, -1, 5}}),
                     TorsionType({"multi/harmonic", {0.2, -0.1, 0.03, 0.1, 0.04}}),
                     TorsionType({"nharmonic", {7, 0.1, 0.02, -0.1, 0.05, 0.02, -0.03, 0.01}})};
  return setup;
}

void join(System& system, const std::vector<std::array<SiteIndex, 2>>& bonds, bool with_torsions) {
  std::vector<std::vector<SiteIndex>> neighbours(system.size());
  for (const auto& [a, b] : bonds) {
    system.bonds.push_back({static_cast<int>(system.bonds.size() % 2), {a, b}});
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  for (SiteIndex b = 0; b < system.size(); ++b) {
    for (const SiteIndex a : neighbours[b]) {
      for (const SiteIndex c : neighbours[b]) {
        if (a < c) system.angles.push_back({static_cast<int>(system.angles.size() % 2), {a, b, c}});
        for (const SiteIndex d : neighbours[c]) {
          if (with_torsions && b < c && a != c && d != b && d != a)
            system.torsions.push_back({static_cast<int>(system.torsions.size() % 4), {a, b, c, d}});
        }
      }
    }
  }
}

Setup lattice_chains(std::array<int, 3> cells, const std::vector<int>& lengths, std::uint64_t seed) {
  Setup setup = lattice_fluid(cells, 1.1, seed);
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex first = 0, chain = 0; first < setup.system.size(); first += lengths[chain++ % lengths.size()]) {
    const auto end = std::min<SiteIndex>(first + lengths[chain % lengths.size()], setup.system.size());
    for (SiteIndex site = first + 1; site < end; ++site) bonds.push_back({site - 1, site});
  }
  join(setup.system, bonds, cells[2] > 1);
  return setup;
}

Setup film(double cutoff) {
  Setup setup = read_data(source_dir() / "data/workloads/film/system.data", {.periodic = {true, true, false}});
  setup.system.types[2].frozen = true;
  setup.forces.cutoff = cutoff;
  return setup;
}

std::string state_bytes(Simulation& simulation) {
  const Thermo thermo = simulation.thermo();
  const System& system = simulation.system();
  std::string bytes;
  for (const std::vector<Vec3>* column : {&system.positions, &system.velocities}) {
    bytes.append(reinterpret_cast<const char*>(column->data()), column->size() * sizeof(Vec3));
  }
  return bytes.append(reinterpret_cast<const char*>(&thermo), sizeof thermo);
}

std::string bytes_after(const Setup& setup, const Stage& stage, const SimulationOptions& options) {
  Simulation simulation(setup.system, setup.forces, options);
  simulation.run(stage);
  return state_bytes(simulation);
}

std::string failure_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace cetane::test
