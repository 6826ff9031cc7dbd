#include "framework/engine/engine.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cetane/errors.hpp"
#include "framework/engine/domain_reports.hpp"
#include "framework/support/memory.hpp"
#include "framework/support/stopwatch.hpp"
#include "framework/terms/standard_terms.hpp"

namespace cetane::detail {
namespace {

void require_within_limits(const System& system, const Model& model) {
  const double limit = model.coordinate_limit() / 2;
  const auto is_far = [limit](Vec3 at) { return std::max({std::abs(at.x), std::abs(at.y), std::abs(at.z)}) >= limit; };
  for (int axis = 0; axis < 3; ++axis) {
    if (system.box.wraps(axis) && std::max(-system.box.lo[axis], system.box.hi[axis]) >= limit) {
      throw InputError(
          fmt::format("the box reaches past {:.3g} along {}, the limit at this cutoff; open that axis instead", limit,
                      "xyz"[axis]));
    }
  }
  if (const auto far = std::find_if(system.positions.begin(), system.positions.end(), is_far);
      far != system.positions.end()) {
    throw InputError(fmt::format("site {} lies over {:.3g} from the origin, the limit at this cutoff; move it closer",
                                 system.sites[far - system.positions.begin()].id, limit));
  }
}

}  // namespace

/// A system's molecules, by species.
struct Engine::Sorted {
  Sorted(const System& system, const ForceField& forces)
      : molecules(find_molecules(system)), catalogue(system, molecules, forces, first_roles) {}

