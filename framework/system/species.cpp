#include "framework/system/species.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "framework/system/bond_graph.hpp"

namespace cetane::detail {
namespace {

/// Hands out the terms of one molecule after another, renumbered within it.
template <std::size_t N>
class TermsByMolecule {
 public:
  TermsByMolecule(const std::vector<Term<N>>& terms, const std::vector<std::uint32_t>& place)
      : terms_(terms), place_(place), order_(terms.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    const auto by_place = [&](std::uint32_t a, std::uint32_t b) { return place_of(a) < place_of(b); };
    if (!std::is_sorted(order_.begin(), order_.end(), by_place)) std::sort(order_.begin(), order_.end(), by_place);
  }

  /// In a canonical order and direction, so that alike molecules compare equal however a file lists them.
  void next(std::uint32_t begin, std::uint32_t end, std::vector<Term<N>>& found) {
    found.clear();
    for (; next_ < order_.size() && place_of(order_[next_]) < end; ++next_) {
      Term<N> term = terms_[order_[next_]];
      for (SiteIndex& site : term.sites) site = place_[site] - begin;
      if (term.sites.front() > term.sites.back()) std::reverse(term.sites.begin(), term.sites.end());
      found.push_back(term);
    }
    std::sort(found.begin(), found.end());
  }

 private:
  std::uint32_t place_of(std::uint32_t term) const { return place_[terms_[term].sites[0]]; }

