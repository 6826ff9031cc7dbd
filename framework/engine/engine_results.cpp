// What the engine tells of the system and of itself.
#include <numeric>

#include "cetane/errors.hpp"
#include "framework/engine/engine.hpp"

namespace cetane {

namespace detail {

void Engine::raise_faults(std::int64_t step) const {
  std::optional<Fault::Kind> kind;
  std::vector<std::int32_t> ids;
  for (const auto& domain : domains_) {
    const std::optional<Fault>& fault = domain->fault;
    if (!fault || (kind && !(kind == Fault::Kind::runaway && fault->kind == kind))) continue;
    kind = fault->kind;
    for (const auto [owner, site] : fault->places)
      ids.push_back(labels_[(owner < 0 ? domain : domains_[owner])->sites().indices[site]].id);
  }
  if (!kind) return;
  std::sort(ids.begin(), ids.end());
  // These two arise on the way from this step to the next.
  const bool in_drift = kind == Fault::Kind::runaway || kind == Fault::Kind::constraint;
  throw Instability(step + (in_drift ? 1 : 0), ids, explain(*kind, ids, occasion_));
}

PairSums Engine::pair_sums() {
  evaluate({.virial = true});
  PairTally twice{};
  ExactSums<6> bonded;
  for (const auto& domain : domains_) {
    for (std::size_t k = 0; k < twice.size(); ++k) twice[k] += domain->pair_tally[k];
    bonded += domain->bonded_virial;
  }
  PairSums sums{static_cast<double>(twice[0]) * model_->pairs.energy_quantum / 2, bonded.value()};
  for (std::size_t k = 0; k < sums.virial.size(); ++k)
    sums.virial[k] += static_cast<double>(twice[k + 1]) * model_->pairs.virial_quantum / 2;
  return sums;
}

Tensor Engine::constraint_virial() {
  if (!model_->is_rigid()) return {};
  evaluate({});
  std::vector<ExactSums<6>> by_domain(domains_.size());
  workers_->for_each(domains_.size(), [&](std::size_t number, Workspace& workspace) {
    domains_[number]->add_constraint_virial(step_, by_domain[number], workspace);
  });
  raise_faults(step_);
  for (std::size_t number = 1; number < by_domain.size(); ++number) by_domain[0] += by_domain[number];
  return by_domain[0].value();
}

MoleculeEnergies Engine::molecule_energies() {
  std::vector<MoleculeEnergies> by_thread(threads());
  visit([&](const Sites& sites, int thread) {
    MoleculeEnergies energies;
    add_energies(sites, *model_, motion_.time_at(step_), energies);
    by_thread[thread] += energies;
  });
  for (std::size_t thread = 1; thread < by_thread.size(); ++thread) by_thread[0] += by_thread[thread];
  return by_thread[0];
}

std::vector<int> Engine::owners() {
  std::vector<int> owners(labels_.size());
  for (const auto& domain : domains_) {
    for (std::size_t i = 0; i < domain->sites().size(); ++i) owners[domain->sites().indices[i]] = domain->number();
  }
  return owners;
}

CullingCounts Engine::count_culling() {
  evaluate({});
  std::vector<CullingCounts> by_domain(domains_.size());
  workers_->for_each(domains_.size(), [&](std::size_t number, Workspace& workspace) {
    domains_[number]->count_culling(by_domain[number], workspace);
  });
  CullingCounts counts{};
  std::uint64_t moving = 0;
  std::uint64_t frozen = 0;
  for (const auto& domain : domains_) {
    moving += domain->halo().moving;
    frozen += domain->halo().own - domain->halo().moving;
    for (std::size_t level = 0; level < counts.size(); ++level) {
      const CullingLevel& part = by_domain[domain->number()][level];
      counts[level] = {counts[level].reached + part.reached, counts[level].computed + part.computed,
                       counts[level].passed + part.passed};
    }
  }
  counts[0].reached = counts[0].computed = moving * (moving - 1 + frozen);
  // In a small box two blocks can meet in several images.
  counts[0].passed = std::min(counts[0].passed, counts[0].reached);
  return counts;
}

double Engine::count_pairs() {
  evaluate({});
  std::vector<double> pairs(domains_.size());
  workers_->for_each(domains_.size(), [&](std::size_t number, Workspace& workspace) {
    pairs[number] = domains_[number]->count_pairs(workspace);
  });
  return std::accumulate(pairs.begin(), pairs.end(), 0.0);
}

EngineReport Engine::report() const {
  EngineReport report = totals_;
  report.choice = configuration_.choice();
  report.domains.resize(domains_.size());
  for (const auto& domain : domains_) {
    const int number = domain->number();
    DomainReport& entry = report.domains[number];
    entry.molecules = domain->molecules();
    entry.sites = domain->sites().size();
    entry.time = domain->time - time_before_[number];
    entry.culling = domain->culling();
    entry.neighbours.assign(graph_.neighbours(number).begin(), graph_.neighbours(number).end());
    report.time += entry.time;
    report.wide_sums += domain->wide_sums;
    for (const LocalBlock& block : domain->halo().blocks)
      report.domains[block.owner].exported_sites += block.owner != number ? block.size : 0;
  }
  for (const std::vector<TaskRecord>& records : records_)
    report.tasks.insert(report.tasks.end(), records.begin(), records.end());
  std::sort(report.tasks.begin(), report.tasks.end(),
            [](const TaskRecord& a, const TaskRecord& b) { return a.start < b.start; });
  return report;
}

void Engine::reset_report(bool record_tasks) {
  totals_ = {};
  for (const auto& domain : domains_) {
    time_before_[domain->number()] = domain->time;
    domain->wide_sums = 0;
  }
  records_tasks_ = record_tasks;
  for (std::vector<TaskRecord>& records : records_) records.clear();
}

}  // namespace detail
}  // namespace cetane
