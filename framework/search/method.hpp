// The engine's settings, as far as domains need them.
#pragma once

#include "cetane/engine_settings.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// Which molecules are cut into pieces: runs of consecutive sites, in the order in which a walk along the bonds meets
/// them, each assigned by its own centre of mass. One with a rigid bond is never cut.
struct Cut {
  std::uint32_t piece = 0;          ///< sites; 0 for no cut
  std::uint32_t largest_whole = 0;  ///< sites

  bool is_too_large(const Species& species) const {
    return piece > 0 && species.size > largest_whole && species.has_terms();
  }
  bool applies_to(const Species& species) const { return is_too_large(species) && species.rigidity.links.empty(); }
  friend bool operator==(const Cut&, const Cut&) = default;
};

struct Method {
  Simd simd = Simd::scalar;
  Search search = Search::tiles;
  double skin = 0;
  bool newton = true;
  bool forks = false;  ///< whether a domain's pairs with itself are a task of their own
  CullingSettings culling;
  Cut cut{};
  /// `Arrangement::lead` takes no site farther than this share of the skin, and is no longer than this time.
  double lead_share = 0, longest_lead = 0;
};

}  // namespace cetane::detail
