// A run for GROMACS.
#include "framework/exchange/gro_frame.hpp"
#include "framework/exchange/gromacs_stages.hpp"
#include "framework/exchange/gromacs_topology.hpp"

namespace cetane {
namespace {

/// No key sets velocities or adds to them, so the first stage's changes are made beforehand.
void change_first_velocities(detail::ExportedRun& run) {
  for (const NewVelocities& change : run.stages[0].velocities) {
    if (change.way != NewVelocities::Way::set && change.way != NewVelocities::Way::add) continue;
    const detail::SiteFlags sites = detail::mobile_sites(run.system, change.types);
    for (SiteIndex site = 0; site < run.system.size(); ++site) {
      for (int axis = 0; axis < 3 && sites[site]; ++axis) {
        double& velocity = run.system.velocities[site][axis];
        velocity = (change.way == NewVelocities::Way::set && change.axes[axis] ? 0 : velocity) + change.velocity[axis];
      }
    }
  }
}

/// Where the first stage's tethers tie the sites.
std::vector<Vec3> first_anchors(detail::GromacsInput& input) {
  const System& system = input.system;
  std::vector<Vec3> anchors = system.positions;
  detail::SiteFlags tied(system.size());
  for (const auto& force : input.run.forces(0).external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    for (SiteIndex site = 0; tethers != nullptr && site < system.size(); ++site) {
      if (!tethers->ties(system.kind_of(site))) continue;
      const Vec3 anchor = system.positions[site] - detail::stretch_at_start(*tethers, system, site).value_or(Vec3{});
      input.refusals.add_if(tied[site] && anchor != anchors[site], "a site that is tied to two places",
                            detail::use_lammps);
      anchors[site] = anchor;
      tied[site] = true;
    }
  }
  return anchors;
}

/// With the sites in the topology's order and under its names.
void write_coordinates(const std::filesystem::path& path, const System& system, const Molecules& molecules) {
  constexpr int precise_columns = 20;
  System ordered;
  ordered.units = system.units;
  ordered.box = system.box;
  for (const SiteType& type : system.types) ordered.types.push_back({type.mass, "", type.frozen});
  for (std::size_t k = 0; k < molecules.size(); ++k) {
    for (const SiteIndex site : molecules[k]) {
      const SiteIndex added = ordered.add_site(system.sites[site].type, system.positions[site], system.velocities[site],
                                               static_cast<int>(k) + 1);
      // These bonds only keep the molecule whole when it is moved into the box.
      if (site != molecules[k].front()) ordered.bonds.push_back({0, {added - 1, added}});
    }
  }
  write_file(path, [&](OutputFile& file) { detail::write_gro(file, ordered, 0, precise_columns); });
}

void review_system_for_gromacs(detail::GromacsInput& input, const detail::PairTypes& types) {
  input.refusals.add_if(input.system.box.dimensions == 2, "a system in two dimensions", detail::use_lammps);
  detail::ExportNotes& notes = input.notes;
  notes.add("sites are renumbered so that each molecule's are together, and the box begins at the origin");
  if (input.system.box.has_open_axis()) {
    notes.add(
        "open axes become periodic, with a gap of at least four cutoffs: pressure and density are over that volume, "
        "and what evaporates comes back from the other side");
  }
  if (input.system.units.reduced())
    notes.add("reduced units become 1 nm, 1 kJ/mol and 1 g/mol, so a temperature of 1 is 120.27 K");
  if (types.are_split())
    notes.add("sites that are frozen or have pair rules by a group get further types, since pairs go by type there");
}

}  // namespace

std::vector<std::string> export_gromacs(const std::filesystem::path& folder, const Setup& setup,
                                        const std::vector<ExportedStage>& stages, std::uint64_t seed) {
  detail::ExportedRun run = detail::run_to_export(setup, stages);
  change_first_velocities(run);
  const detail::PairTypes types(run.system, run.stages);
  detail::GromacsInput input(run);
  review_system_for_gromacs(input, types);
  std::map<std::size_t, detail::GromacsModel> models;  // by the stage from which each acts
  std::vector<std::string> parameters;
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    const detail::GromacsModel model{run.system, types, run.forces(k), run.stages[k].pair_strength[0]};
    if (k == 0 || &model.forces != &run.forces(k - 1) || model.strength != run.stages[k - 1].pair_strength[0])
      detail::review_for_gromacs(models.emplace(k, model).first->second, input.refusals, input.notes);
    parameters.push_back(detail::gromacs_stage(input, k, models.rbegin()->first, seed));
  }
  std::vector<Vec3> anchors = first_anchors(input);
  input.refusals.raise();

  System system = types.retyped();
  const Molecules molecules = detail::molecules_for_gromacs(system, run);
  system.box = input.box;
  write_coordinates(folder / "conf.gro", system, molecules);
  system.positions = std::move(anchors);
  if (!run.forces(0).external.empty()) write_coordinates(folder / detail::restraints_file_name, system, molecules);
  for (const auto& [stage, model] : models)
    write_file(folder / detail::stage_file_name("topol", stage, "top"), detail::gromacs_topology(model, molecules));
  write_file(folder / "index.ndx", input.index_text(molecules));
  for (std::size_t k = 0; k < parameters.size(); ++k)
    write_file(folder / detail::stage_file_name("grompp", k, "mdp"), parameters[k]);
  return input.notes.all;
}

}  // namespace cetane
