// The engine's global work: handing out the molecules, migration, and whether the lists still hold.
#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "framework/engine/engine_tasks.hpp"
#include "framework/engine/large_displacements.hpp"
#include "framework/support/memory.hpp"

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

Engine::Engine(System& system, ForceField forces, bool full_precision, const EngineSettings& settings,
               std::int64_t step)
    : labels_(system.sites), step_(step) {
  {
    const Molecules molecules = find_molecules(system);
    std::vector<std::uint32_t> first_roles;
    Catalogue catalogue(system, molecules, forces.special, first_roles, forces.rigid_bonds);
    model_ = std::make_unique<Model>(system, std::move(forces), std::move(catalogue), full_precision);
    require_within_limits(system, *model_);
    configure(settings);
    configuration_ = tuner_->configuration();
    balancer_.divide(configuration_, *model_, system, molecules);
    must_divide_ = false;
    distribute(system, molecules, first_roles);
  }
  system.positions = std::vector<Vec3>();
  system.velocities = std::vector<Vec3>();
  return_free_memory();
}

void Engine::configure(const EngineSettings& settings) {
  validate(settings);
  tuner_ = std::make_unique<Tuner>(settings, *model_, labels_.size());
  if (const int threads = tuner_->configuration().threads; !workers_ || workers_->threads() != threads) {
    workers_.reset();
    workers_ = std::make_unique<Workers>(threads);
    records_.resize(std::max<std::size_t>(records_.size(), threads));
  }
  tuner_->expect(motion_.steps);
  must_rebuild_ = must_divide_ = true;
}

void Engine::add_domains(std::size_t count) {
  while (domains_.size() < count) {
    domains_.push_back(std::make_unique<Domain>(static_cast<int>(domains_.size()),
                                                Surroundings{*model_, configuration_.method, motion_, exports_}));
    exports_.push_back(&domains_.back()->exports());
  }
}

void Engine::distribute(const System& system, const Molecules& molecules, std::span<const std::uint32_t> first_roles) {
  add_domains(configuration_.domains);
  // An answer out of range is left for the first migration to report.
  const auto owner_of = [&](std::size_t molecule) {
    const Vec3 centre = model_->box.wrap(centre_of_mass(system, molecules[molecule]));
    return std::clamp(partition().coords_to_domain(centre), 0, configuration_.domains - 1);
  };
  std::vector<int> owners(molecules.size());
  std::vector<std::size_t> counts(domains_.size());
  for (std::size_t molecule = 0; molecule < molecules.size(); ++molecule) {
    counts[owners[molecule] = owner_of(molecule)] += molecules[molecule].size();
  }
  for (std::size_t number = 0; number < domains_.size(); ++number)
    domains_[number]->sites().resize(std::exchange(counts[number], 0));
  for (std::size_t molecule = 0; molecule < molecules.size(); ++molecule) {
    std::uint32_t role = first_roles[molecule];
    for (const SiteIndex site : molecules[molecule]) {
      domains_[owners[molecule]]->sites().set(counts[owners[molecule]]++,
                                              {system.positions[site], system.velocities[site], site, role++});
    }
  }
}

void Engine::rebuild() {
  using Kind = TaskRecord::Kind;
  const Configuration& wanted = tuner_->configuration();
  must_divide_ = must_divide_ || wanted.domains != configuration_.domains ||
                 wanted.decomposition.name != configuration_.decomposition.name;
  const EngineChoice before = configuration_.choice();
  configuration_ = wanted;
  configuration_.method.skin = std::min(wanted.method.skin, model_->longest_skin());
  if (configuration_.choice() != before) totals_.settled_at = step_;
  balancer_.update(configuration_, *model_, domains_, step_, std::exchange(must_divide_, false));

  const auto count = static_cast<std::size_t>(configuration_.domains);
  add_domains(count);
  on_all_domains(Kind::emigrate,
                 [&](Domain& domain, Workspace&) { domain.emigrate(partition(), configuration_.domains); });
  raise_faults(step_);
  std::vector<std::vector<const Emigrants*>> arrivals(domains_.size());
  for (const Exports* exports : exports_) {
    for (const Emigrants& party : exports->emigrants) arrivals[party.to].push_back(&party);
  }
  on_all_domains(Kind::settle,
                 [&](Domain& domain, Workspace& workspace) { domain.settle(arrivals[domain.number()], workspace); });

  time_before_.resize(domains_.size());
  for (std::size_t gone = count; gone < domains_.size(); ++gone) {
    totals_.time += domains_[gone]->time - time_before_[gone];
    totals_.wide_sums += domains_[gone]->wide_sums;
  }
  domains_.resize(count);
  exports_.resize(count);
  time_before_.resize(count);

  on_all_domains(Kind::plan, [](Domain& domain, Workspace& workspace) { domain.plan_imports(workspace); });
  graph_ = link_domains(domains_, partition(), *model_, configuration_.method.skin, labels_);
  ++totals_.rebuilds;
  arranged_ = true;
  must_rebuild_ = false;
  forces_held_.reset();
}

bool Engine::lists_hold() {
  const double skin = configuration_.method.skin;
  const double moved = largest(&Domain::moved);
  if (must_rebuild_ || 2 * moved <= skin) return !must_rebuild_;
  if (moved >= most_checked_ * skin) {
    most_checked_ = std::min(1.01 * most_checked_, 1.0);
    return false;
  }

  // Past this many movers, comparing them takes longer than the rebuild that it puts off.
  const auto most_movers = static_cast<std::size_t>(3 * std::sqrt(labels_.size()));
  std::vector<std::vector<Mover>> found(workers_->threads());
  workers_->for_each(domains_.size(), [&](std::size_t domain, Workspace& workspace) {
    if (found[workspace.thread].size() <= most_movers)
      domains_[domain]->list_movers(skin - moved, found[workspace.thread]);
  });
  for (std::size_t thread = 1; thread < found.size(); ++thread)
    found[0].insert(found[0].end(), found[thread].begin(), found[thread].end());
  if (found[0].size() <= most_movers) return movers_are_listed(found[0], *model_, skin);
  most_checked_ = 0.95 * moved / skin;
  return false;
}

void Engine::displace(const Box& box, const Domain::Visitor& visitor) {
  visit(visitor);
  must_divide_ = must_divide_ || box.lo != model_->box.lo || box.hi != model_->box.hi;
  model_->set_box(box);
  constrain();
  must_rebuild_ = true;
  forces_held_.reset();
}

void Engine::constrain() {
  if (!model_->is_rigid()) return;
  if (!arranged_) rebuild();
  workers_->for_each(domains_.size(),
                     [&](std::size_t number, Workspace& workspace) { domains_[number]->constrain(workspace); });
  raise_faults(step_ - 1);
  must_rebuild_ = true;
  forces_held_.reset();
}

void Engine::trim() {
  for (const auto& domain : domains_) domain->shed();
  arranged_ = false;
  workers_->free_workspaces();
  return_free_memory();
  must_rebuild_ = true;
  forces_held_.reset();
}

void Engine::gather(System& system) {
  system.box = model_->box;
  system.positions.resize(labels_.size());
  system.velocities.resize(labels_.size());
  visit([&](const Sites& sites, int /*thread*/) {
    for (std::size_t i = 0; i < sites.size; ++i) {
      system.positions[sites.index(i)] = sites.position(i);
      system.velocities[sites.index(i)] = sites.velocity(i);
    }
  });
}

}  // namespace cetane::detail