  Molecules molecules;
  std::vector<std::uint32_t> first_roles;
  Catalogue catalogue;
};

Engine::Engine(System& system, ForceField forces, bool full_precision, const EngineSettings& settings,
               std::int64_t step, const std::vector<TermMaker>& more_terms)
    : Engine(system, Sorted(system, forces), std::move(forces), full_precision, settings, step, more_terms) {
  system.positions = std::vector<Vec3>();
  system.velocities = std::vector<Vec3>();
  return_free_memory();
}

Engine::Engine(System& system, Sorted&& sorted, ForceField&& forces, bool full_precision,
               const EngineSettings& settings, std::int64_t step, const std::vector<TermMaker>& more_terms)
    : model_(system, std::move(forces), std::move(sorted.catalogue), full_precision),
      domains_(model_, motion_, system, standard_terms_and(model_, more_terms)),
      stepper_(model_, domains_, lists_, rebuilder_, step) {
  require_within_limits(system, model_);
  configure(settings);
  rebuilder_.distribute(system, sorted.molecules, sorted.first_roles);
}

void Engine::set_motion(Motion motion) {
  stepper_.catch_up();
  if (motion.pair_strength_at(step()) != pair_strength()) stepper_.forget_forces();
  motion_ = std::move(motion);
  model_.catalogue.set_guided([this](SiteKind kind) { return motion_.guided_axes(kind); });
  rebuilder_.tuner().expect(motion_.steps);
  if (rebuilder_.allowed_cut() == domains_.method.cut) return;
  lists_.expire();
  stepper_.forget_forces();
}

void Engine::advance(std::int64_t steps, Needs at_end) {
  Stopwatch stopwatch;
  stepper_.advance(steps, at_end);
  steps_taken_ += steps;
  seconds_ += stopwatch.lap();
}

void Engine::visit(const Domain::Visitor& visitor, Grouping grouping, ForcesShown forces) {
  stepper_.catch_up();
  if (forces != ForcesShown::none) evaluate({});
  domains_.visit(visitor, grouping, forces, step());
}

void Engine::displace(const Box& box, const Domain::Visitor& visitor, Grouping grouping) {
  visit(visitor, grouping);
  move_to(box);
}

void Engine::constrain() {
  stepper_.catch_up();
  if (model_.is_rigid()) move_to(model_.box);
}

void Engine::move_to(const Box& box) {
  const Box old_box = model_.box;
  const Lattice old_lattice = model_.coarse;
  model_.set_box(box);
  stepper_.forget_forces();
  if (model_.is_rigid()) {
    if (!lists_.exist()) {
      rebuilder_.rebuild(step());
      lists_.expire();
    }
    domains_.for_each([](Domain& domain, Workspace& workspace) { domain.integrator.constrain(workspace); });
    domains_.raise_faults(step() - 1);
  }
  lists_.sites_were_displaced(old_box, old_lattice);
}

void Engine::trim() {
  domains_.shed();
  lists_.were_freed();
  stepper_.forget_forces();
  return_free_memory();
}

void Engine::gather(System& system) {
  system.box = model_.box;
  system.positions.resize(domains_.labels.size());
  system.velocities.resize(domains_.labels.size());
  const auto copy = [&](const Sites& sites, int /*thread*/) {
    for (std::size_t i = 0; i < sites.size; ++i) {
      system.positions[sites.index(i)] = sites.position(i);
      system.velocities[sites.index(i)] = sites.velocity(i);
    }
  };
  visit(copy, Grouping::by_site);
}

PairSums Engine::pair_sums() {
  evaluate({.virial = true});
  Measures measures;
  for (const Domain& domain : domains_.all()) {
    for (const auto& term : domain.terms) term->add_measures(measures);
  }
  // Each pair is tallied from both its sites.
  PairSums sums{
      static_cast<double>(measures.pairs[0]) * model_.pairs.energy_quantum * pair_strength() / 2 +
          measures.energy.value(),
      measures.virial.value(),
      measures.coulomb.value() + static_cast<double>(measures.pairs[coulomb_part]) * model_.pairs.energy_quantum / 2};
  for (std::size_t k = 0; k < sums.virial.size(); ++k)
    sums.virial[k] += static_cast<double>(measures.pairs[k + 1]) * model_.pairs.virial_quantum * pair_strength() / 2;
  sums.lids = measures.lids.value();
  return sums;
}

Tensor Engine::constraint_virial() {
  if (!model_.is_rigid()) return {};
  stepper_.catch_up();
  evaluate({});
  std::vector<ExactSums<6>> by_domain(domains_.size());
  domains_.for_each([&](Domain& domain, Workspace& workspace) {
    domain.integrator.add_constraint_virial(step(), by_domain[domain.number], workspace);
  });
  domains_.raise_faults(step());
  return total_of(by_domain).value();
}

MoleculeEnergies Engine::molecule_energies() {
  if (model_.has_collective_force()) evaluate({});
  std::vector<MoleculeEnergies> by_thread(threads());
  const auto add = [&](const Sites& sites, int thread) {
    MoleculeEnergies energies;
    add_energies(sites, model_, motion_.time_at(step()), energies);
    by_thread[thread] += energies;
  };
  visit(add, Grouping::by_molecule);
  return total_of(by_thread);
}

std::optional<std::array<double, 4>> Engine::tallied(const Control& control) const {
  const auto entry = std::ranges::find(motion_.controls, &control, &Motion::Scheduled::control);
  if (stepper_.tallies().empty() || entry == motion_.controls.end() || !entry->traits.tallies ||
      !motion_.is_due(*entry, step()))
    return {};
  return stepper_.tallies()[entry - motion_.controls.begin()].value();
}

std::vector<int> Engine::owners() const {
  std::vector<int> owners(domains_.labels.size());
  for (const Domain& domain : domains_.all()) {
    for (std::size_t i = 0; i < domain.sites.size(); ++i) owners[domain.sites.indices[i]] = domain.number;
  }
  return owners;
}

/// Counting looks at whole blocks, and the searches with lists import only segments. So this uses another for once.
void Engine::import_whole_blocks() {
  rebuilder_.rebuild(step(), {Search::culling});
  stepper_.forget_forces();
  evaluate({});
  lists_.expire();
}

CullingCounts Engine::count_culling() {
  import_whole_blocks();
  return culling_counts(domains_);
}

double Engine::count_pairs() {
  import_whole_blocks();
  std::vector<double> pairs(domains_.size());
  domains_.for_each([&](Domain& domain, Workspace& workspace) {
    pairs[domain.number] = pair_term_of(domain).count_pairs(workspace);
  });
  return std::accumulate(pairs.begin(), pairs.end(), 0.0);
}

EngineReport Engine::report() const {
  EngineReport report;
  report.choice = rebuilder_.configuration().choice();
  report.steps = steps_taken_;
  report.seconds = seconds_;
  report.rebuilds = rebuilder_.rebuilds;
  report.settled_at = rebuilder_.settled_at;
  report.replays = stepper_.replays;
  report.barriers = domains_.scheduler.barriers();
  report.wide_sums = domains_.wide_sums();
  report.time = domains_.time();
  report.domains = domain_reports(domains_);
  report.tasks = domains_.scheduler.records();
  return report;
}

void Engine::reset_report(bool record_tasks) {
  steps_taken_ = rebuilder_.rebuilds = rebuilder_.settled_at = stepper_.replays = 0;
  seconds_ = 0;
  domains_.reset_counts();
  domains_.scheduler.reset_records(record_tasks);
}

}  // namespace cetane::detail
