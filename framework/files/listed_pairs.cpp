#include "cetane/listed_pairs.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane {

double take_charmm_weight(Form& torsion) {
  if (torsion.style != "charmm" || torsion.coefficients.size() != 4) return 0;
  const double weight = std::exchange(torsion.coefficients[3], 0);
  if (!(weight >= 0 && weight <= 1))
    throw InputError(fmt::format("the weight of a charmm torsion's 1-4 pair is {}; it must be from 0 to 1", weight));
  return weight;
}

void list_torsion_ends(System& system, ForceField& forces, const std::vector<double>& weights,
                       const std::function<LennardJones(int, int)>& one_four) {
  std::map<std::pair<SiteIndex, SiteIndex>, double> ends;
  for (const auto& [type, sites] : system.torsions) {
    if (type < std::ssize(weights) && weights[type] != 0) ends[std::minmax(sites[0], sites[3])] += weights[type];
  }
  for (const ListedPair& pair : system.listed_pairs) ends.erase(std::minmax(pair.sites[0], pair.sites[1]));
  std::map<std::tuple<int, int, double>, int> types;
  for (const auto& [sites, weight] : ends) {
    const auto [a, b] = std::minmax(system.sites[sites.first].type, system.sites[sites.second].type);
    const auto [entry, is_new] = types.try_emplace({a, b, weight}, static_cast<int>(forces.listed_pairs.size()));
    if (is_new) {
      const LennardJones own = one_four(a, b);
      forces.listed_pairs.push_back({weight * own.epsilon, own.sigma, weight});
    }
    system.listed_pairs.push_back({entry->second, {sites.first, sites.second}});
  }
}

}  // namespace cetane
