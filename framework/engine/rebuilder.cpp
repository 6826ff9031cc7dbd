#include "framework/engine/rebuilder.hpp"

#include <atomic>

#include "framework/domains/migration.hpp"
#include "framework/engine/linking.hpp"
#include "framework/support/stopwatch.hpp"

namespace cetane::detail {
namespace {

std::vector<int> first_owners(const Partition& partition, const System& system, const Molecules& molecules) {
  std::vector<Vec3> centres(molecules.size());
  for (std::size_t k = 0; k < centres.size(); ++k) centres[k] = system.box.wrap(centre_of_mass(system, molecules[k]));
  return partition.domains_of(centres);
}

}  // namespace

void Rebuilder::configure(const EngineSettings& settings) {
  validate(settings);
  tuner_ = Tuner(settings, domains_.model, domains_.labels.size());
  tuner_->expect(domains_.motion.steps);
  domains_.scheduler.set_threads(tuner_->configuration().threads);
  balancer_.begin_anew();
  lists_.expire();
}

void Rebuilder::distribute(const System& system, const Molecules& molecules,
                           std::span<const std::uint32_t> first_roles) {
  configuration_ = tuner_->configuration();
  balancer_.divide(configuration_, domains_.model, system, molecules);
  // That division knew only whole molecules.
  if (allowed_cut().piece > 0) balancer_.begin_anew();
  domains_.grow_to(configuration_.domains);

  std::vector<int> owners = first_owners(partition(), system, molecules);
  std::vector<std::size_t> counts(domains_.size());
  for (std::size_t molecule = 0; molecule < molecules.size(); ++molecule) {
    // An answer out of range is left for the first migration to report.
    owners[molecule] = std::clamp(owners[molecule], 0, configuration_.domains - 1);
    counts[owners[molecule]] += molecules[molecule].size();
  }
  for (Domain& domain : domains_.all()) domain.sites.resize(std::exchange(counts[domain.number], 0));
  std::int32_t place = 0;
  for (std::size_t molecule = 0; molecule < molecules.size(); ++molecule) {
    std::uint32_t role = first_roles[molecule];
    for (const SiteIndex site : molecules[molecule]) {
      domains_[owners[molecule]].sites.set(counts[owners[molecule]]++,
                                           {system.positions[site], system.velocities[site], site, role++, place++});
    }
  }
}

Cut Rebuilder::allowed_cut() const {
  return domains_.motion.needs_whole_molecules() ? Cut{} : tuner_->configuration().method.cut;
}

void Rebuilder::adopt_configuration(std::int64_t step) {
  const Configuration& wanted = tuner_->configuration();
  if (wanted.domains != configuration_.domains || wanted.decomposition.name != configuration_.decomposition.name ||
      allowed_cut() != configuration_.method.cut)
    balancer_.begin_anew();
  const EngineChoice before = configuration_.choice();
  configuration_ = wanted;
  configuration_.method.skin = std::min(wanted.method.skin, domains_.model.longest_skin());
  configuration_.method.cut = allowed_cut();
  if (configuration_.choice() != before) settled_at = step;
  if (before.sync == configuration_.sync) return;
  for (Domain& domain : domains_.all()) domain.integrator.forget_saved();
}

void Rebuilder::rebuild(std::int64_t step, const RebuildRequest& request) {
  const auto [search, lead_share, ran_out] = request;
  // Beyond so many steps, a velocity foretells little.
  constexpr double most_steps_ahead = 6;
  // If any of this throws, what is left is of no use to a step.
  lists_.were_freed();
  const EngineChoice before = configuration_.choice();
  adopt_configuration(step);
  const bool may_refit =
      ran_out && configuration_.choice() == before && domains_.method.cut == configuration_.method.cut;
  const bool gathers_parts = domains_.method.cut != configuration_.method.cut && domains_.holds_parts();
  domains_.method = configuration_.method;
  domains_.method.search = search.value_or(configuration_.method.search);
  domains_.method.lead_share = domains_.method.search == Search::tiles ? lead_share : 0;
  domains_.method.longest_lead = most_steps_ahead * domains_.motion.timestep;
  const bool moves_load = balancer_.update(configuration_, domains_, step);
  if (!may_refit || moves_load || !refit_if_recent(step)) {
    // Only once its parts have met has a molecule a centre of mass to go by.
    if (gathers_parts) migrate(step);
    migrate(step);
    refits_ = 0;
  }

  domains_.transport.index_bounds();
  domains_.make_terms();
  domains_.run(TaskRecord::Kind::plan, step, [](Domain& domain, Workspace& workspace) {
    Stopwatch stopwatch;
    for (const auto& term : domain.terms) term->lay_out(workspace);
    if (domain.arrangement.lead > 0) domain.displacements.publish_all();
    domain.time[Phase::search] += stopwatch.lap();
  });
  domains_.graph = link_domains(domains_, partition());
  lists_.were_rebuilt();
  ++rebuilds;
}

/// Sorting the sites anew costs as much as listing their pairs, and gains little while they have hardly moved. A user's
/// neighbour graph counts on each molecule being in its domain.
bool Rebuilder::refit_if_recent(std::int64_t step) {
  constexpr int most_refits = 3;
  constexpr double most_skins_over_cutoff = 0.3;
  constexpr int rebuilds_after_a_failure = 16;
  if (rebuilds_without_refit_ > 0) {
    --rebuilds_without_refit_;
    return false;
  }
  if (++refits_ > most_refits || refits_ * domains_.method.skin > most_skins_over_cutoff * domains_.model.cutoff() ||
      partition().neighbours)
    return false;
  std::atomic<bool> all_fit = true;
  domains_.run(TaskRecord::Kind::settle, step, [&](Domain& domain, Workspace& workspace) {
    if (!refit(domain, workspace)) all_fit = false;
  });
  // In a vapour, some block outgrows its limit nearly every time.
  if (!all_fit) rebuilds_without_refit_ = rebuilds_after_a_failure;
  return all_fit;
}

void Rebuilder::emigrate_at_once(std::int64_t step) {
  std::vector<std::vector<Vec3>> by_domain(domains_.size());
  domains_.run(TaskRecord::Kind::emigrate, step,
               [&](Domain& domain, Workspace&) { by_domain[domain.number] = rehearse_emigration(domain); });
  std::vector<Vec3> points;
  std::vector<std::size_t> firsts;
  for (const std::vector<Vec3>& some : by_domain) {
    firsts.push_back(points.size());
    points.insert(points.end(), some.begin(), some.end());
  }
  const std::vector<int> owners = partition().domains_of(points);
  domains_.run(TaskRecord::Kind::emigrate, step, [&](Domain& domain, Workspace&) {
    std::size_t next = firsts[domain.number];
    emigrate(
        domain, [&](Vec3) { return owners[next++]; }, configuration_.domains);
  });
}

void Rebuilder::migrate(std::int64_t step) {
  domains_.grow_to(configuration_.domains);
  if (partition().coords_to_domains) {
    emigrate_at_once(step);
  } else {
    domains_.run(TaskRecord::Kind::emigrate, step, [&](Domain& domain, Workspace&) {
      emigrate(domain, partition().coords_to_domain, configuration_.domains);
    });
  }
  domains_.raise_faults(step);
  domains_.transport.route_emigrants(domains_.method.cut.piece > 0 || domains_.holds_parts() ? domains_.labels.size()
                                                                                             : 0);
  domains_.run(TaskRecord::Kind::settle, step, settle);
  domains_.shrink_to(configuration_.domains);
}

}  // namespace cetane::detail
