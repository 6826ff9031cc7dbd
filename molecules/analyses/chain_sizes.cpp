#include <fmt/format.h>

#include <map>

#include "cetane/analyses.hpp"
#include "framework/system/bond_graph.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

/// The ends of a molecule's longest paths of bonds, by the branch that leads to them from its middle. Two ends are a
/// longest path's just if their branches differ. A plain chain has two branches with one end each.
using Branches = std::vector<std::vector<SiteIndex>>;

class EndFinder {
 public:
  explicit EndFinder(const System& system) : graph_(detail::make_term_graph(system)), links_left_(system.size()) {}

  const detail::BondGraph& graph() const { return graph_; }

  /// None for a molecule with a ring.
  Branches branches_of(std::span<const SiteIndex> molecule) {
    const std::vector<SiteIndex> middle = middle_of(molecule);
    if (middle.empty()) return {};
    std::vector<Walker> walkers;
    if (middle.size() == 2) {
      walkers = {{middle[0], middle[1], 0}, {middle[1], middle[0], 1}};
    } else {
      for (const SiteIndex site : detail::neighbours_of(middle[0], graph_))
        walkers.push_back({site, middle[0], walkers.size()});
    }
    Branches branches(walkers.size());
    for (std::vector<Walker> next = step(walkers); !next.empty(); next = step(walkers)) walkers = std::move(next);
    for (const Walker& walker : walkers) branches[walker.branch].push_back(walker.site);
    std::erase_if(branches, [](const auto& ends) { return ends.empty(); });
    return branches;
  }

 private:
  struct Walker {
    SiteIndex site, from;
    std::size_t branch;
  };

  /// The one or two sites that are left when the ends are stripped off, layer by layer. A ring stops that.
  std::vector<SiteIndex> middle_of(std::span<const SiteIndex> molecule) {
    std::vector<SiteIndex> layer;
    for (const SiteIndex site : molecule) {
      links_left_[site] = static_cast<int>(boost::out_degree(site, graph_));
      if (links_left_[site] == 1) layer.push_back(site);
    }
    for (std::size_t left = molecule.size(); left > 2 && !layer.empty();) {
      left -= layer.size();
      std::vector<SiteIndex> inner;
      for (const SiteIndex end : layer) {
        for (const SiteIndex site : detail::neighbours_of(end, graph_)) {
          if (--links_left_[site] == 1) inner.push_back(site);
        }
      }
      layer = std::move(inner);
    }
    return layer;
  }

  std::vector<Walker> step(const std::vector<Walker>& walkers) const {
    std::vector<Walker> next;
    for (const Walker& walker : walkers) {
      for (const SiteIndex site : detail::neighbours_of(walker.site, graph_)) {
        if (site != walker.from) next.push_back({site, walker.site, walker.branch});
      }
    }
    return next;
  }

  detail::BondGraph graph_;
  std::vector<int> links_left_;
};

/// The mean squared distance between the ends of different branches, without going through all the pairs.
double end_to_end2(const System& system, const Branches& branches) {
  const Vec3 origin = system.positions[branches[0][0]];
  double count = 0;
  Vec3 sum;
  double squares = 0;
  double pairs = 0;
  double total = 0;
  for (const std::vector<SiteIndex>& ends : branches) {
    for (const SiteIndex end : ends) {
      const Vec3 at = system.positions[end] - origin;
      total += count * norm2(at) - 2 * dot(at, sum) + squares;
      pairs += count;
    }
    for (const SiteIndex end : ends) {
      ++count;
      sum += system.positions[end] - origin;
      squares += norm2(system.positions[end] - origin);
    }
  }
  return total / pairs;
}

/// Flags the sites of each molecule that cannot be made whole, since it is bonded to its own periodic image.
std::vector<bool> find_endless(const System& system, const detail::BondGraph& graph) {
  std::vector<Vec3> whole(system.size());
  std::vector<SiteIndex> first(system.size());
  const auto link = [&](SiteIndex from, SiteIndex to) {
    return system.box.nearest_image(system.positions[to] - system.positions[from]);
  };
  detail::walk_molecules(graph, [&](SiteIndex site, SiteIndex parent) {
    whole[site] = whole[parent] + link(parent, site);
    first[site] = site == parent ? site : first[parent];
  });
  std::vector<bool> endless(system.size());
  for (const auto& [type, ends] : system.bonds) {
    const Vec3 bond = whole[ends[1]] - whole[ends[0]];
    if (system.box.nearest_image(bond) != bond) endless[first[ends[0]]] = true;
  }
  for (SiteIndex site = 0; site < system.size(); ++site) endless[site] = endless[first[site]];
  return endless;
}

