// A copy of all sites in the order of their places, in which a visitor finds whole the molecules that are cut.
#pragma once

#include "framework/domains/domain.hpp"

namespace cetane::detail {

class WholeMolecules {
 public:
  void make_room(std::size_t sites, bool with_forces) {
    sites_.resize(sites);
    forces_.resize(with_forces ? sites : 0);
    has_forces_ = with_forces;
  }

  void take(Domain& domain, ForcesShown forces, std::int64_t step, Workspace& workspace) {
    const auto copy = [&](const Sites& part, int /*thread*/) {
      const std::int32_t* const places = domain.sites.places.data() + (part.indices - domain.sites.indices.data());
      const auto scatter = [&](const auto* from, auto& column) {
        for (std::size_t i = 0; i < part.size; ++i) column[places[i]] = from[i];
      };
      scatter(part.indices, sites_.indices);
      scatter(part.roles, sites_.roles);
      for (int axis = 0; axis < 3; ++axis) {
        scatter(part.positions[axis], sites_.positions[axis]);
        scatter(part.velocities[axis], sites_.velocities[axis]);
        if (has_forces_) scatter(part.forces[axis], forces_[axis]);
      }
    };
    domain.visit(copy, forces, step, workspace);
  }

  /// One of so many, of about one size.
  Sites slice(std::size_t number, std::size_t count, const Catalogue& catalogue) {
    const auto start_of = [&](std::size_t k) {
      const std::size_t place = k * sites_.size() / count;
      return k == count ? place : place - catalogue.offset_of(sites_.roles[place]);
    };
    Sites sites = sites_.view(catalogue.public_traits(), start_of(number), start_of(number + 1));
    if (has_forces_) sites.forces = forces_.axes() + start_of(number);
    return sites;
  }

  /// What the visitor may have changed.
  void give_back(SiteStore& own) const {
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < own.size(); ++i) {
        own.positions[axis][i] = sites_.positions[axis][own.places[i]];
        own.velocities[axis][i] = sites_.velocities[axis][own.places[i]];
      }
    }
  }

 private:
  SiteStore sites_;
  Columns<double> forces_;
  bool has_forces_ = false;
};

}  // namespace cetane::detail
