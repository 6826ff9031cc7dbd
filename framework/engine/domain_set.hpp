// All domains, and what joins them: the transport, the neighbour graph and the threads.
#pragma once

#include <boost/range/adaptor/indirected.hpp>

#include "framework/domains/domain.hpp"
#include "framework/engine/explanation.hpp"
#include "framework/engine/whole_molecules.hpp"
#include "framework/scheduling/scheduler.hpp"

namespace cetane::detail {

/// Whether a visitor needs to see molecules whole.
enum class Grouping { by_molecule, by_site };

class DomainSet {
 public:
  /// Each domain gets a term from each of the makers, in their order.
  DomainSet(const Model& its_model, const Motion& its_motion, const System& its_topology, std::vector<TermMaker> makers)
      : model(its_model),
        motion(its_motion),
        topology(its_topology),
        labels(its_topology.sites),
        makers_(std::move(makers)) {}

  std::size_t size() const { return domains_.size(); }
  Domain& operator[](std::size_t number) const { return *domains_[number]; }
  auto all() const { return boost::adaptors::indirect(domains_); }

  void grow_to(std::size_t count);
  /// Those that go must be empty.
  void shrink_to(std::size_t count);
  /// Gives their terms to the domains that have none.
  void make_terms();
  /// Frees all but the sites' state.
  void shed();
  bool holds_parts() const {
    return std::ranges::any_of(domains_, [](const auto& domain) { return domain->sites.holds_parts; });
  }

  /// Calls `body(domain, workspace)` for all, in parallel.
  template <class Body>
  void for_each(Body body) {
    scheduler.for_each(size(), [&](std::size_t number, Workspace& workspace) { body(*domains_[number], workspace); });
  }
  /// The same, as tasks that a timeline shows.
  template <class Body>
  void run(TaskRecord::Kind kind, std::int64_t step, Body body) {
    scheduler.run(kind, step, size(),
                  [&](std::size_t number, Workspace& workspace) { body(*domains_[number], workspace); });
  }
  void visit(const Domain::Visitor& visitor, Grouping grouping, ForcesShown forces, std::int64_t step);

  /// Throws an Instability if any domain has noted a fault.
  void raise_faults(std::int64_t step);

  /// Since the last `reset_counts`, with those of domains that have gone.
  PhaseTimes time() const;
  std::int64_t wide_sums() const;
  PhaseTimes time_of(const Domain& domain) const { return domain.time - time_before_[domain.number]; }
  void reset_counts();

  const Model& model;
  const Motion& motion;
  const System& topology;  ///< without positions and velocities
  const std::span<const Site> labels;
  Method method;
  Occasion occasion = Occasion::placing;
  Transport transport;
  NeighbourGraph graph;
  Scheduler scheduler;

 private:
  std::pair<Fault::Kind, std::vector<std::int32_t>> find_broken_bond(std::int64_t step);

  std::vector<TermMaker> makers_;
  std::vector<std::unique_ptr<Domain>> domains_;
  WholeMolecules whole_molecules_;
  std::vector<PhaseTimes> time_before_;
  PhaseTimes time_of_gone_;
  std::int64_t wide_sums_of_gone_ = 0;
};

}  // namespace cetane::detail
