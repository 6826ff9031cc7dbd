#include "framework/engine/balancer.hpp"

#include <numeric>

#include "cetane/errors.hpp"
#include "framework/geometry/spatial_order.hpp"

namespace cetane::detail {
namespace {

/// In a large system one molecule in so many stands for the others. Odd, so as not to fall in step with blocks.
std::size_t sampling_stride(std::size_t molecules, int domains) {
  return molecules / std::clamp<std::size_t>(std::size_t{256} * domains, 4096, 500'000) | 1U;
}

/// Frozen sites are paired by whoever moves past them, so they cost their owner little.
double guessed_weight(Balance balance, std::size_t sites, bool frozen) {
  return balance == Balance::count ? 1 : static_cast<double>(sites) * (frozen ? 0.02 : 1);
}

}  // namespace

void Balancer::divide(const Configuration& configuration, const Model& model, const System& system,
                      const Molecules& molecules) {
  const std::size_t stride = sampling_stride(molecules.size(), configuration.domains);
  std::vector<Load> loads;
  for (std::size_t k = 0; k < molecules.size(); k += stride) {
    const bool frozen = system.type_of(molecules[k].front()).frozen && system.type_of(molecules[k].back()).frozen;
    loads.push_back({model.box.wrap(centre_of_mass(system, molecules[k])),
                     guessed_weight(configuration.balance, molecules[k].size(), frozen)});
  }
  divide(configuration, model.box, std::move(loads));
}

std::optional<std::vector<double>> Balancer::measured_weights(const Domains& domains, std::int64_t step) {
  // Early moves are large and need no long look; later ones must stand out from the noise.
  const std::int64_t least_steps = moves_ < 8 ? 8 : 64;
  const double damping = moves_ < 4 ? 0.8 : 0.5;
  if (step - last_step_ < least_steps) return {};
  std::vector<double> seconds;
  for (std::size_t k = 0; k < domains.size(); ++k) seconds.push_back(domains[k]->time.total() - seconds_before_[k]);
  const double mean = std::accumulate(seconds.begin(), seconds.end(), 0.0) / static_cast<double>(seconds.size());
  if (*std::max_element(seconds.begin(), seconds.end()) < 1.01 * mean) {
    last_step_ = -1;
    return {};
  }
  ++moves_;
  for (double& weight : seconds) weight = std::max(1 + damping * (weight / mean - 1), 0.05);
  return seconds;
}

void Balancer::update(const Configuration& configuration, const Model& model, const Domains& domains, std::int64_t step,
                      bool anew) {
  std::optional<std::vector<double>> weights;
  if (anew) {
    moves_ = 0;
  } else if (configuration.balance == Balance::time && seconds_before_.size() == domains.size() && domains.size() > 1) {
    weights = measured_weights(domains, step);
  }
  const bool divides = anew || weights || (configuration.balance == Balance::count && step - last_step_ >= 100);
  if (divides || last_step_ < 0 || seconds_before_.size() != domains.size()) {
    last_step_ = step;
    seconds_before_.assign(configuration.domains, 0);
    for (std::size_t k = 0; k < std::min(domains.size(), seconds_before_.size()); ++k)
      seconds_before_[k] = domains[k]->time.total();
  }
  if (!divides) return;

  std::size_t molecules = 0;
  for (const auto& domain : domains) molecules += domain->molecules();
  const std::size_t stride = sampling_stride(molecules, configuration.domains);
  std::vector<Load> loads;
  for (std::size_t number = 0; number < domains.size(); ++number) {
    const Sites sites = domains[number]->sites().view(model.catalogue);
    const int holder = configuration.domains == domains_ ? static_cast<int>(number) : -1;
    const std::size_t first_load = loads.size();
    double guessed = 0;
    for (std::size_t first = 0, count = 0; first < sites.size; first += sites.traits(first).molecule_size) {
      if (count++ % stride != 0) continue;
      const Species& species = model.catalogue.species_of(sites.roles[first]);
      loads.push_back({model.box.wrap(sites.centre_of_mass(first)),
                       guessed_weight(configuration.balance, species.size, species.all_frozen), holder});
      guessed += loads.back().weight;
    }
    for (std::size_t k = first_load; k < loads.size() && weights; ++k) loads[k].weight *= (*weights)[number] / guessed;
  }
  divide(configuration, model.box, std::move(loads));
}

void Balancer::divide(const Configuration& configuration, const Box& box, std::vector<Load> loads) {
  Bounds bounds = usual_bounds(loads.size(), [&](std::size_t k) { return loads[k].centre; });
  for (int axis = 0; axis < 3; ++axis) {
    if (box.wraps(axis)) std::tie(bounds.lo[axis], bounds.hi[axis]) = std::pair(box.lo[axis], box.hi[axis]);
  }
  if (configuration.balance == Balance::none) loads.clear();
  partition_ = configuration.decomposition.divide({box, bounds, configuration.domains, loads});
  domains_ = configuration.domains;
  if (!partition_.coords_to_domain)
    throw InputError("the decomposition '" + configuration.decomposition.name + "' gave no coords_to_domain");
}

}  // namespace cetane::detail
