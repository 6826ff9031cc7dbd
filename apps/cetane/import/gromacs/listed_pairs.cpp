// The [ pairs ] that no special weight can stand for.
#include "apps/cetane/import/gromacs/translation.hpp"

namespace cetane::app::gromacs {
namespace {

/// Cetane's listed pairs take a share of the force between their sites' own charges.
double coulomb_share(const Interaction& term, double own_product, Translation& to) {
  if (term.function->kind == Kind::pair) return to.topology.parameters.defaults.fudge_qq;
  const double product = term.parameters[0] * term.parameters[1] * term.parameters[2];
  if (own_product != 0) return tidy(product / own_product);
  if (product != 0 && to.mdp.number("epsilon-r") != 0) {
    to.findings.refused.add(term.place,
                            "this pair has charges, and one of its atoms has none; Cetane can only scale the atoms' "
                            "own, so give that atom a charge, or the pair none");
  }
  return 0;
}

std::vector<ListedPair> listed_pairs_of(const MoleculeType& molecule, std::map<ListedPairType, std::int32_t>& numbers,
                                        Translation& to) {
  const bool charges_act = to.forces().charges_act(to.system());
  const auto charge = [&](SiteIndex atom) {
    return (molecule.atoms.empty() ? to.topology.atom(atom) : molecule.atoms[atom]).charge;
  };
  std::vector<ListedPair> pairs;
  for (const Interaction& term : molecule.interactions) {
    if (term.function->section != "pairs") continue;
    const auto strength =
        as_lennard_jones({term.parameters[term.parameters.size() - 2], term.parameters.back()}, to.topology.parameters);
    if (!strength) {
      to.findings.refused.add(term.place,
                              "the pair's C6 and C12 are those of no σ and ε; make both positive, or both 0");
      continue;
    }
    const double product = charge(term.atoms[0]) * charge(term.atoms[1]);
    const double share = coulomb_share(term, product, to);
    const ListedPairType type{strength->epsilon, strength->sigma, charges_act ? share : 0};
    if (type.epsilon == 0 && type.coulomb * product == 0) continue;
    const auto [found, is_new] = numbers.try_emplace(type, std::ssize(numbers));
    if (is_new) to.forces().listed_pairs.push_back(type);
    pairs.push_back({found->second, {term.atoms[0], term.atoms[1]}});
  }
  return pairs;
}

}  // namespace

void add_listed_pairs(Translation& to) {
  if (to.has_weighted_pairs || to.topology.parameters.defaults.is_buckingham) return;
  std::map<ListedPairType, std::int32_t> numbers;
  to.add_terms(to.system().listed_pairs,
               [&](const MoleculeType& molecule) { return listed_pairs_of(molecule, numbers, to); });
}

}  // namespace cetane::app::gromacs
