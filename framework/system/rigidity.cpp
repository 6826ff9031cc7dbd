#include "framework/system/rigidity.hpp"

#include <map>
#include <set>

#include <boost/pending/disjoint_sets.hpp>

#include "framework/system/redundant_bonds.hpp"
#include "framework/system/rigid_links.hpp"

namespace cetane::detail {
namespace {

struct Cluster {
  std::vector<RigidLink> links;
  std::set<SiteIndex> sites;
  bool is_overbraced = false;
};

std::vector<Cluster> clusters_of(const std::vector<RigidLink>& links, const std::vector<bool>& redundant,
                                 std::size_t sites) {
  boost::disjoint_sets_with_storage<> joined(sites);
  for (const RigidLink& link : links) joined.union_set(link.sites[0], link.sites[1]);
  std::map<std::size_t, std::size_t> numbers;
  std::vector<Cluster> clusters;
  for (std::size_t k = 0; k < links.size(); ++k) {
    const auto [number, is_new] = numbers.try_emplace(joined.find_set(links[k].sites[0]), clusters.size());
    Cluster& cluster = is_new ? clusters.emplace_back() : clusters[number->second];
    cluster.links.push_back(links[k]);
    cluster.sites.insert(links[k].sites.begin(), links[k].sites.end());
    cluster.is_overbraced = cluster.is_overbraced || redundant[k];
  }
  return clusters;
}

bool is_chain(const Cluster& cluster) {
  return cluster.links.size() + 1 == cluster.sites.size() &&
         std::ranges::all_of(cluster.links, [](const RigidLink& link) { return link.sites[0] + 1 == link.sites[1]; });
}

/// Only its centre may be frozen, so that each arm can always be mended at its own end.
std::optional<SmallCluster> around(SiteIndex centre, const Cluster& cluster, std::span<const SiteTraits> traits) {
  SmallCluster small{.sites = {centre}};
  std::size_t arms = 0;
  for (const auto& [ends, length] : cluster.links) {
    if (ends[0] != centre && ends[1] != centre) {
      small.lengths2[2] = length * length;
      continue;
    }
    small.lengths2[arms] = length * length;
    small.sites[++arms] = ends[ends[0] == centre ? 1 : 0];
    if (traits[small.sites[arms]].frozen) return {};
  }
  const bool is_triangle = arms == 2 && cluster.links.size() == 3;
  if (arms + 1 != cluster.sites.size() || (arms != cluster.links.size() && !is_triangle)) return {};
  small.shape = is_triangle ? SmallCluster::triangle : static_cast<SmallCluster::Shape>(arms - 1);
  for (std::size_t k = 0; k <= arms; ++k)
    small.inverse_masses[k] = traits[small.sites[k]].frozen ? 0 : 1 / traits[small.sites[k]].mass;
  return small;
}

std::optional<SmallCluster> as_small_cluster(const Cluster& cluster, std::span<const SiteTraits> traits) {
  if (cluster.is_overbraced || cluster.links.size() > SmallCluster::most_arms) return {};
  for (const SiteIndex centre : cluster.sites) {
    if (const auto small = around(centre, cluster, traits)) return small;
  }
  return {};
}

}  // namespace

Rigidity find_rigidity(std::span<const Bond> bonds, std::span<const Angle> angles, const ForceField& forces,
                       int dimensions, std::span<SiteTraits> traits) {
  Rigidity rigidity;
  std::vector<Bond> held;
  for (const RigidLink& link : links_among(bonds, angles, forces)) {
    if (traits[link.sites[0]].frozen && traits[link.sites[1]].frozen) continue;
    rigidity.links.push_back(link);
    held.push_back({0, link.sites});
  }
  if (held.empty()) return rigidity;
  std::vector<bool> frozen(traits.size());
  for (std::size_t site = 0; site < traits.size(); ++site) frozen[site] = traits[site].frozen;
  const std::vector<bool> redundant = redundant_bonds(held, frozen, dimensions);
  for (std::size_t k = 0; k < redundant.size(); ++k) {
    if (redundant[k]) continue;
    const auto [a, b] = held[k].sites;
    if (!frozen[a]) traits[a].freedoms -= frozen[b] ? 1 : 0.5;
    if (!frozen[b]) traits[b].freedoms -= frozen[a] ? 1 : 0.5;
  }

  bool is_overbraced = false;
  for (const Cluster& cluster : clusters_of(rigidity.links, redundant, traits.size())) {
    // The chains' kernel passes over all sites in place, which pays for a short chain only if it is all there is.
    const bool is_whole_chain = is_chain(cluster) && cluster.sites.size() == traits.size();
    if (const auto small = is_whole_chain ? std::nullopt : as_small_cluster(cluster, traits)) {
      rigidity.small_clusters.push_back(*small);
    } else if (is_chain(cluster)) {
      rigidity.chain_lengths2.resize(traits.size());
      for (const auto& [ends, length] : cluster.links) rigidity.chain_lengths2[ends[0]] = length * length;
    } else {
      rigidity.other_links.insert(rigidity.other_links.end(), cluster.links.begin(), cluster.links.end());
      is_overbraced = is_overbraced || cluster.is_overbraced;
    }
  }
  if (!is_overbraced) rigidity.elimination = BondElimination::plan(rigidity.other_links, traits);
  return rigidity;
}

}  // namespace cetane::detail
