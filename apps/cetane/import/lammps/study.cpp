// Puts the study together from all runs.
#include "apps/cetane/import/lammps/commands.hpp"
#include "apps/cetane/import/lammps/site_names.hpp"
#include "cetane/errors.hpp"
#include "cetane/simulation.hpp"

namespace cetane::app::lammps {
namespace {

/// Those that in every run stand still, or move at a set velocity. A run of no steps counts only if all are so.
SiteSet frozen_sites(Script& script) {
  const Atoms& atoms = script.atoms();
  SiteSet frozen = atoms.all();
  for (const Run& run : script.runs) {
    if (run.stage.steps == 0 && (script.has_moved || !run.has_integrator())) continue;
    if (run.scaled != nullptr) frozen -= run.scaled->first;
    for (const Cell& cell : run.cells) {
      if (!std::all_of(cell.motions.begin(), cell.motions.begin() + atoms.dimensions(),
                       std::mem_fn(&Motion::is_steady)))
        frozen -= cell.sites->first;
    }
  }
  return frozen.all() ? atoms.none() : frozen;
}

System starting_system(const Atoms& atoms, const SiteSet& frozen) {
  System system = atoms.unwrapped_system();
  validate(system);
  make_molecules_whole(system);
  for_each_site(frozen, [&](SiteIndex site) { system.velocities[site] = {}; });
  for (Vec3& velocity : system.velocities) velocity.z = system.box.dimensions == 2 ? 0 : velocity.z;
  return system;
}

Energies starting_energies(System system, ForceField forces) {
  SimulationOptions options{.precision = Precision::full};
  options.engine.threads = 1;
  return Simulation(std::move(system), std::move(forces), options).energies();
}

/// With no pair forces, as a push-off from nothing begins.
ForceField without_pairs(ForceField forces) {
  for (auto& entry : forces.pairs) entry.second = {};
  std::erase_if(forces.pairs, [](const auto& entry) { return entry.first.first != entry.first.second; });
  forces.group_pairs.clear();
  return forces;
}

ForceField starting_forces(const Run& run, const ForceField& forces) {
  return run.stage.pair_strength[0] == 0 ? without_pairs(forces) : forces;
}

/// Says what LAMMPS's energy has beyond Cetane's, from the same system with nothing frozen.
void note_frozen_energy(Script& script, std::size_t count) {
  const Run& run = script.runs.front();
  std::string text = fmt::format("{} sites never move freely, and are frozen", count);
  try {
    Script quiet;
    quiet.runs = {run};
    System thawed = starting_system(script.atoms(), script.atoms().none());
    SiteNames names(quiet, thawed, script.atoms().none());
    const ForceField forces = starting_forces(run, *forces_of_runs(quiet, thawed, names).front());
    quiet.report.raise();
    const Energies theirs = starting_energies(thawed, forces);
    const Energies ours = starting_energies(script.study.setup.system, starting_forces(run, script.study.setup.forces));
    const auto add = [&](std::string_view what, double whole, double kept) {
      if (std::abs(whole - kept) <= 1e-12 * std::abs(whole)) return;
      text += fmt::format(
          "; Cetane leaves out {}, which add {:.10g} {} to LAMMPS's energy at the start, and change no motion", what,
          whole - kept, thawed.units.energy);
    };
    add("their pairs with each other", theirs.pair, ours.pair);
    add("the walls and tips on them", theirs.wall + theirs.external, ours.wall + ours.external);
    if (std::abs(theirs.pair - ours.pair) > 1e-12 * std::abs(theirs.pair))
      text += "; LAMMPS's pressure counts those pairs too";
  } catch (const std::runtime_error&) {
    text +=
        "; Cetane leaves out their pairs with each other, whose energy and pressure LAMMPS counts unless it excludes "
        "them";
  }
  script.report.replace({run.origin.place, ""}, text);
}

}  // namespace

void make_study(Script& script) {
  const Atoms& atoms = script.atoms();
  const auto is_unfinished = [](const Run& run) { return !run.pairs || !run.bonded || run.cells.empty(); };
  if (script.runs.empty() || std::ranges::any_of(script.runs, is_unfinished)) throw Refusal{};
  ImportedStudy& study = script.study;
  System& system = study.setup.system;
  const SiteSet frozen = frozen_sites(script);
  system = starting_system(atoms, frozen);
  SiteNames names(script, system, frozen);
  const auto forces = forces_of_runs(script, system, names);
  study.setup.forces = *forces[0];
  for (std::size_t k = 0; k < script.runs.size(); ++k) {
    const Run& run = script.runs[k];
    const bool has_new_forces = k > 0 && forces[k] != forces[k - 1];
    script.attempt({run.origin.place, ""}, [&] {
      // A later run may have another box, and its tethers have no anchors yet.
      if (k == 0) validate(*forces[0], system);
      if (!run.is_whole || !run.is_stage) return;
      const std::size_t first = study.stages.size();
      for (const ExportedStage& stage : stages_of(script, run, system, names))
        study.stages.push_back({stage, run.origin});
      if (has_new_forces) study.stages[first].stage.forces = forces[k];
    });
  }
  for (const auto& change : script.new_velocities) script.report.leave_out(change.origin, "no run follows it");
  for (const auto& removal : script.drift_removals) script.report.leave_out(removal.origin, "no run follows it");
  if (frozen.any() && !script.report.has_failed()) note_frozen_energy(script, frozen.count());
}

}  // namespace cetane::app::lammps
