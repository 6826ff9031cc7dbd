#include <fmt/format.h>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/run_file/run_file.hpp"

namespace cetane::app {

int energy_command(const RunFileArguments& arguments, bool as_json) {
  RunFile run = load_run_file(arguments.path, arguments.settings);
  for (const std::string& note : run.setup.notes) fmt::print(stderr, "note: {}\n", note);
  Simulation simulation = start_simulation(run);
  // The energies of the start are those that the first stage begins with.
  if (!run.stages.empty()) {
    const ExportedStage& first = run.stages[0].exported;
    simulation.run({0, 1, {}, first.forces, first.pair_strength});
  }
  const Thermo thermo = simulation.thermo();
  const Energies& e = thermo.energies;
  std::vector<std::pair<std::string_view, double>> terms{{"pair", e.pair},   {"tail", e.tail},       {"bond", e.bond},
                                                         {"angle", e.angle}, {"torsion", e.torsion}, {"wall", e.wall}};
  if (e.external != 0) terms.emplace_back("external", e.external);
  if (as_json || simulation.topology().has_charges()) terms.emplace_back("coulomb", e.coulomb);
  if (as_json || !simulation.topology().impropers.empty()) terms.emplace_back("improper", e.improper);
  terms.emplace_back("potential", e.potential());

  const System& system = simulation.topology();
  if (!as_json) {
    for (const auto& [name, value] : terms) fmt::print("{:<12}{:>20.10g} {}\n", name, value, system.units.energy);
    fmt::print("{:<12}{:>20.10g} {}\n", "kinetic", thermo.kinetic, system.units.energy);
    fmt::print("{:<12}{:>20.10g} {}\n", "temperature", thermo.temperature, system.units.temperature);
    fmt::print("{:<12}{:>20.10g} {}\n", "pressure", thermo.pressure, system.units.pressure);
    return 0;
  }
  // Streamed, since a tree of a million forces would take far more memory than the simulation.
  fmt::print("{{\"energy\": {{");
  for (const auto& [name, value] : terms) fmt::print("\"{}\": {}{}", name, value, name == "potential" ? "" : ", ");
  fmt::print("}},\n \"virial\": [{}],\n \"forces\": {{", fmt::join(e.virial, ", "));
  const std::vector<Vec3> forces = simulation.forces();
  for (std::size_t i = 0; i < forces.size(); ++i) {
    fmt::print("{}\n  \"{}\": [{}, {}, {}]", i == 0 ? "" : ",", system.sites[i].id, forces[i].x, forces[i].y,
               forces[i].z);
  }
  fmt::print("}}}}\n");
  return 0;
}

}  // namespace cetane::app
