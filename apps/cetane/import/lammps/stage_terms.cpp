#include "apps/cetane/import/lammps/stage_terms.hpp"

#include "cetane/listed_pairs.hpp"

namespace cetane::app::lammps {
namespace {

/// The chosen terms of a type that others share get a new one.
template <std::size_t N>
void split_types(std::vector<Term<N>>& terms, const SiteSet& chosen, std::map<int, int>& origins) {
  if (chosen.none()) return;
  std::set<int> shared;
  for_each_site(~chosen, [&](SiteIndex k) { shared.insert(terms[k].type); });
  int next = std::ranges::max(terms, {}, &Term<N>::type).type + 1;
  std::map<int, int> copies;
  for_each_site(chosen, [&](SiteIndex k) {
    const int type = terms[k].type;
    if (!shared.contains(type)) return;
    const auto [copy, is_new] = copies.try_emplace(type, next);
    if (is_new) origins[next++] = origins.contains(type) ? origins.at(type) : type;
    terms[k].type = copy->second;
  });
}

template <std::size_t N>
std::vector<int> types_of(const std::vector<Term<N>>& terms, const SiteSet& chosen) {
  std::set<int> types;
  for_each_site(chosen, [&](SiteIndex k) { types.insert(terms[k].type); });
  return {types.begin(), types.end()};
}

/// The pairs, and their types with this run's parameters.
std::pair<std::vector<ListedPair>, std::vector<ListedPairType>> torsion_ends(System system, const BondedModel& bonded,
                                                                             const PairModel& pairs) {
  ForceField forces = bonded.forces;
  system.listed_pairs.clear();
  list_torsion_ends(system, forces, bonded.one_four_weights, [&](int a, int b) {
    const auto found = pairs.one_four.find(std::minmax(a, b));
    if (found != pairs.one_four.end()) return found->second;
    refuse(
        "its weights need 1-4 parameters, and types {} and {} have no lj/charmm pair style; give one, or weights of 0",
        a + 1, b + 1);
  });
  return {std::move(system.listed_pairs), std::move(forces.listed_pairs)};
}

}  // namespace

StageTerms::StageTerms(Script& script, System& system) : script_(script), system_(system) {
  const RigidTerms* last = nullptr;
  for (const Run& run : script.runs) {
    if (last == nullptr || run.rigid != *last) {
      split_types(system.bonds, run.rigid.bonds, bond_origins_);
      split_types(system.angles, run.rigid.angles, angle_origins_);
    }
    last = &run.rigid;
    if (lister_ != nullptr || run.bonded->one_four_weights.empty()) continue;
    lister_ = run.bonded.get();
    script.attempt(lister_->torsion_origin,
                   [&] { system.listed_pairs = torsion_ends(system, *lister_, *run.pairs).first; });
  }
}

ForceField StageTerms::forces_of(const Run& run) const {
  ForceField forces = run.bonded->forces;
  for (const auto& entry : bond_origins_) forces.bonds.push_back(BondType(forces.bonds[entry.second]));
  for (const auto& entry : angle_origins_) forces.angles.push_back(AngleType(forces.angles[entry.second]));
  forces.rigid_bonds = run.rigid.bonds.any() && run.rigid.bonds.all();
  if (!forces.rigid_bonds) forces.rigid_bond_types = types_of(system_.bonds, run.rigid.bonds);
  forces.rigid_angle_types = types_of(system_.angles, run.rigid.angles);
  if (!system_.listed_pairs.empty()) add_listed_pairs(run, forces);
  return forces;
}

void StageTerms::add_listed_pairs(const Run& run, ForceField& forces) const {
  forces.listed_pairs.resize(std::ranges::max(system_.listed_pairs, {}, &ListedPair::type).type + 1);
  if (run.bonded->one_four_weights.empty()) return;
  script_.attempt(run.bonded->torsion_origin, [&] {
    if (run.bonded->one_four_weights != lister_->one_four_weights)
      refuse("its 1-4 weights change between runs, which Cetane does not do; {}", mend_by_write_data);
    forces.listed_pairs = torsion_ends(system_, *run.bonded, *run.pairs).second;
  });
}

}  // namespace cetane::app::lammps
