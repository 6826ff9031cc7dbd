// Cetane chooses sites by lists of types and groups, and other programs by sets.
#pragma once

#include <vector>

#include "cetane/exchange.hpp"

namespace cetane::detail {

/// A flag for each site.
using SiteFlags = std::vector<bool>;
using AxisFlags = std::array<bool, 3>;

template <class Chosen>
SiteFlags sites_where(const System& system, Chosen chosen) {
  SiteFlags sites(system.size());
  for (SiteIndex site = 0; site < system.size(); ++site) sites[site] = chosen(site);
  return sites;
}
/// No types stands for all.
SiteFlags mobile_sites(const System& system, const std::vector<int>& types = {});
SiteFlags frozen_sites(const System& system, const std::vector<int>& types = {});
SiteFlags without(SiteFlags sites, const SiteFlags& others);
SiteFlags joined(SiteFlags sites, const SiteFlags& others);
bool overlap(const SiteFlags& sites, const SiteFlags& others);

template <class Flags>
std::size_t count_set(const Flags& flags) {
  return static_cast<std::size_t>(std::count(flags.begin(), flags.end(), true));
}
/// Those of the axes that the box has.
inline AxisFlags axes_in(const Box& box, AxisFlags axes = {true, true, true}) {
  return {axes[0], axes[1], axes[2] && box.dimensions == 3};
}

struct SitesAlong {
  SiteFlags sites;
  AxisFlags axes{};
};

/// Whether its sites stand still along its axes.
bool only_holds(const Guide& guide, const ExportedStage& stage);
/// Along which a stage's guides set the motion of a mobile site.
AxisFlags guided_axes(const ExportedStage& stage, SiteKind kind);
/// The mobile sites of the types, parted by which of the axes no guide takes. The largest part comes first.
std::vector<SitesAlong> unguided_parts(const System& system, const ExportedStage& stage, const std::vector<int>& types,
                                       AxisFlags axes);

/// Other programs tell pairs apart by type alone. So a type is split where some of its sites are frozen, or have a
/// pair rule by a group. The system's own types keep their numbers.
class PairTypes {
 public:
  /// Every stage must have its forces.
  PairTypes(const System& system, const std::vector<ExportedStage>& stages);

  int count() const { return static_cast<int>(kinds_.size()); }
  bool are_split() const { return kinds_.size() > system_.types.size(); }
  int of(SiteIndex site) const { return of_site_[site]; }
  /// The system's type from which one was split.
  int original(int type) const { return kinds_[type].type; }
  /// Nothing if the two do not interact.
  std::optional<PairRule> rule(const ForceField& forces, int a, int b) const;
  /// The system with these types, and no groups.
  System retyped() const;

 private:
  const System& system_;
  std::vector<SiteKind> kinds_;  ///< of one site of each
  std::vector<int> of_site_;
};

}  // namespace cetane::detail
