// How charges act, for LAMMPS.
#pragma once

#include "framework/exchange/lammps_script.hpp"

namespace cetane::detail {

/// The Coulomb part of a pair style.
struct LammpsCoulomb {
  std::string name;       ///< such as `coul/long`
  std::string parameter;  ///< the setting that goes before all cutoffs, with a space before it
  double cutoff = 0;
  bool has_cutoff_by_pair = false;
};

/// None if no charges act.
std::optional<LammpsCoulomb> coulomb_style(LammpsScript& script, const ForceField& forces);
/// The dielectric constant and the mesh. With `lj/charmmfsw`, LAMMPS takes CHARMM's Coulomb constant.
std::string charge_commands(LammpsScript& script, const ForceField& forces, bool has_charmm_constant);
/// If any stage has a mesh along an open z, for which LAMMPS needs fixed faces: their heights.
std::optional<std::array<double, 2>> slab_faces(const ExportedRun& run);

}  // namespace cetane::detail
