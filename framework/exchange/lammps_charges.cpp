#include "framework/exchange/lammps_charges.hpp"

namespace cetane::detail {
namespace {

bool acts_by_mesh(const System& system, const ForceField& forces) {
  return forces.charges_act(system) && forces.electrostatics.method == Electrostatics::Method::mesh;
}

}  // namespace

std::optional<LammpsCoulomb> coulomb_style(LammpsScript& script, const ForceField& forces) {
  using Method = Electrostatics::Method;
  if (!forces.charges_act(script.system)) return {};
  const Electrostatics& settings = forces.electrostatics;
  const double cutoff = settings.cutoff.value_or(forces.cutoff);
  script.refusals.add_if(settings.method == Method::reaction_field, "a reaction field",
                         "set forces.coulomb.method = \"mesh\"");
  if (settings.shift) script.notes.add("the energy of two charges is not shifted there, which changes no force");
  if (settings.method == Method::plain) return LammpsCoulomb{"coul/cut", "", cutoff, true};
  if (settings.method == Method::debye)
    return LammpsCoulomb{"coul/debye", fmt::format(" {}", settings.screening), cutoff, true};
  if (settings.method == Method::damped_shifted)
    return LammpsCoulomb{"coul/dsf", fmt::format(" {}", settings.splitting.value_or(0)), cutoff};
  return LammpsCoulomb{"coul/long", "", cutoff};
}

std::string charge_commands(LammpsScript& script, const ForceField& forces, bool has_charmm_constant) {
  constexpr double charmm_constant = 332.0716;
  const System& system = script.system;
  if (!system.has_charges()) return "";
  const Electrostatics& settings = forces.electrostatics;
  const double factor =
      has_charmm_constant && system.units.name == "real" ? charmm_constant / system.units.coulomb() : 1;
  ExportedText commands;
  commands.line("dielectric {}", settings.dielectric * factor);
  if (!acts_by_mesh(system, forces)) return commands.text + "kspace_style none\n";
  commands.line("kspace_style pppm {}", settings.accuracy);
  if (settings.splitting) commands.line("kspace_modify gewald {}", *settings.splitting);
  if (system.box.is_open(2)) commands.line("kspace_modify slab 3");
  script.notes.add("the mesh becomes PPPM, whose points and order LAMMPS chooses from the accuracy");
  return commands.text;
}

std::optional<std::array<double, 2>> slab_faces(const ExportedRun& run) {
  std::optional<std::array<double, 2>> faces;
  const Box box = box_round_all_sites(run.system, 1e-3 * run.forces(0).cutoff);
  for (const ExportedStage& stage : run.stages) {
    if (!box.is_open(2) || !acts_by_mesh(run.system, *stage.forces)) continue;
    const auto [low, high] = faces.value_or(std::array{box.lo.z, box.hi.z});
    const auto slab = stage.forces->electrostatics.slab.value_or(std::array{low, high});
    faces = {std::min(low, slab[0]), std::max(high, slab[1])};
  }
  return faces;
}

}  // namespace cetane::detail
