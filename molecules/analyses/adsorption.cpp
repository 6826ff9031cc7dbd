#include <fmt/format.h>

#include "cetane/analyses.hpp"
#include "cetane/errors.hpp"
#include "framework/system/bond_graph.hpp"
#include "molecules/analyses/selection.hpp"
#include "molecules/analyses/surfaces.hpp"

namespace cetane {
namespace {

/// The sites that bonds join to `start` through sites that `belong`. It marks them as seen.
template <class Belong>
std::vector<SiteIndex> stretch_from(SiteIndex start, const detail::BondGraph& graph, std::vector<bool>& seen,
                                    Belong belong) {
  std::vector<SiteIndex> stretch{start};
  seen[start] = true;
  for (std::size_t k = 0; k < stretch.size(); ++k) {
    for (const SiteIndex site : detail::neighbours_of(stretch[k], graph)) {
      if (seen[site] || !belong(site)) continue;
      seen[site] = true;
      stretch.push_back(site);
    }
  }
  return stretch;
}

class Adsorption final : public Analysis {
 public:
  Adsorption(const System& system, double distance, const std::vector<int>& types, const ForceField& forces)
      : graph_(detail::make_term_graph(system)),
        surfaces_(system, types, forces),
        distance_(distance),
        is_simple_(!system.box.wraps(detail::normal_axis(system))) {
    if (!(distance > 0)) throw InputError("adsorption needs a positive distance");
    // Chains that are grafted to one bonded substrate are still so many chains.
    const auto is_free = [&](SiteIndex site) { return !surfaces_.is_substrate(site); };
    std::vector<bool> seen(system.size());
    for (SiteIndex site = 0; site < system.size(); ++site) {
      if (seen[site] || !is_free(site)) continue;
      std::vector<SiteIndex> chain = stretch_from(site, graph_, seen, is_free);
      if (chain.size() < 2 || detail::count_frozen(system, chain) == chain.size()) continue;
      const auto has_links = [&](SiteIndex count) {
        return std::ranges::count_if(chain, [&](SiteIndex one) { return boost::out_degree(one, graph_) == count; });
      };
      is_simple_ = is_simple_ && has_links(1) == 2 && has_links(2) + 2 == std::ssize(chain);
      chains_.push_back(std::move(chain));
    }
    if (chains_.empty()) {
      throw InputError(
          "the analysis needs chains, and the system has none that can move and are not its substrate; leave it out");
    }
  }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    const detail::SolidHeights solid = surfaces_.heights(system);
    std::vector<double> sums(parts);
    std::vector<bool> adsorbed(system.size());
    std::vector<bool> seen(system.size());
    for (const std::vector<SiteIndex>& chain : chains_) {
      for (const SiteIndex site : chain) {
        const double distance = solid.place_of(system.positions[site]).nearest();
        adsorbed[site] = distance < distance_;
        sums[near_sites] += adsorbed[site] ? 1 : 0;
        sums[level_sites] += adsorbed[site] && distance < detail::site_size(system.units) / 4 ? 1 : 0;
      }
      if (std::ranges::none_of(chain, [&](SiteIndex site) { return adsorbed[site]; })) continue;
      ++sums[adsorbed_chains];
      for (const SiteIndex start : chain) {
        if (seen[start]) continue;
        const std::vector<SiteIndex> stretch = stretch_from(start, graph_, seen, [&](SiteIndex site) {
          return adsorbed[site] == adsorbed[start] && !surfaces_.is_substrate(site);
        });
        const Kind kind = adsorbed[start] ? train : ties(stretch, adsorbed) > 1 ? loop : tail;
        ++sums[stretches + kind];
        sums[sites + kind] += static_cast<double>(stretch.size());
      }
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    Table table{{}, surfaces_.notes()};
    table.column("part").words = {"trains", "loops", "tails"};
    const double all_sites = means[sites + train] + means[sites + loop] + means[sites + tail];
    for (const Kind kind : {train, loop, tail}) {
      table.add_average("per_adsorbed_chain", "", detail::ratio(means[stretches + kind], means[adsorbed_chains]));
      table.add_average("length", "sites", detail::ratio(means[sites + kind], means[stretches + kind]));
      table.add_average("share_of_sites", "", detail::ratio(means[sites + kind], all_sites));
      table.add_average("adsorbed_chains", "", means[adsorbed_chains]);
    }
    if (means[adsorbed_chains] == 0)
      table.notes.push_back(fmt::format("no chain came within the `distance` of {:.4g} of the substrate", distance_));
    if (const double share = detail::ratio(means[level_sites], means[near_sites]); share > 0.1) {
      table.notes.push_back(
          fmt::format("the substrate is not flat across the normal: {:.0f}% of the adsorbed sites lie level with it. "
                      "They count by their height alone, whether they touch it or not",
                      100 * share));
    }
    return table;
  }

  /// Format 1 knew neither periodic images, nor branches and rings.
  OldSums upgrade_sums(std::vector<double>& sums, double /*frames*/) const override {
    sums.resize(parts);
    return surfaces_.guessed() ? OldSums::useless : is_simple_ ? OldSums::sound : OldSums::doubtful;
  }

 private:
  enum Kind : std::size_t { train, loop, tail, kinds };
  /// Places in a sample. The first two have a number for each kind.
  static constexpr std::size_t stretches = 0, sites = kinds, adsorbed_chains = 2 * kinds;
  static constexpr std::size_t near_sites = adsorbed_chains + 1, level_sites = near_sites + 1, parts = level_sites + 1;

  /// The bonds from a stretch to adsorbed sites.
  std::size_t ties(const std::vector<SiteIndex>& stretch, const std::vector<bool>& adsorbed) const {
    std::size_t count = 0;
    for (const SiteIndex site : stretch) {
      for (const SiteIndex other : detail::neighbours_of(site, graph_)) count += adsorbed[other] ? 1 : 0;
    }
    return count;
  }

  detail::BondGraph graph_;
  detail::Surfaces surfaces_;
  std::vector<std::vector<SiteIndex>> chains_;
  double distance_;
  bool is_simple_;  ///< plain chains, along an open normal
};

}  // namespace

AnalysisPtr adsorption(const System& system, double distance, const std::vector<int>& substrate_types,
                       const ForceField& forces) {
  return std::make_shared<Adsorption>(system, distance, substrate_types, forces);
}

}  // namespace cetane
