#include "framework/exchange/lammps_one_four.hpp"

namespace cetane::detail {

LammpsOneFour::LammpsOneFour(LammpsScript& script) : script_(script) {
  const System& system = script.system;
  if (system.listed_pairs.empty()) return;
  for (const ListedPair& pair : system.listed_pairs) torsion_types_[pair.type] = 0;
  auto next = static_cast<int>(script.run.forces(0).torsions.size());
  for (auto& entry : torsion_types_) entry.second = next++;
  std::map<std::pair<SiteIndex, SiteIndex>, const Torsion*> by_ends;
  for (const Torsion& torsion : system.torsions)
    by_ends.emplace(std::minmax(torsion.sites[0], torsion.sites[3]), &torsion);
  for (const ListedPair& pair : system.listed_pairs) {
    const auto torsion = by_ends.find(std::minmax(pair.sites[0], pair.sites[1]));
    script.refusals.add_if(torsion == by_ends.end(), "a listed pair that is not the ends of a torsion",
                           "export to GROMACS");
    if (torsion != by_ends.end()) torsions_.push_back({torsion_types_.at(pair.type), torsion->second->sites});
  }
  script.notes.add(
      "listed pairs become `charmm` dihedrals of no strength, with a weight and the pair style's 1-4 parameters");
}

double LammpsOneFour::weight_of(const ForceField& forces, int type) const {
  const ListedPairType& pair = forces.listed_pairs[type];
  if (pair.coulomb != 0) return forces.charges_act(script_.system) || pair.epsilon != 0 ? pair.coulomb : 0;
  return pair.epsilon == 0 ? 0 : 1;
}

std::vector<Form> LammpsOneFour::forms(const ForceField& forces) const {
  std::vector<Form> forms;
  for (const auto& entry : torsion_types_) forms.push_back({"charmm", {0, 0, 0, weight_of(forces, entry.first)}});
  return forms;
}

std::map<std::pair<int, int>, LennardJones> LammpsOneFour::parameters(const ForceField& forces) const {
  const System& system = script_.system;
  std::map<std::pair<int, int>, LennardJones> found;
  bool fits = true;
  for (const ListedPair& pair : system.listed_pairs) {
    const double weight = weight_of(forces, pair.type);
    if (weight == 0) continue;
    const ListedPairType& type = forces.listed_pairs[pair.type];
    const auto [a, b] = pair.sites;
    const LennardJones own{type.epsilon / weight, type.sigma};
    const LennardJones kept =
        found.try_emplace(std::minmax({script_.types.of(a), script_.types.of(b)}), own).first->second;
    const bool has_charges = system.charge_of(a) * system.charge_of(b) != 0;
    fits = fits && weight > 0 && weight <= 1 && std::abs(kept.epsilon - own.epsilon) <= 1e-12 * own.epsilon &&
           (kept.sigma == own.sigma || own.epsilon == 0) &&
           !(has_charges && (type.coulomb == 0 || !forces.charges_act(system)));
  }
  script_.refusals.add_if(!fits, "a listed pair whose parameters do not follow from its sites' types and one weight",
                          "export to GROMACS");
  script_.refusals.add_if(!found.empty() && (forces.special[2] != 0 || forces.coulomb_special()[2] != 0),
                          "listed pairs beside a special weight of 1-4 pairs", "give that a weight of 0");
  return found;
}

}  // namespace cetane::detail
