// Molecules that are alike share one description, so a site carries a single number: its role in a species.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "cetane/force_field.hpp"
#include "cetane/sites.hpp"
#include "cetane/system.hpp"
#include "framework/system/rigidity.hpp"

namespace cetane::detail {

/// The types of the bond, angle and torsion that begin at one site and run along its next three links.
/// Each counts from 1; 0 means that there is none.
using StencilTypes = std::array<std::uint16_t, 3>;

/// A 1-2, 1-3 or 1-4 pair that the pair kernels leave out.
struct WeightedPair {
  std::uint32_t first, second;
  double weight;
};

/// Sites count from the molecule's first.
struct Species {
  std::uint32_t size = 0;
  std::uint32_t first_role = 0;
  std::size_t molecules = 0;  ///< in the system
  /// Wholly frozen, and with no part in the forces among frozen sites, as charges and metals have.
  bool is_inert = false;
  bool has_terms() const {
    return !(bonds.empty() && angles.empty() && torsions.empty() && impropers.empty() && listed_pairs.empty());
  }

  /// Every bond, angle and torsion lies on consecutive sites, so the roles' stencils hold them all.
  bool is_chain = false;
  Rigidity rigidity;
  std::vector<Bond> bonds;
  std::vector<Angle> angles;
  std::vector<Torsion> torsions;
  std::vector<Improper> impropers;
  std::vector<ListedPair> listed_pairs;
  std::vector<WeightedPair> weighted_pairs;  ///< with the weight of their potential, where that is not 0
  std::vector<WeightedPair> charged_pairs;   ///< of two charges, with the weight of Coulomb's force
};

struct Role {
  static constexpr std::int32_t least_far = 16;  ///< offset

  std::uint32_t species = 0;
  StencilTypes stencil{};
  /// How far away in the molecule the farthest excluded partner lies; 0 if there is none.
  std::int32_t exclusion_span = 0;
  std::uint32_t near_exclusions = 0;  ///< bit 16 + k is set if the partner at offset k is excluded
  std::uint32_t exclusions_begin = 0, exclusions_end = 0;
};

class Catalogue {
 public:
  /// Also gives each molecule's first role; its other sites' follow in order.
  Catalogue(const System& system, const Molecules& molecules, const ForceField& forces,
            std::vector<std::uint32_t>& first_roles);

  const std::vector<Species>& species() const { return species_; }
  const Species& species_of(std::uint32_t role) const { return species_[roles_[role].species]; }
  const Role& role(std::uint32_t role) const { return roles_[role]; }
  const std::vector<SiteTraits>& traits() const { return traits_; }
  /// As controls and visitors see them. Substrate blocks depend on where their sites were when the run began or
  /// resumed, so no result may, and here their sites stand alone.
  const std::vector<SiteTraits>& public_traits() const { return public_traits_; }
  /// With every site standing alone, for a view that may hold parts of molecules.
  const std::vector<SiteTraits>& lone_traits() const { return lone_traits_; }
  /// How many sites of its molecule come before a role.
  std::uint32_t offset_of(std::uint32_t role) const { return role - species_of(role).first_role; }
  /// The partners that the pair kernels must leave out, as offsets from the site.
  std::span<const std::int32_t> exclusions(std::uint32_t role) const {
    return {exclusions_.data() + roles_[role].exclusions_begin, exclusions_.data() + roles_[role].exclusions_end};
  }
  /// Sets bit k if the partner at offset `first` + k is excluded.
  std::uint16_t excluded_among_16(std::uint32_t role, std::int32_t first) const {
    if (roles_[role].exclusion_span < 16) {
      return static_cast<std::uint16_t>(std::uint64_t{roles_[role].near_exclusions} << 16U >>
                                        std::clamp(first + 32, 0, 63));
    }
    std::uint32_t bits = 0;
    for (const std::int32_t offset : exclusions(role))
      bits |= 1U << std::min(static_cast<std::uint32_t>(offset - first), 16U);
    return static_cast<std::uint16_t>(bits);
  }
  /// For each stage anew.
  void set_guided(const std::function<std::array<bool, 3>(SiteKind)>& axes_of);
  bool has_terms() const { return has_terms_; }
  bool has_exclusions() const { return !exclusions_.empty(); }

 private:
  void add(Species species, std::span<const SiteKind> kinds, std::span<const double> charges, const System& system,
           const ForceField& forces);
  void add_exclusions(Species& species, const ForceField& forces);

  std::vector<Species> species_;
  bool charges_act_;
  bool has_terms_ = false;
  std::vector<Role> roles_;
  std::vector<SiteTraits> traits_, public_traits_, lone_traits_;
  std::vector<std::int32_t> exclusions_;
};

}  // namespace cetane::detail
