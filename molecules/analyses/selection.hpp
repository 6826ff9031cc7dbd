// Which sites an analysis looks at.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "cetane/force_field.hpp"
#include "cetane/system.hpp"

namespace cetane::detail {

inline int normal_axis(const System& system) { return system.box.dimensions - 1; }
inline double ratio(double part, double whole) { return whole > 0 ? part / whole : std::nan(""); }
inline std::string squared(std::string_view length) { return std::string(length) + "²"; }
/// The diameter of a usual site.
inline double site_size(const Units& units) { return units.reduced() ? 1 : 4; }

std::size_t count_bins(double range, double bin, int most_bins = 100'000);

std::string type_name(const System& system, int type);
std::string type_names(const System& system, const std::vector<int>& types);

/// The types of a substrate that is tethered, or that stands on a frozen base.
std::vector<int> moving_substrate_types(const System& system, const ForceField& forces);

/// The sites of some types; by default, those that are neither frozen nor a moving substrate.
class Selection {
 public:
  Selection(const System& system, const std::vector<int>& types, const ForceField& forces);

  bool operator[](SiteIndex site) const { return chosen_[site]; }
  std::size_t count() const { return count_; }
  /// Whether it took mobile sites for a substrate. The notes then say so.
  bool guessed() const { return !notes_.empty(); }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::vector<bool> chosen_;
  std::size_t count_ = 0;
  std::vector<std::string> notes_;
};

std::size_t count_frozen(const System& system, std::span<const SiteIndex> sites);

/// The molecules that have bonds and a mobile site.
Molecules find_chains(const System& system);

}  // namespace cetane::detail
