// The state of one domain's sites: molecules, or the parts of them that it holds, end to end.
#pragma once

#include <span>

#include "cetane/sites.hpp"
#include "framework/search/method.hpp"
#include "framework/support/workspace.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// All that a site takes with it to another domain.
struct SiteState {
  Vec3 position, velocity;
  SiteIndex index;
  std::uint32_t role;
  std::int32_t place;
};

struct SiteRange {
  std::uint32_t first, size;
};

struct SiteStore {
  std::size_t size() const { return indices.size(); }
  void resize(std::size_t size) {
    positions.resize(size);
    velocities.resize(size);
    indices.resize(size);
    roles.resize(size);
    places.resize(has_places ? size : 0);
  }

  Vec3 position(std::size_t i) const { return {positions[0][i], positions[1][i], positions[2][i]}; }
  SiteState get(std::size_t i) const {
    return {position(i),
            {velocities[0][i], velocities[1][i], velocities[2][i]},
            indices[i],
            roles[i],
            has_places ? places[i] : 0};
  }
  void set(std::size_t i, const SiteState& site) {
    for (int axis = 0; axis < 3; ++axis) {
      positions[axis][i] = site.position[axis];
      velocities[axis][i] = site.velocity[axis];
    }
    indices[i] = site.index;
    roles[i] = site.role;
    if (has_places) places[i] = site.place;
  }

  /// In a straight line. They may live in the workspace.
  Axes<const double> positions_after(double time, Workspace& workspace) const {
    if (time == 0) return positions.axes();
    const Axes<double> later = workspace.take_axes<double>(size());
    for (int axis = 0; axis < 3; ++axis) {
      std::transform(positions[axis].data(), positions[axis].data() + size(), velocities[axis].data(), later[axis],
                     [time](double position, double velocity) { return position + time * velocity; });
    }
    return as_const(later);
  }

  Sites view(const std::vector<SiteTraits>& traits, std::size_t begin, std::size_t end) {
    return {end - begin,  positions.axes() + begin, velocities.axes() + begin,
            {},           indices.data() + begin,   roles.data() + begin,
            traits.data()};
  }

  /// The sites from `first` on that follow each other in their molecule too.
  std::uint32_t run_size(std::size_t first, const Catalogue& catalogue) const {
    if (!holds_parts) return catalogue.traits()[roles[first]].molecule_size;
    const std::size_t most = std::min<std::size_t>(
        catalogue.traits()[roles[first]].molecule_size - catalogue.offset_of(roles[first]), size() - first);
    std::uint32_t count = 1;
    while (count < most && (places[first + count] == places[first + count - 1] + 1)) ++count;
    return count;
  }

  /// `site_at(k)` gives each of so many sites.
  template <class SiteAt>
  Vec3 centre_of_mass(std::uint32_t count, const Catalogue& catalogue, SiteAt site_at) const {
    if (count == 1) return position(site_at(0));
    Vec3 moment;
    double mass = 0;
    for (std::uint32_t k = 0; k < count; ++k) {
      const double its_mass = catalogue.traits()[roles[site_at(k)]].mass;
      moment += its_mass * position(site_at(k));
      mass += its_mass;
    }
    return moment / mass;
  }
  Vec3 centre_of_mass(SiteRange range, const Catalogue& catalogue) const {
    return centre_of_mass(range.size, catalogue, [range](std::uint32_t k) { return range.first + k; });
  }

  /// Calls `each(range)` for all that is assigned as one: a piece, or a molecule that is not cut.
  template <class Each>
  void for_each_piece(const Catalogue& catalogue, const Cut& cut, Each each) const {
    for (std::uint32_t first = 0, end = 0; first < size(); first = end) {
      end = first + run_size(first, catalogue);
      if (!cut.applies_to(catalogue.species_of(roles[first]))) {
        each(SiteRange{first, end - first});
        continue;
      }
      std::uint32_t count = cut.piece - catalogue.offset_of(roles[first]) % cut.piece;
      for (std::uint32_t site = first; site < end; site += count, count = cut.piece)
        each(SiteRange{site, std::min(count, end - site)});
    }
  }

  /// Keeps the listed sites, in that order.
  void reorder(std::span<const std::uint32_t> order, Workspace& workspace) {
    const auto reorder_column = [&]<class T>(Column<T>& column) {
      const Workspace::Scope scope(workspace);
      const std::span<T> before = workspace.take<T>(column.size());
      std::copy_n(column.data(), column.size(), before.data());
      column.resize(order.size());
      T* const after = column.data();
      for (std::size_t i = 0; i < order.size(); ++i) after[i] = before[order[i]];
    };
    for (int axis = 0; axis < 3; ++axis) {
      reorder_column(positions[axis]);
      reorder_column(velocities[axis]);
    }
    reorder_column(indices);
    reorder_column(roles);
    if (has_places) reorder_column(places);
  }

  Columns<double> positions;  ///< unwrapped. Behind the sites, a term may keep copies of others that it needs
  Columns<double> velocities;
  Column<SiteIndex> indices;
  Column<std::uint32_t> roles;
  Column<std::int32_t> places;  ///< in the list of all molecules' sites
  bool has_places = false;      ///< a system without bonded terms needs none
  bool holds_parts = false;     ///< whether any molecule may be here in part only
};

}  // namespace cetane::detail