  const std::vector<Term<N>>& terms_;
  const std::vector<std::uint32_t>& place_;
  std::vector<std::uint32_t> order_;
  std::size_t next_ = 0;
};

struct Likeness {
  std::vector<SiteKind> kinds;
  std::vector<double> charges;
  std::vector<Bond> bonds;
  std::vector<Angle> angles;
  std::vector<Torsion> torsions;
  std::vector<Improper> impropers;
  std::vector<ListedPair> listed_pairs;
  friend auto operator<=>(const Likeness&, const Likeness&) = default;
};

/// Fails if a term is not on consecutive sites, or shares them with another of its kind.
template <std::size_t N>
bool enter_in_stencils(const std::vector<Term<N>>& terms, std::span<Role> roles) {
  for (const Term<N>& term : terms) {
    for (std::size_t k = 1; k < N; ++k) {
      if (term.sites[k] != term.sites[0] + k) return false;
    }
    std::uint16_t& entry = roles[term.sites[0]].stencil[N - 2];
    if (entry != 0) return false;
    entry = static_cast<std::uint16_t>(term.type + 1);
  }
  return true;
}

}  // namespace

Catalogue::Catalogue(const System& system, const Molecules& molecules, const ForceField& forces,
                     std::vector<std::uint32_t>& first_roles)
    : charges_act_(forces.charges_act(system)) {
  std::vector<std::uint32_t> place(system.size());
  for (std::uint32_t k = 0; k < molecules.sites.size(); ++k) place[molecules.sites[k]] = k;
  TermsByMolecule bonds(system.bonds, place);
  TermsByMolecule angles(system.angles, place);
  TermsByMolecule torsions(system.torsions, place);
  TermsByMolecule impropers(system.impropers, place);
  TermsByMolecule listed_pairs(system.listed_pairs, place);

  std::map<Likeness, std::uint32_t> known;
  Likeness likeness;
  first_roles.resize(molecules.size());
  for (std::size_t molecule = 0; molecule < molecules.size(); ++molecule) {
    const std::uint32_t begin = molecules.starts[molecule];
    const std::uint32_t end = molecules.starts[molecule + 1];
    likeness.kinds.clear();
    for (const SiteIndex site : molecules[molecule]) likeness.kinds.push_back(system.kind_of(site));
    likeness.charges.clear();
    for (const SiteIndex site : molecules[molecule]) likeness.charges.push_back(system.charge_of(site));
    bonds.next(begin, end, likeness.bonds);
    angles.next(begin, end, likeness.angles);
    torsions.next(begin, end, likeness.torsions);
    impropers.next(begin, end, likeness.impropers);
    listed_pairs.next(begin, end, likeness.listed_pairs);
    const auto [entry, is_new] = known.try_emplace(likeness, static_cast<std::uint32_t>(roles_.size()));
    first_roles[molecule] = entry->second;
    if (!is_new) {
      ++species_[roles_[entry->second].species].molecules;
      continue;
    }
    Species species;
    species.molecules = 1;
    species.bonds = likeness.bonds;
    species.angles = likeness.angles;
    species.torsions = likeness.torsions;
    species.impropers = likeness.impropers;
    species.listed_pairs = likeness.listed_pairs;
    add(std::move(species), likeness.kinds, likeness.charges, system, forces);
  }
}

void Catalogue::add(Species species, std::span<const SiteKind> kinds, std::span<const double> charges,
                    const System& system, const ForceField& forces) {
  species.size = static_cast<std::uint32_t>(kinds.size());
  species.first_role = static_cast<std::uint32_t>(roles_.size());
  species.is_inert = true;
  for (const SiteKind kind : kinds) {
    const bool frozen = system.is_frozen(kind);
    const double charge = charges[roles_.size() - species.first_role];
    roles_.push_back({.species = static_cast<std::uint32_t>(species_.size())});
    traits_.push_back({system.types[kind.type].mass,
                       kind.type,
                       species.size,
                       frozen,
                       frozen ? 0.0 : system.box.dimensions,
                       kind.groups,
                       {},
                       charge});
    species.is_inert = species.is_inert && frozen && charge == 0 && !forces.metals.has(kind.type);
  }
  const std::span<Role> roles = std::span(roles_).subspan(species.first_role);
  species.is_chain = enter_in_stencils(species.bonds, roles) && enter_in_stencils(species.angles, roles) &&
                     enter_in_stencils(species.torsions, roles);
  if (!species.is_chain) {
    for (Role& role : roles) role.stencil = {};
  }
  add_exclusions(species, forces);
  species.rigidity = find_rigidity(species.bonds, species.angles, forces, system.box.dimensions,
                                   std::span(traits_).subspan(species.first_role));
  has_terms_ = has_terms_ || species.has_terms();
  for (const SiteTraits& traits : std::span(traits_).subspan(species.first_role)) {
    public_traits_.emplace_back(traits).molecule_size = species.has_terms() ? species.size : 1;
    lone_traits_.emplace_back(traits).molecule_size = 1;
  }
  species_.push_back(std::move(species));
}

void Catalogue::set_guided(const std::function<std::array<bool, 3>(SiteKind)>& axes_of) {
  for (std::size_t role = 0; role < traits_.size(); ++role) {
    if (!traits_[role].frozen)
      traits_[role].guided = public_traits_[role].guided = lone_traits_[role].guided = axes_of(traits_[role].kind());
  }
}

void Catalogue::add_exclusions(Species& species, const ForceField& forces) {
  const std::array<double, 3> coulomb_special = forces.coulomb_special();
  const auto is_charged = [&](SiteIndex site) {
    return charges_act_ && traits_[species.first_role + site].charge != 0;
  };
  std::vector<Link> links;
  for (const Bond& bond : species.bonds) links.emplace_back(bond.sites[0], bond.sites[1]);
  const BondGraph graph = make_bond_graph(species.size, std::move(links));
  std::vector<SiteIndex> last_seen_from(species.size, species.size);
  std::vector<SiteIndex> shell;
  std::vector<SiteIndex> next_shell;
  for (SiteIndex site = 0; site < species.size; ++site) {
    Role& role = roles_[species.first_role + site];
    role.exclusions_begin = static_cast<std::uint32_t>(exclusions_.size());
    last_seen_from[site] = site;
    shell.assign(1, site);
    for (std::size_t path = 0; path < forces.special.size(); ++path) {
      const double weight = forces.special[path];
      const bool is_left_out = weight != 1 || (charges_act_ && coulomb_special[path] != 1);
      next_shell.clear();
      for (const SiteIndex inner : shell) {
        for (const SiteIndex partner : neighbours_of(inner, graph)) {
          if (std::exchange(last_seen_from[partner], site) == site) continue;
          next_shell.push_back(partner);
          if (!is_left_out) continue;
          exclusions_.push_back(static_cast<std::int32_t>(partner) - static_cast<std::int32_t>(site));
          role.exclusion_span = std::max(role.exclusion_span, std::abs(exclusions_.back()));
          if (std::abs(exclusions_.back()) < Role::least_far) role.near_exclusions |= 1U << (16 + exclusions_.back());
          if (partner < site) continue;
          if (weight != 0) species.weighted_pairs.push_back({site, partner, weight});
          if (is_charged(site) && is_charged(partner))
            species.charged_pairs.push_back({site, partner, coulomb_special[path]});
        }
      }
      std::swap(shell, next_shell);
    }
    role.exclusions_end = static_cast<std::uint32_t>(exclusions_.size());
  }
}

}  // namespace cetane::detail
