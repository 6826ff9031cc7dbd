#include "framework/exchange/lammps_forms.hpp"

namespace cetane::detail {
namespace {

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

template <class Type, class Terms>
void drop_last_unused(std::vector<Type>& types, const Terms& terms) {
  std::ptrdiff_t count = 0;
  for (const auto& term : terms) count = std::max<std::ptrdiff_t>(count, term.type + 1);
  types.erase(types.begin() + count, types.end());
}

void drop_unused_types(ExportedRun& run) {
  change_all_forces(run, [&](ForceField& forces) {
    drop_last_unused(forces.bonds, run.system.bonds);
    drop_last_unused(forces.angles, run.system.angles);
    drop_last_unused(forces.torsions, run.system.torsions);
    drop_last_unused(forces.impropers, run.system.impropers);
  });
}

/// LAMMPS's `harmonic` knows no sign, and its `fourier` is another function.
void restyle_impropers(ExportedRun& run, ExportNotes& notes) {
  std::map<int, int> torsion_types;
  for (const ExportedStage& stage : run.stages) {
    for (int type = 0; type < std::ssize(stage.forces->impropers); ++type) {
      if (stage.forces->impropers[type].form().style == "fourier") torsion_types[type] = 0;
    }
  }
  auto next = static_cast<int>(run.forces(0).torsions.size());
  for (auto& entry : torsion_types) entry.second = next++;
  change_all_forces(run, [&](ForceField& forces) {
    for (const auto& entry : torsion_types) {
      ImproperType& type = forces.impropers[entry.first];
      const bool moves = type.form().style == "fourier";
      forces.torsions.push_back(moves ? TorsionType(type.form()) : TorsionType::opls(0, 0, 0, 0));
      if (moves) type = ImproperType({"cvff", {0, 1, 0}});
    }
    for (ImproperType& type : forces.impropers) {
      if (!type.is_signed()) continue;
      const double rest = std::abs(std::remainder(type.form().coefficients[1], 360));
      if (rest != 0 && rest != 180)
        notes.add(
            "LAMMPS's harmonic improper knows no sign, so a centre that turns inside out finds a second minimum there");
      type = ImproperType({"harmonic", {type.form().coefficients[0], rest}});
    }
  });
  for (const Improper& improper : run.system.impropers) {
    if (torsion_types.contains(improper.type))
      run.system.torsions.push_back({torsion_types.at(improper.type), improper.sites});
  }
  if (!torsion_types.empty()) notes.add("`fourier` impropers become dihedrals, and their energy counts as such");
}

/// The terms 1 + cos nφ and 1 + sin nφ that add up to a torsion, by their phase and n, with their weights.
std::map<std::pair<int, int>, double> fourier_weights(const TorsionType& torsion) {
  std::map<std::pair<int, int>, double> weights;
  if (torsion.is_table()) return weights;
  std::vector<double> even = torsion.polynomial();
  std::vector<double> odd = torsion.sine_polynomial();
  const auto take = [&](std::vector<double>& rest, const std::vector<double>& basis, int phase, int n) {
    const double weight = rest[basis.size() - 1] / basis.back();
    for (std::size_t power = 0; power < basis.size(); ++power) rest[power] -= weight * basis[power];
    if (weight != 0) weights[{phase, n}] = weight;
    return weight;
  };
  for (auto n = static_cast<int>(odd.size()); n > 0; --n)
    even[0] -= take(odd, TorsionType({"charmm", {1, 1.0 * n, 90, 0}}).sine_polynomial(), 90, n);
  for (auto n = static_cast<int>(even.size()); n-- > 0;)
    take(even, TorsionType({"harmonic", {1, 1, 1.0 * n}}).polynomial(), 0, n);
  return weights;
}

/// Each torsion becomes one for each term that any stage needs. A table takes the place of the constant one.
void split_torsions(ExportedRun& run) {
  using Key = std::pair<int, int>;
  std::set<std::pair<std::size_t, Key>> needed;
  bool has_phases = false;
  for (const ExportedStage& stage : run.stages) {
    for (std::size_t type = 0; type < stage.forces->torsions.size(); ++type) {
      needed.emplace(type, Key{});
      for (const auto& entry : fourier_weights(stage.forces->torsions[type])) needed.emplace(type, entry.first);
      has_phases = has_phases || !stage.forces->torsions[type].sine_polynomial().empty();
    }
  }
  change_all_forces(run, [&](ForceField& forces) {
    const std::vector<TorsionType> whole = std::exchange(forces.torsions, {});
    for (const auto& [type, key] : needed) {
      const double weight = fourier_weights(whole[type])[key];
      const Form term = has_phases ? Form{"charmm", {weight, 1.0 * key.second, 1.0 * key.first, 0}}
                                   : Form{"harmonic", {weight, 1, 1.0 * key.second}};
      forces.torsions.push_back(whole[type].is_table() && key == Key{} ? whole[type] : TorsionType(term));
    }
  });
  std::map<std::size_t, std::vector<std::int32_t>> parts;
  std::int32_t number = 0;
  for (const auto& [type, key] : needed) parts[type].push_back(number++);
  for (const Torsion& torsion : std::exchange(run.system.torsions, {})) {
    for (const std::int32_t part : parts[torsion.type]) run.system.torsions.push_back({part, torsion.sites});
  }
}

/// Many builds lack the package of `nharmonic` and `fourier`, and the phase of `charmm` is a whole number there.
bool is_foreign(const TorsionType& type) {
  const Form& form = type.form();
  return form.style == "nharmonic" || form.style == "fourier" ||
         (form.style == "charmm" && form.coefficients[2] != std::round(form.coefficients[2]));
}

void restyle_torsions(ExportedRun& run, ExportNotes& notes) {
  constexpr std::size_t multi_harmonic_terms = 5;
  const auto is_short = [](const TorsionType& type) {
    return type.is_polynomial() && type.polynomial().size() <= multi_harmonic_terms;
  };
  const auto needs_splitting = [&](const ExportedStage& stage) {
    return std::ranges::any_of(stage.forces->torsions,
                               [&](const TorsionType& type) { return is_foreign(type) && !is_short(type); });
  };
  if (std::ranges::any_of(run.stages, needs_splitting)) {
    notes.add("each torsion becomes several on the same sites, whose sum has the same energy");
    return split_torsions(run);
  }
  change_all_forces(run, [&](ForceField& forces) {
    const auto differs = [&](const TorsionType& type) {
      return is_foreign(type) || type.form().style != forces.torsions[0].form().style;
    };
    if (std::ranges::none_of(forces.torsions, differs)) return;
    for (TorsionType& type : forces.torsions) {
      if (!is_short(type)) continue;
      std::vector<double> coefficients = type.polynomial();
      coefficients.resize(multi_harmonic_terms);
      type = TorsionType({"multi/harmonic", coefficients});
    }
  });
}

}  // namespace

void restyle_terms(ExportedRun& run, ExportNotes& notes) {
  drop_unused_types(run);
  restyle_impropers(run, notes);
  restyle_torsions(run, notes);
}

}  // namespace cetane::detail
