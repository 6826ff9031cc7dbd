// The state of one domain's sites: whole molecules, end to end.
#pragma once

#include <span>

#include "cetane/sites.hpp"
#include "framework/support/workspace.hpp"
#include "framework/system/species.hpp"

namespace cetane::detail {

/// All that a site takes with it to another domain.
struct SiteState {
  Vec3 position, velocity;
  SiteIndex index;
  std::uint32_t role;
};

struct SiteStore {
  std::size_t size() const { return indices.size(); }
  void resize(std::size_t size) {
    positions.resize(size);
    velocities.resize(size);
    indices.resize(size);
    roles.resize(size);
  }

  Vec3 position(std::size_t i) const { return {positions[0][i], positions[1][i], positions[2][i]}; }
  SiteState get(std::size_t i) const {
    return {position(i), {velocities[0][i], velocities[1][i], velocities[2][i]}, indices[i], roles[i]};
  }
  void set(std::size_t i, const SiteState& site) {
    for (int axis = 0; axis < 3; ++axis) {
      positions[axis][i] = site.position[axis];
      velocities[axis][i] = site.velocity[axis];
    }
    indices[i] = site.index;
    roles[i] = site.role;
  }

  Sites view(const Catalogue& catalogue, std::size_t begin, std::size_t end) {
    return {end - begin,          positions.axes() + begin, velocities.axes() + begin, {}, indices.data() + begin,
            roles.data() + begin, catalogue.traits().data()};
  }
  Sites view(const Catalogue& catalogue) { return view(catalogue, 0, size()); }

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
  }

  Columns<double> positions;  ///< unwrapped
  Columns<double> velocities;
  Column<SiteIndex> indices;
  Column<std::uint32_t> roles;
};

}  // namespace cetane::detail
