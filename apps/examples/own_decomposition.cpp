// A decomposition of your own: shells round a droplet. It changes the speed, and not a bit of the result.
#include <cetane/cetane.hpp>
#include <iostream>

using namespace cetane;

/// Concentric shells that share the load evenly. The framework works out which are neighbours.
Partition shells(const Space& space) {
  const auto radius = [centre = space.bounds.centre()](Vec3 point) { return norm(point - centre); };
  std::vector<Load> loads(space.loads.begin(), space.loads.end());
  const std::vector<double> cuts =
      balanced_cuts(loads, radius, std::vector(space.domains, 1), 0, space.bounds.edges().x / 2);
  return {[=](Vec3 point) { return static_cast<int>(std::ranges::upper_bound(cuts, radius(point)) - cuts.begin()); }};
}

int main(int argc, char** argv) try {
  const Stage stage{.steps = argc > 1 ? std::stoll(argv[1]) : 2000, .timestep = 0.005};
  const Setup droplet = build({.kind = Recipe::Kind::droplet,
                               .preset = load_preset({"lennard-jones"}, Units::lj()),
                               .chains = {{.sites = {"A"}}},
                               .size = 12,
                               .temperature = 0.7});

  for (const Decomposition& decomposition : {Decomposition("shells", shells), bricks()}) {
    Simulation simulation(droplet.system, droplet.forces, {.engine = {.domains = 6, .decomposition = decomposition}});
    simulation.run(stage);
    const EngineReport report = simulation.report();
    std::cout << decomposition.name << ": " << 1e6 * report.seconds / report.steps << " µs a step, imbalance "
              << report.imbalance() << ", checksum " << checksum_of(simulation.system()) << '\n';
    const View cut_open{.colouring = Colouring::domain, .clip = 0.5};
    write_file(decomposition.name + ".png",
               Scenery(droplet.system).draw(simulation.system(), cut_open, simulation.owners()));
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
