#include "framework/engine/domain_set.hpp"

#include "cetane/errors.hpp"
#include "framework/terms/molecule_energies.hpp"

namespace cetane::detail {

void DomainSet::grow_to(std::size_t count) {
  while (size() < count) {
    domains_.push_back(
        std::make_unique<Domain>(static_cast<int>(size()), Surroundings{model, method, motion, transport}));
    transport.add_domain(domains_.back()->exports);
  }
  time_before_.resize(size());
}

void DomainSet::shrink_to(std::size_t count) {
  for (; size() > count; domains_.pop_back()) {
    time_of_gone_ += time_of(*domains_.back());
    wide_sums_of_gone_ += domains_.back()->wide_sums;
  }
  transport.keep_domains(count);
  time_before_.resize(count);
}

void DomainSet::make_terms() {
  for (const auto& domain : domains_) {
    while (domain->terms.size() < makers_.size()) domain->terms.push_back(makers_[domain->terms.size()](*domain));
  }
}

void DomainSet::shed() {
  for (const auto& domain : domains_) domain->shed();
  whole_molecules_ = {};
  scheduler.free_workspaces();
}

void DomainSet::visit(const Domain::Visitor& visitor, Grouping grouping, ForcesShown forces, std::int64_t step) {
  const auto show = [&](const Domain::Visitor& to) {
    for_each([&](Domain& domain, Workspace& workspace) { domain.visit(to, forces, step, workspace); });
  };
  if (grouping == Grouping::by_site) {
    show([&](Sites sites, int thread) {
      sites.traits_by_role = model.catalogue.lone_traits().data();
      visitor(sites, thread);
    });
  } else if (!holds_parts()) {
    show(visitor);
  } else {
    whole_molecules_.make_room(labels.size(), forces != ForcesShown::none);
    for_each([&](Domain& domain, Workspace& workspace) { whole_molecules_.take(domain, forces, step, workspace); });
    const std::size_t slices = scheduler.threads();
    scheduler.for_each(slices, [&](std::size_t slice, Workspace& workspace) {
      visitor(whole_molecules_.slice(slice, slices, model.catalogue), workspace.thread);
    });
    for_each([&](Domain& domain, Workspace&) { whole_molecules_.give_back(domain.sites); });
  }
  raise_faults(step);
}

void DomainSet::raise_faults(std::int64_t step) {
  std::optional<Fault::Kind> kind;
  std::vector<std::int32_t> ids;
  for (const auto& domain : domains_) {
    const std::optional<Fault>& fault = domain->fault;
    if (!fault || (kind && !(kind == Fault::Kind::runaway && fault->kind == kind))) continue;
    kind = fault->kind;
    for (const auto [owner, site] : fault->places)
      ids.push_back(labels[(owner < 0 ? domain : domains_[owner])->sites.indices[site]].id);
  }
  if (!kind) return;
  if (kind == Fault::Kind::broken_bond) std::tie(kind, ids) = find_broken_bond(step);
  std::sort(ids.begin(), ids.end());
  // These two arise on the way from this step to the next.
  const bool in_drift = kind == Fault::Kind::runaway || kind == Fault::Kind::constraint;
  throw Instability(step + (in_drift ? 1 : 0), ids, explain(*kind, ids, occasion));
}

/// The kernels say only that some bond has broken.
std::pair<Fault::Kind, std::vector<std::int32_t>> DomainSet::find_broken_bond(std::int64_t step) {
  for (const auto& domain : domains_) domain->fault.reset();
  std::vector<StretchedBond> worst(scheduler.threads());
  visit([&](const Sites& sites,
            int thread) { worst[thread] = std::max(worst[thread], most_stretched_bond(sites, model)); },
        Grouping::by_molecule, ForcesShown::none, step);
  domains_[0]->fault = {Fault::Kind::broken_bond, {}};
  const StretchedBond bond = std::ranges::max(worst);
  return {bond.is_table ? Fault::Kind::outside_table : Fault::Kind::broken_bond,
          {labels[bond.sites[0]].id, labels[bond.sites[1]].id}};
}

PhaseTimes DomainSet::time() const {
  PhaseTimes sum = time_of_gone_;
  for (const auto& domain : domains_) sum += time_of(*domain);
  return sum;
}

std::int64_t DomainSet::wide_sums() const {
  std::int64_t sum = wide_sums_of_gone_;
  for (const auto& domain : domains_) sum += domain->wide_sums;
  return sum;
}

void DomainSet::reset_counts() {
  time_of_gone_ = {};
  wide_sums_of_gone_ = 0;
  for (const auto& domain : domains_) {
    time_before_[domain->number] = domain->time;
    domain->wide_sums = 0;
  }
}

}  // namespace cetane::detail
