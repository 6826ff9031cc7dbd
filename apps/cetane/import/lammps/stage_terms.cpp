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

void list_charmm_pairs(System& system, ForceField& forces, const Run& run) {
  list_torsion_ends(system, forces, run.bonded->one_four_weights, [&](int a, int b) {
    const auto found = run.pairs->one_four.find(std::minmax(a, b));
    if (found != run.pairs->one_four.end()) return found->second;
    refuse(
        "its weights need 1-4 parameters, and types {} and {} have no lj/charmm pair style; give one, or weights of 0",
        a + 1, b + 1);
  });
}

/// Each gets back what its special weight takes.
void list_unweighted_pairs(Script& script, System& system, ForceField& forces, const Run& run) {
  const PairModel& pairs = *run.pairs;
  const double coulomb = pairs.charges_act() ? 1 - pairs.electrostatics.special.value_or(forces.special)[2] : 0;
  std::map<std::pair<int, int>, int> types;
  for (const auto& [a, b] : run.bonded->unweighted_pairs) {
    const auto [type, is_new] = types.try_emplace(std::minmax(system.sites[a].type, system.sites[b].type),
                                                  static_cast<int>(forces.listed_pairs.size()));
    system.listed_pairs.push_back({type->second, {a, b}});
    if (!is_new) continue;
    const auto rule = pairs.rules.find(type->first);
    const auto own = rule == pairs.rules.end() ? std::nullopt : rule->second.potential.lennard_jones();
    if (!own || (pairs.truncation != Truncation::none && pairs.truncation != Truncation::shift) ||
        pairs.electrostatics.method == Electrostatics::Method::debye) {
      refuse(
          "no dihedral lists the sites {} and {}, and Cetane can give such a pair only plain Lennard-Jones and Coulomb "
          "forces; remove `dihedral yes`",
          system.sites[a].id, system.sites[b].id);
    }
    forces.listed_pairs.push_back({(1 - forces.special[2]) * own->epsilon, own->sigma, coulomb});
  }
  script.report.replace(run.bonded->special_origin,
                        "the 1-4 pairs that no dihedral lists get the rest of their strength as listed pairs, which "
                        "are neither cut off nor shifted");
}

/// The pairs, and their types with this run's parameters.
std::pair<std::vector<ListedPair>, std::vector<ListedPairType>> listed_pairs_of(Script& script, System system,
                                                                                const Run& run) {
  const BondedModel& bonded = *run.bonded;
  ForceField forces = bonded.forces;
  system.listed_pairs.clear();
  if (!bonded.one_four_weights.empty())
    script.attempt(bonded.torsion_origin, [&] { list_charmm_pairs(system, forces, run); });
  if (!bonded.unweighted_pairs.empty())
    script.attempt(bonded.special_origin, [&] { list_unweighted_pairs(script, system, forces, run); });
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
    if (system.listed_pairs.empty() && run.bonded->lists_pairs())
      system.listed_pairs = listed_pairs_of(script, system, run).first;
  }
}

ForceField StageTerms::forces_of(const Run& run) const {
  ForceField forces = run.bonded->forces;
  for (const auto& entry : bond_origins_) forces.bonds.push_back(forces.bonds[entry.second]);
  for (const auto& entry : angle_origins_) forces.angles.push_back(forces.angles[entry.second]);
  forces.rigid_bonds = run.rigid.bonds.any() && run.rigid.bonds.all();
  if (!forces.rigid_bonds) forces.rigid_bond_types = types_of(system_.bonds, run.rigid.bonds);
  forces.rigid_angle_types = types_of(system_.angles, run.rigid.angles);
  if (!system_.listed_pairs.empty()) add_listed_pairs(run, forces);
  return forces;
}

void StageTerms::add_listed_pairs(const Run& run, ForceField& forces) const {
  forces.listed_pairs.resize(std::ranges::max(system_.listed_pairs, {}, &ListedPair::type).type + 1);
  if (!run.bonded->lists_pairs()) return;
  auto [pairs, types] = listed_pairs_of(script_, system_, run);
  if (pairs != system_.listed_pairs) {
    script_.report.refuse(
        {run.origin.place, ""},
        {fmt::format("other 1-4 pairs act than in an earlier run, which Cetane does not do; {}", mend_by_write_data)});
  } else if (types.size() == forces.listed_pairs.size()) {
    forces.listed_pairs = std::move(types);
  }
}

}  // namespace cetane::app::lammps
