// A user's functions that are called while a simulation runs.
#include "apps/cetane/run_file/functions.hpp"
#include "apps/cetane/run_file/user_function.hpp"

namespace cetane::app {
namespace {

using FunctionPtr = std::shared_ptr<const UserFunction>;

/// A function by itself stands for a table with no other key.
struct FunctionEntry {
  explicit FunctionEntry(const Field& entry)
      : keys(entry.is_table() ? entry : entry.absent()),
        function((entry.is_table() ? entry["function"].required("a function") : entry).function()) {}

  Field keys;
  FunctionPtr function;
};

class FunctionForce final : public CollectiveForce {
 public:
  FunctionForce(const UserFunction& function, const System& system, std::vector<SiteIndex> sites)
      : sites_(std::move(sites)), force_(function.as_force(system, sites_)) {}

  std::vector<Effect> on_all(const System& /*topology*/, std::span<const Vec3> positions, const Box& box,
                             double time) const override {
    std::vector<Vec3> chosen(sites_.size());
    std::ranges::transform(sites_, chosen.begin(), [&](SiteIndex site) { return positions[site]; });
    const std::vector<Effect> found = force_(chosen, box, time);
    std::vector<Effect> all(positions.size());
    for (std::size_t k = 0; k < sites_.size(); ++k) all[sites_[k]] = found.at(k);
    return all;
  }

 private:
  std::vector<SiteIndex> sites_;
  UserFunction::Force force_;
};

class FunctionControl final : public Control {
 public:
  FunctionControl(UserFunction::Callback function, std::int64_t every, bool conserves_momentum)
      : function_(std::move(function)), every_(every), pushes_(!conserves_momentum) {}

  Traits traits(Simulation& /*simulation*/, double /*timestep*/) const override {
    return {.interval = every_, .changes_momentum = {pushes_, pushes_, pushes_}};
  }
  void act(Simulation& simulation, const Clock& /*clock*/, std::vector<double>& /*memory*/) const override {
    function_(simulation);
    // It may not do the same twice, so whoever keeps a state to go back to must take this one.
    simulation.look_again_soon();
  }

 private:
  UserFunction::Callback function_;
  std::int64_t every_;
  bool pushes_;
};

class FunctionWatcher final : public Observer {
 public:
  explicit FunctionWatcher(UserFunction::Callback function) : function_(std::move(function)) {}
  void observe(Simulation& simulation) override { function_(simulation); }

 private:
  UserFunction::Callback function_;
};

}  // namespace

void read_external_functions(const Field& external, const System* system, ForceField& forces) {
  if (!external) return;
  std::erase_if(forces.external,
                [](const auto& force) { return dynamic_cast<const FunctionForce*>(force.get()) != nullptr; });
  for (const Field& entry : external.one_or_more()) {
    const auto [keys, function] = FunctionEntry(entry);
    const std::vector<int> types = TypeNames(system).list(keys["types"]);
    if (!function || system == nullptr) continue;
    std::vector<SiteIndex> sites;
    for (SiteIndex site = 0; site < system->size(); ++site) {
      if (system->kind_of(site).is_among(types) && !system->is_frozen(site)) sites.push_back(site);
    }
    if (sites.empty()) entry.complain("it has no mobile site to act on; choose other `types`");
    forces.external.push_back(std::make_shared<FunctionForce>(*function, *system, std::move(sites)));
  }
}

std::optional<Decomposition> read_decomposition_function(const Field& entry) {
  const FunctionEntry given(entry);
  const FunctionPtr graph = given.keys["neighbours"].function();
  if (!given.function) return {};
  return Decomposition(given.function->name(), [function = given.function, graph](const Space& space) {
    Partition partition = Partition::at_once(function->as_decomposition(space));
    if (graph) partition.neighbours = graph->as_neighbour_graph(space);
    return partition;
  });
}

ControlPtr read_control_function(const Field& entry) {
  const auto [keys, function] = FunctionEntry(entry);
  const std::int64_t every = keys["every"].integer(1).value_or(1);
  const bool conserves_momentum = keys["conserves_momentum"].flag().value_or(false);
  return function ? std::make_shared<FunctionControl>(function->as_control(), every, conserves_momentum) : nullptr;
}

std::vector<PlannedObserver> read_observer_functions(const Field& observers) {
  std::vector<PlannedObserver> planned;
  for (const Field& entry : observers.one_or_more()) {
    const auto [keys, function] = FunctionEntry(entry);
    const std::int64_t every = keys["every"].integer(1).value_or(100);
    if (function) planned.push_back({std::make_shared<FunctionWatcher>(function->as_observer()), every});
  }
  return planned;
}

}  // namespace cetane::app
