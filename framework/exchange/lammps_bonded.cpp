#include "framework/exchange/lammps_bonded.hpp"

namespace cetane::detail {
namespace {

template <class Type>
bool has_several_styles(const std::vector<Type>& types) {
  return std::ranges::any_of(types, [&](const Type& type) { return type.form().style != types[0].form().style; });
}

/// Stages that shared their forces still do.
template <class Change>
void change_all_forces(ExportedRun& run, Change change) {
  std::shared_ptr<const ForceField> original;
  std::shared_ptr<ForceField> changed;
  for (ExportedStage& stage : run.stages) {
    if (stage.forces != original) change(*(changed = std::make_shared<ForceField>(*(original = stage.forces))));
    stage.forces = changed;
  }
}

/// The bond's own spring, unless heat would stretch that by over a twentieth.
BondType stiff_bond(const BondType& bond, const Units& units) {
  const double length = bond.rest_length();
  const double stretch = length / 20;
  const double least = units.boltzmann * units.room_temperature / (2 * stretch * stretch);
  return BondType::harmonic(std::max(bond.is_fene() ? 0 : bond.form().coefficients[0], least), length);
}

void split_steps(ExportedStage& stage, std::int64_t parts) {
  const double timestep = stage.timestep.value_or(0);
  for (Drive& drive : stage.drives) drive.damping_time = drive.damping_time.value_or(500 * timestep);
  for (DriftRemoval& removal : stage.drift_removals)
    removal.every = std::min<std::int64_t>(removal.every, INT32_MAX) * parts;
  for (SpeedLimit& limit : stage.limits) limit.distance /= static_cast<double>(parts);
  stage.timestep = timestep / static_cast<double>(parts);
  stage.steps = std::min(stage.steps, INT64_MAX / parts) * parts;
}

/// The weights of the terms 1 + cos nφ that add up to a torsion, by n.
std::vector<double> fourier_weights(const TorsionType& torsion) {
  std::vector<double> rest = torsion.polynomial();
  std::vector<double> weights(TorsionType::max_degree + 1);
  for (std::size_t n = rest.size(); n-- > 0;) {
    const std::vector<double> basis = TorsionType({"harmonic", {1, 1, static_cast<double>(n)}}).polynomial();
    weights[n] = rest[n] / basis[n];
    for (std::size_t power = 0; power <= n; ++power) rest[power] -= weights[n] * basis[power];
  }
  return weights;
}

/// Each torsion becomes a `harmonic` one for each n that any stage needs.
void split_torsions(ExportedRun& run) {
  std::set<std::pair<std::size_t, std::size_t>> needed;
  for (const ExportedStage& stage : run.stages) {
    for (std::size_t type = 0; type < stage.forces->torsions.size(); ++type) {
      const std::vector<double> weights = fourier_weights(stage.forces->torsions[type]);
      for (std::size_t n = 0; n < weights.size(); ++n) {
        if (weights[n] != 0 || n == 0) needed.emplace(type, n);
      }
    }
  }
  change_all_forces(run, [&](ForceField& forces) {
    const std::vector<TorsionType> whole = std::exchange(forces.torsions, {});
    for (const auto& [type, n] : needed) {
      const double weight = type < whole.size() ? fourier_weights(whole[type])[n] : 0;
      forces.torsions.emplace_back(Form{"harmonic", {weight, 1, static_cast<double>(n)}});
    }
  });
  std::map<std::size_t, std::vector<std::int32_t>> parts;
  std::int32_t number = 0;
  for (const auto& [type, n] : needed) parts[type].push_back(number++);
  for (const Torsion& torsion : std::exchange(run.system.torsions, {})) {
    for (const std::int32_t part : parts[torsion.type]) run.system.torsions.push_back({part, torsion.sites});
  }
}

template <class Type>
std::string term_commands(std::string_view word, const std::vector<Type>* before, const std::vector<Type>& types) {
  const bool is_restyled = before == nullptr || before->front().form().style != types[0].form().style;
  ExportedText commands;
  if (is_restyled) commands.line("{}_style {}", word, types[0].form().style);
  for (std::size_t k = 0; before != nullptr && k < std::min(before->size(), types.size()); ++k) {
    if ((*before)[k].form() != types[k].form())
      commands.line("{}_coeff {} {}", word, k + 1, fmt::join(types[k].form().coefficients, " "));
  }
  return commands.text;
}

}  // namespace

void make_rigid_bonds_stiff(ExportedRun& run, ExportNotes& notes) {
  constexpr double steps_in_a_period = 20;
  std::vector<std::size_t> rigid_stages;
  for (std::size_t k = 0; k < run.stages.size(); ++k) {
    if (run.has_rigid_bonds(k)) rigid_stages.push_back(k);
  }
  if (rigid_stages.empty()) return;
  change_all_forces(run, [&](ForceField& forces) {
    if (!std::exchange(forces.rigid_bonds, false)) return;
    for (BondType& bond : forces.bonds) bond = stiff_bond(bond, run.system.units);
  });
  notes.add(
      "rigid bonds become stiff harmonic ones, since LAMMPS's SHAKE does not do chains. They begin at rest, and then "
      "take up heat, which a thermostat puts back");
  for (const std::size_t k : rigid_stages) {
    const double timestep = run.stages[k].timestep.value_or(0);
    const double parts = std::ceil(timestep * steps_in_a_period / shortest_bond_period(run.system, run.forces(k)));
    if (parts <= 1) continue;
    split_steps(run.stages[k], static_cast<std::int64_t>(std::min(parts, 1e6)));
    notes.add(
        fmt::format("for the stiff bonds, each step of {0} {1} becomes {2} of {3:.6g} {1}, so the time is the same",
                    timestep, run.system.units.time, parts, timestep / parts));
  }
}

void restyle_torsions(ExportedRun& run, ExportNotes& notes) {
  constexpr std::size_t multi_harmonic_terms = 5;
  if (run.system.torsions.empty()) return;
  const auto needs_style = [](const ForceField& forces) {
    return has_several_styles(forces.torsions) || forces.torsions[0].form().style == "nharmonic";
  };
  const auto needs_splitting = [&](const ExportedStage& stage) {
    return needs_style(*stage.forces) && std::ranges::any_of(stage.forces->torsions, [](const TorsionType& type) {
             return type.polynomial().size() > multi_harmonic_terms;
           });
  };
  if (std::ranges::any_of(run.stages, needs_splitting)) {
    notes.add("each torsion becomes several `harmonic` ones on the same sites, whose sum has the same energy");
    return split_torsions(run);
  }
  change_all_forces(run, [&](ForceField& forces) {
    if (!needs_style(forces)) return;
    for (TorsionType& type : forces.torsions) {
      std::vector<double> coefficients = type.polynomial();
      coefficients.resize(multi_harmonic_terms);
      type = TorsionType({"multi/harmonic", coefficients});
    }
  });
}

std::string bonded_commands(const System& system, const ForceField* before, const ForceField& forces,
                            Refusals& refusals) {
  refusals.add_if(has_several_styles(forces.bonds) || has_several_styles(forces.angles),
                  "a mixture of bond or angle styles", "give all types of a term one style");
  const bool is_first = before == nullptr;
  std::string text;
  if (is_first || before->special != forces.special)
    text = fmt::format("special_bonds lj {}\n", fmt::join(forces.special, " "));
  if (!system.bonds.empty()) text += term_commands("bond", is_first ? nullptr : &before->bonds, forces.bonds);
  if (!system.angles.empty()) text += term_commands("angle", is_first ? nullptr : &before->angles, forces.angles);
  if (!system.torsions.empty())
    text += term_commands("dihedral", is_first ? nullptr : &before->torsions, forces.torsions);
  return text;
}

}  // namespace cetane::detail
