// Hands the molecules to their domains, and has the domains lay out their terms, as the tuner wants it.
#pragma once

#include "framework/engine/balancer.hpp"
#include "framework/engine/list_keeper.hpp"
#include "framework/engine/tuner.hpp"

namespace cetane::detail {

struct RebuildRequest {
  std::optional<Search> search{};  ///< to use for this once
  double lead_share = 0;           ///< as in a Method
  bool ran_out = false;            ///< whether steps have used the lists up; else someone has given them up
};

class Rebuilder {
 public:
  Rebuilder(DomainSet& domains, ListKeeper& lists) : domains_(domains), lists_(lists) {}

  /// Takes effect at the next rebuild.
  void configure(const EngineSettings& settings);
  /// Fills the domains for the first time.
  void distribute(const System& system, const Molecules& molecules, std::span<const std::uint32_t> first_roles);
  void rebuild(std::int64_t step, const RebuildRequest& request = {});

  /// The tuner's, unless something needs molecules whole.
  Cut allowed_cut() const;

  Tuner& tuner() { return *tuner_; }
  /// Of the last rebuild.
  const Configuration& configuration() const { return configuration_; }
  const Partition& partition() const { return balancer_.partition(); }

  std::int64_t rebuilds = 0;
  std::int64_t settled_at = 0;  ///< the step at which the configuration last changed

 private:
  void adopt_configuration(std::int64_t step);
  bool refit_if_recent(std::int64_t step);
  void emigrate_at_once(std::int64_t step);
  void migrate(std::int64_t step);

  DomainSet& domains_;
  ListKeeper& lists_;
  std::optional<Tuner> tuner_;
  Configuration configuration_;
  Balancer balancer_;
  int refits_ = 0;  ///< since the last migration
  int rebuilds_without_refit_ = 0;
};

}  // namespace cetane::detail
