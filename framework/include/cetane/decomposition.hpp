// How space is shared among domains. A new decomposition is one function.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "cetane/geometry.hpp"

namespace cetane {

/// Some work at some place: a molecule or a piece of one, or one that stands for its neighbours in a large system.
struct Load {
  Vec3 centre;  ///< of mass, inside the box along periodic axes
  double weight = 1;
  int domain = -1;  ///< that holds it now; −1 if the domains are new
};

/// What a decomposition divides.
struct Space {
  Box box;
  Bounds bounds;  ///< the box; along an open axis, the stretch that the molecules occupy
  int domains = 1;
  std::span<const Load> loads;  ///< to be shared evenly; empty for a strictly geometric division
};

using Edges = std::vector<std::pair<int, int>>;

/// One division of space.
struct Partition {
  /// Maps any centre of mass to a domain, from 0. Called from many threads. Along an open axis the point may lie
  /// outside the bounds.
  std::function<int(Vec3)> coords_to_domain;
  /// Optional: every two domains that have points within `reach` of each other. A missing edge is an error.
  /// Without it, the framework derives the graph from what the domains hold.
  std::function<Edges(double reach)> neighbours{};
  /// Optional: the same map for many points, as array libraries like it. The engine then makes one call for a whole
  /// migration, on the thread that runs the simulation.
  std::function<std::vector<int>(std::span<const Vec3>)> coords_to_domains{};

  /// From the map for many points alone.
  static Partition at_once(std::function<std::vector<int>(std::span<const Vec3>)> map);
  /// In one call, if it has such a map.
  std::vector<int> domains_of(std::span<const Vec3> points) const;
};

struct Decomposition {
  /// Divides space anew whenever the box or the balance calls for it.
  Decomposition(std::string its_name, std::function<Partition(const Space&)> divider)
      : name(std::move(its_name)), divide(std::move(divider)) {}
  /// A fixed division into `count` domains.
  Decomposition(std::string its_name, int count, std::function<int(Vec3)> coords_to_domain,
                std::function<Edges(double)> neighbours = {})
      : name(std::move(its_name)),
        divide([fixed = Partition{std::move(coords_to_domain), std::move(neighbours)}](const Space&) { return fixed; }),
        domains(count) {}

  std::string name;
  std::function<Partition(const Space&)> divide;
  std::optional<int> domains;  ///< set if it works for one count only
};

/// What the engine uses if it is given none: halves across the longest axis, again and again.
Decomposition halving_decomposition();

/// That, and the others that are worth a trial as `EngineSettings::alternatives`. Defined with the decompositions.
std::vector<Decomposition> default_decompositions();

}  // namespace cetane
