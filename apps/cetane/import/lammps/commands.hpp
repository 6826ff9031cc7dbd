// The commands that bear on the dynamics, by the file that has each. commands.cpp has the table of all.
#pragma once

#include "apps/cetane/import/lammps/formula.hpp"

namespace cetane::app::lammps {

using Command = void(Script&, Arguments&);

/// Follows one line, and reports what it refuses.
void follow_command(Script& script, std::string_view text);
/// Whether a line only measures or prints, whatever its values.
bool is_harmless(std::string_view text);
void follow_file(Script& script, const std::filesystem::path& path, const std::string& name);

/// Where a script has no run, this judges its forces as one would.
void end_without_run(Script& script);
/// Once all runs are known.
void make_study(Script& script);

namespace commands {

// flow.cpp
Command branch, include, jump, label, quit, clear, shell, print, write_state;
// variables.cpp
Command variable, next;
// system_commands.cpp
Command units, dimension, boundary, atom_style, read_data, read_restart, create, replicate, mass, labelmap;
// edit_commands.cpp
Command set, displace_atoms, change_box, delete_atoms, reset_ids, rebuild;
// lattice.cpp, regions.cpp and groups.cpp
Command lattice, region, group;
// style_commands.cpp
Command pair_style, pair_coeff, pair_modify, neigh_modify;
Command bond_style, bond_coeff, angle_style, angle_coeff, dihedral_style, dihedral_coeff, improper_style,
    improper_coeff;
// charges.cpp
Command kspace_style, kspace_modify, dielectric;
// special_bonds.cpp
Command special_bonds;
// velocity.cpp
Command velocity;
// fixes.cpp
Command fix, unfix, fix_modify, compute, compute_modify;
// runs.cpp
Command run, minimize, timestep, reset_timestep, run_style;
// outputs.cpp
Command thermo, dump, dump_modify, undump, restart;

}  // namespace commands

/// Takes over the intervals that hold in the run at hand.
void carry_outputs(Script& script);

Faces read_faces(Script& script, Arguments& arguments);
SiteSet sites_in_region(Script& script, std::string_view name);

}  // namespace cetane::app::lammps
