// One domain: the sites that it owns, and the parts that work on them.
#pragma once

#include "cetane/engine_report.hpp"
#include "framework/domains/displacements.hpp"
#include "framework/domains/integrator.hpp"
#include "framework/domains/motion.hpp"
#include "framework/domains/transport.hpp"

namespace cetane::detail {

/// What all domains share. None changes the first three.
struct Surroundings {
  const Model& model;
  const Method& method;
  const Motion& motion;
  Transport& transport;
};

/// The forces that a visitor can read.
enum class ForcesShown {
  none,
  potential,  ///< of all force terms
  all,        ///< with those of the stage and of rigid bonds
};

struct alignas(vector_bytes) Domain {
  using Visitor = std::function<void(const Sites&, int thread)>;

  Domain(int its_number, const Surroundings& surroundings);
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  /// As controls and visitors see them: by molecule if all are whole here, and else each alone.
  Sites view(std::size_t begin, std::size_t end);
  /// All, and each alone.
  Sites each_site() { return sites.view(around.model.catalogue.lone_traits(), 0, sites.size()); }
  /// The chunk's sites with the forces of the potential, which live in the workspace.
  Sites with_forces(const Chunk& chunk, std::int64_t step, Workspace& workspace);
  void visit(const Visitor& visitor, ForcesShown forces, std::int64_t step, Workspace& workspace);
  /// Frees all but the sites' state, the terms too.
  void shed();

  const int number;
  const Surroundings around;
  SiteStore sites;
  std::vector<SiteRange> leavers;  ///< between `emigrate` and `settle`
  Arrangement arrangement;
  Exports exports;
  Displacements displacements{*this};
  Integrator integrator{*this};
  std::vector<std::unique_ptr<ForceTerm>> terms;

  std::optional<Fault> fault;
  PhaseTimes time;
  std::int64_t wide_sums = 0;
};

}  // namespace cetane::detail
