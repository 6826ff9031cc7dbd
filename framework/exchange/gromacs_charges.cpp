#include "framework/exchange/gromacs_charges.hpp"

#include <numeric>

#include "cetane/maths.hpp"
#include "cetane/mesh.hpp"
#include "framework/exchange/gromacs_topology.hpp"

namespace cetane::detail {
namespace {

/// Charges keep their numbers, so in reduced units a dielectric constant makes up for GROMACS's own factor.
double dielectric_of_vacuum(const Units& units) {
  constexpr double gromacs_coulomb = 138.935457644;  // kJ nm / mol
  return units.reduced() ? gromacs_coulomb : 1;
}

void add_particle_mesh(MdpText& mdp, const MeshChoice& choice, double cutoff) {
  std::array<int, 3> points = choice.points;
  if (choice.slab) {
    const double count = points[2] * mdp.input.box.edges().z / choice.height;
    points[2] = 4 * static_cast<int>(std::ceil(count / 4));
    mdp.line("ewald-geometry = 3dc");
    ++mdp.warnings;
    mdp.input.notes.add(
        "the slab correction is 3dc there, on a mesh as fine; grompp warns of that without walls, and needs -maxwarn. "
        "No lid turns back a charge that evaporates, and one that "
        "passes the box's face in z makes the energy jump");
  }
  const int fewest = 2 * (choice.order - 1);
  if (std::ranges::min(points) < fewest)
    mdp.input.notes.add(fmt::format("the mesh is finer there, since GROMACS needs {} points along each axis", fewest));
  for (int& count : points) count = std::max(count, fewest);
  mdp.line("coulombtype = PME\newald-rtol = {:.12g}", maths::erfc(choice.splitting * cutoff));
  mdp.line("pme-order = {}\nfourier-nx = {}\nfourier-ny = {}\nfourier-nz = {}", choice.order, points[0], points[1],
           points[2]);
  constexpr double least_net_charge = 1e-4;  // of which grompp warns
  const std::vector<double>& charges = mdp.system.charges;
  if (std::abs(std::accumulate(charges.begin(), charges.end(), 0.0)) > least_net_charge) {
    ++mdp.warnings;
    mdp.input.notes.add("the system has a net charge, so grompp warns, and needs -maxwarn");
  }
}

void add_reaction_field(MdpText& mdp) {
  const Electrostatics& settings = mdp.stage.forces->electrostatics;
  if (settings.outer_dielectric == settings.dielectric) return mdp.line("coulombtype = cut-off");
  mdp.input.refusals.add_if(settings.outer_dielectric.value_or(Bounds::far) < settings.dielectric,
                            "a reaction field whose outer_dielectric is under its dielectric", "raise it");
  mdp.line("coulombtype = reaction-field\nepsilon-rf = {:.12g}",
           settings.outer_dielectric.value_or(0) * dielectric_of_vacuum(mdp.system.units));
}

}  // namespace

double longest_cutoff(const System& system, const ForceField& forces) {
  return std::max(forces.cutoff, forces.charges_act(system) ? forces.electrostatics.cutoff.value_or(0) : 0);
}

void leave_room_for_slab(const ExportedRun& run, Box& box) {
  if (!run.system.box.is_open(2)) return;
  for (const ExportedStage& stage : run.stages) {
    const std::optional<MeshChoice> choice = choose_mesh(run.system, *stage.forces);
    if (!choice) continue;
    // What the images along z still add falls as exp(−2π gap / width).
    const auto [lowest, highest] = choice->slab.value();
    const double gap = 2 * std::max({highest - lowest, box.edges().x, box.edges().y});
    box.lo.z = std::min(box.lo.z, lowest - gap / 2);
    box.hi.z = std::max(box.hi.z, highest + gap / 2);
  }
}

void add_electrostatics(MdpText& mdp) {
  using Way = Electrostatics::Method;
  const ForceField& forces = *mdp.stage.forces;
  const Electrostatics& settings = forces.electrostatics;
  mdp.line("rcoulomb = {:.12g}", longest_cutoff(mdp.system, forces) * mdp.input.unit.nm);
  if (!mdp.system.has_charges()) return;
  if (settings.method == Way::none) return mdp.line("epsilon-r = 0");
  Refusals& refusals = mdp.input.refusals;
  const double cutoff = settings.cutoff.value_or(forces.cutoff);
  refusals.add_if(cutoff < forces.cutoff || (cutoff > forces.cutoff && settings.method != Way::mesh),
                  "a cutoff of the charges that differs from the pairs', unless it is a mesh's and longer,",
                  "take out forces.coulomb.cutoff");
  refusals.add_if(settings.method == Way::debye || settings.method == Way::damped_shifted,
                  "the Coulomb method debye or damped-shifted", use_lammps);
  if (const std::optional<MeshChoice> choice = choose_mesh(mdp.system, forces)) add_particle_mesh(mdp, *choice, cutoff);
  if (settings.method == Way::reaction_field) add_reaction_field(mdp);
  if (settings.method == Way::plain) mdp.line("coulombtype = cut-off");
  if (settings.method == Way::plain && settings.shift)
    mdp.input.notes.add("excluded pairs, and each charge with itself, are shifted too there, which adds a constant");
  mdp.line("coulomb-modifier = {}",
           settings.shift || settings.method == Way::reaction_field ? "potential-shift" : "none");
  mdp.line("epsilon-r = {:.12g}", settings.dielectric * dielectric_of_vacuum(mdp.system.units));
}

void add_electric_fields(MdpText& mdp) {
  constexpr double faraday = 96.48533212;  // kJ/mol for an elementary charge and a volt
  const System& system = mdp.system;
  Vec3 sum;
  for (const ElectricField& one : mdp.stage.electric_fields) {
    const SiteFlags left = without(mobile_sites(system), mobile_sites(system, one.types));
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (!left[site] || system.charge_of(site) == 0) continue;
      return mdp.refuse_if(true, "electric_field on only some of the charges", use_lammps);
    }
    sum += one.field;
  }
  mdp.refuse_if(sum != Vec3{} && !mdp.stage.timestep, "electric_field in a minimisation", "take it out");
  const double to_volts_per_nm =
      system.units.field_to_force() * mdp.input.unit.kilojoules / mdp.input.unit.nm / faraday;
  for (int axis = 0; axis < 3; ++axis) {
    if (sum[axis] != 0) mdp.line("electric-field-{} = {:.12g} 0 0 0", "xyz"[axis], sum[axis] * to_volts_per_nm);
  }
}

}  // namespace cetane::detail