class ChainSizes final : public Analysis {
 public:
  explicit ChainSizes(const System& system) : units_(system.units), molecules_(detail::find_chains(system)) {
    EndFinder finder(system);
    const std::vector<bool> endless = find_endless(system, finder.graph());
    for (std::size_t k = 0; k < molecules_.size(); ++k) {
      const std::span<const SiteIndex> sites = molecules_[k];
      Length& length = lengths_[sites.size()];
      if (endless[sites[0]]) {
        ++endless_;
        continue;
      }
      chains_.push_back({k, finder.branches_of(sites)});
      if (chains_.back().branches.empty()) {
        ++with_rings_;
        continue;
      }
      ++length.with_ends;
      if (std::ranges::any_of(sites, [&](SiteIndex site) { return boost::out_degree(site, finder.graph()) > 2; }))
        ++branched_;
    }
    std::size_t next = 0;
    for (auto& [sites, length] : lengths_) length.row = next++;
  }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    std::vector<double> sums(parts * lengths_.size());
    for (const Chain& chain : chains_) {
      const std::span<const SiteIndex> sites = molecules_[chain.molecule];
      const Vec3 centre = centre_of_mass(system, sites);
      Vec3 moments;
      double mass = 0;
      for (const SiteIndex site : sites) {
        moments += system.type_of(site).mass * times(system.positions[site] - centre, system.positions[site] - centre);
        mass += system.type_of(site).mass;
      }
      double* const row = &sums[parts * lengths_.at(sites.size()).row];
      ++row[count];
      row[gyration] += (moments.x + moments.y + moments.z) / mass;
      row[normal] += moments[detail::normal_axis(system)] / mass;
      if (!chain.branches.empty()) row[end_to_end] += end_to_end2(system, chain.branches);
    }
    return sums;
  }

  Table results(const std::vector<double>& means) const override {
    const std::string area = detail::squared(units_.length);
    Table table;
    for (const auto& [sites, length] : lengths_) {
      const double* const row = &means[parts * length.row];
      table.add("sites", "", static_cast<double>(sites));
      table.add("chains", "", row[count]);
      table.add_average("rg2", area, detail::ratio(row[gyration], row[count]));
      table.add_average("rg2_parallel", area, detail::ratio(row[gyration] - row[normal], row[count]));
      table.add_average("rg2_normal", area, detail::ratio(row[normal], row[count]));
      table.add_average("end_to_end2", area, detail::ratio(row[end_to_end], length.with_ends));
    }
    const auto note = [&](std::size_t molecules, std::string_view what) {
      if (molecules > 0) table.notes.push_back(fmt::format("{} ({} of {})", what, molecules, molecules_.size()));
    };
    note(endless_, "it leaves out molecules that close on themselves through the box, which have no size");
    note(with_rings_, "end_to_end2 leaves out molecules with a ring");
    note(branched_, "end_to_end2 is the mean over the longest paths of bonds in branched molecules");
    return table;
  }

  /// Format 1 took the first and the last site for the ends.
  OldSums upgrade_sums(std::vector<double>& /*sums*/, double /*frames*/) const override {
    return endless_ > 0 ? OldSums::useless : with_rings_ + branched_ > 0 ? OldSums::doubtful : OldSums::sound;
  }

 private:
  enum Part : std::size_t { count, gyration, normal, end_to_end, parts };
  struct Chain {
    std::size_t molecule;
    Branches branches;
  };
  struct Length {
    std::size_t row = 0;
    double with_ends = 0;
  };

  Units units_;
  Molecules molecules_;
  std::vector<Chain> chains_;
  std::map<std::size_t, Length> lengths_;  ///< by the count of sites
  std::size_t endless_ = 0, with_rings_ = 0, branched_ = 0;
};

}  // namespace

AnalysisPtr chain_sizes(const System& system) { return std::make_shared<ChainSizes>(system); }

}  // namespace cetane
