// A block strikes a plate, as in Figure 9 of Beazley and others. Space is open, so no fragment is lost.
#include <cetane/cetane.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace cetane;
  const std::int64_t steps = argc > 1 ? std::stoll(argv[1]) : 3000;
  const UnitCell fcc = cubic_cell("fcc", "001", 1.56);

  System system;
  system.units = Units::lj();
  system.types = {{1, "plate"}, {1, "block"}};
  system.box = {{0, 0, -30}, {40 * 1.56, 40 * 1.56, 30}, {false, false, false}};
  for (const Vec3& site : slab(fcc, {40, 40}, 8)) system.add_site(0, site);
  for (const Vec3& site : slab(fcc, {8, 8}, 16)) system.add_site(1, site + Vec3{16 * 1.56, 16 * 1.56, 15});
  thermalise(system, 0.01, 1);
  for (SiteIndex site = 0; site < system.size(); ++site)
    system.velocities[site].z -= system.sites[site].type == 1 ? 8 : 0;

  ForceField forces;
  forces.cutoff = 2.5;
  forces.set_pair(0, 0, LennardJones{1, 1});
  forces.set_pair(1, 1, LennardJones{1, 1});

  Simulation simulation(system, forces);
  simulation.observe(std::make_shared<PictureWriter>(
                         "impact-pictures", View{.elevation = 12, .colouring = Colouring::kinetic, .clip = 0.5}),
                     500);
  const double before = simulation.thermo().total();
  simulation.run({.steps = steps, .timestep = 0.002});
  simulation.finish();
  std::cout << "total energy " << before << " then " << simulation.thermo().total()
            << "\nWrote pictures into impact-pictures/\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
