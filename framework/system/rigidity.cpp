#include "framework/system/rigidity.hpp"

#include "framework/system/redundant_bonds.hpp"

namespace cetane::detail {

Rigidity find_rigidity(std::span<const Bond> bonds, std::span<const Angle> /*angles*/, const ForceField& forces,
                       int dimensions, std::span<SiteTraits> traits) {
  Rigidity rigidity;
  if (!forces.rigid_bonds) return rigidity;
  std::vector<bool> frozen(traits.size());
  for (std::size_t site = 0; site < traits.size(); ++site) frozen[site] = traits[site].frozen;
  const std::vector<bool> redundant = redundant_bonds(bonds, frozen, dimensions);
  for (std::size_t k = 0; k < redundant.size(); ++k) {
    const auto [a, b] = bonds[k].sites;
    rigidity.is_overbraced = rigidity.is_overbraced || (redundant[k] && !(frozen[a] && frozen[b]));
    if (redundant[k]) continue;
    if (!frozen[a]) traits[a].freedoms -= frozen[b] ? 1 : 0.5;
    if (!frozen[b]) traits[b].freedoms -= frozen[a] ? 1 : 0.5;
  }
  return rigidity;
}

}  // namespace cetane::detail
