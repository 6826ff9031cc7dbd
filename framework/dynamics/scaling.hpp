// How the sites follow a box that changes.
#pragma once

#include "cetane/simulation.hpp"

namespace cetane::detail {

/// Each site is carried by a point, its handle, and the handles scale with the box.
struct Scaling {
  Vec3 centre;                ///< which stays where it is
  bool by_molecule = false;   ///< the handle is the centre of mass, and not the site itself
  bool holds_frozen = false;  ///< frozen sites, and the molecules that hold any, go with their image of the centre
  bool slows_bodies = false;  ///< as their room grows, which keeps their volume in phase space

  Box scaled(Box box, Vec3 growth) const {
    box.lo += times(growth, box.lo - centre);
    box.hi += times(growth, box.hi - centre);
    return box;
  }

  /// Calls `each(site, handle)`.
  template <class Each>
  void for_each_site(const Sites& sites, const Box& box, Each each) const {
    const auto image_of_centre = [&](std::size_t i) {
      const Vec3 apart = sites.position(i) - centre;
      return centre + (apart - box.nearest_image(apart));
    };
    for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
      end = first + (by_molecule ? sites.traits(first).molecule_size : 1);
      std::size_t anchor = holds_frozen ? first : end;
      while (anchor < end && !sites.traits(anchor).frozen) ++anchor;
      const bool held = anchor < end;
      const Vec3 handle = held          ? image_of_centre(anchor)
                          : by_molecule ? sites.centre_of_mass(first)
                                        : sites.position(first);
      for (std::size_t i = first; i < end; ++i) each(i, held && sites.traits(i).frozen ? image_of_centre(i) : handle);
    }
  }

  /// Calls `each(first, end, mass, velocity)` for each body that is free to move.
  template <class Each>
  void for_each_free_body(const Sites& sites, Each each) const {
    for (std::size_t first = 0, end = 0; first < sites.size; first = end) {
      end = first + (by_molecule ? sites.traits(first).molecule_size : 1);
      Vec3 momentum;
      double mass = 0;
      bool is_free = true;
      for (std::size_t i = first; i < end; ++i) {
        momentum += sites.traits(i).mass * sites.velocity(i);
        mass += sites.traits(i).mass;
        is_free = is_free && !sites.traits(i).frozen;
      }
      if (is_free) each(first, end, mass, momentum / mass);
    }
  }

  void apply(Simulation& simulation, Vec3 growth) const {
    const Box box = simulation.box();
    const Vec3 slowing{growth.x / (1 + growth.x), growth.y / (1 + growth.y), growth.z / (1 + growth.z)};
    simulation.displace(scaled(box, growth), [&](const Sites& sites) {
      for_each_site(sites, box, [&](std::size_t i, Vec3 handle) {
        sites.set_position(i, sites.position(i) + times(growth, handle - centre));
      });
      if (!slows_bodies) return;
      for_each_free_body(sites, [&](std::size_t first, std::size_t end, double /*mass*/, Vec3 velocity) {
        for (std::size_t i = first; i < end; ++i) sites.set_velocity(i, sites.velocity(i) - times(slowing, velocity));
      });
    });
  }
};

}  // namespace cetane::detail
