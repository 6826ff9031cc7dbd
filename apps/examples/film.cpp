// A hexadecane film on gold: built, run and measured.
#include <cetane/cetane.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace cetane;
  const std::int64_t steps = argc > 1 ? std::stoll(argv[1]) : 60'000;

  Preset trappe = load_preset({"trappe-ua"}, Units::real());
  trappe.forces.cutoff = 9.8;
  const Setup film =
      build({.kind = Recipe::Kind::film,
             .preset = trappe,
             .chains = {{.sites = alkane(16), .count = 300}},
             .substrate = Substrate{.material = "Au", .cells = {{15, 15}}, .epsilon = 0.429, .sigma = 3.28},
             .temperature = 350});

  Simulation simulation(film.system, film.forces);
  const ControlPtr bath = thermostat({.style = Thermostat::Style::csvr, .temperature = 350, .time = 500});
  simulation.run({.steps = steps / 3, .timestep = 5, .controls = {bath}});

  const auto layers =
      std::make_shared<Averager>(profile(film.system, 0.25, {}, film.forces.rigid_bonds), 0, "profile.csv");
  const auto adsorbed = std::make_shared<Averager>(adsorption(film.system, 5.5));
  simulation.observe(layers, 50);
  simulation.observe(adsorbed, 50);
  simulation.run({.steps = steps - steps / 3, .timestep = 5, .controls = {bath}});
  simulation.finish();

  write_file("film.png", Scenery(film.system, film.forces).draw(simulation.system()));
  std::cout << adsorbed->results().text() << "Wrote profile.csv and film.png\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
