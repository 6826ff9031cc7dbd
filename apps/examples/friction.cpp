// The friction curve of a lubricant: hexadecane between gold plates under load, sheared faster and faster.
#include <cetane/cetane.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace cetane;
  const std::int64_t steps = argc > 1 ? std::stoll(argv[1]) : 60'000;

  Preset trappe = load_preset({"trappe-ua"}, Units::real());
  trappe.forces.cutoff = 9.8;
  const Setup slit = build({.kind = Recipe::Kind::slit,
                            .preset = trappe,
                            .chains = {{.sites = alkane(16)}},
                            .substrate = Substrate{.cells = {{10, 10}}, .epsilon = 0.429, .sigma = 3.28},
                            .size = 24,
                            .temperature = 350});
  const int top = type_named(slit.system, "Au-top");
  // The thermostat keeps out of the direction of the flow.
  const ControlPtr bath =
      thermostat({.style = Thermostat::Style::langevin, .temperature = 350, .time = 500, .axes = {false, true, false}});

  Simulation simulation(slit.system, slit.forces);
  std::optional<Averager> forces;
  simulation.observe([&](Simulation& running) { forces ? forces->observe(running) : void(); }, 20);
  Table curve;
  for (const double speed : {12.5, 25.0, 50.0, 100.0, 200.0}) {
    forces.emplace(substrate_forces(slit.system), simulation.step() + steps / 3);
    simulation.run({steps, 4, {bath, drive({.types = {top}, .velocity = {speed * 1e-5, 0, 0}, .load = 1000})}});
    const Table::Column stress = forces->results()["friction_stress"];
    curve.add("speed", "m/s", speed);
    curve.add(stress.name, stress.unit, stress.values.back());
    curve.column(stress.name).errors.push_back(stress.errors.back());
  }
  write_file("friction.csv", curve.csv());
  std::cout << curve.text();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
