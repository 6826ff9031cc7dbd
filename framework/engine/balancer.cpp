#include "framework/engine/balancer.hpp"

#include <numeric>

#include "cetane/errors.hpp"
#include "framework/geometry/spatial_order.hpp"

namespace cetane::detail {
namespace {

constexpr double tolerated_imbalance = 1.01;
constexpr std::int64_t steps_between_counts = 100;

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
  for (std::size_t k = 0; k < molecules.size(); k += stride) {
    const bool frozen = system.is_frozen(molecules[k].front()) && system.is_frozen(molecules[k].back());
    loads_.push_back({model.box.wrap(centre_of_mass(system, molecules[k])),
                      guessed_weight(configuration.balance, molecules[k].size(), frozen)});
  }
  divide(configuration, model.box);
  is_anew_ = false;
}

std::optional<std::vector<double>> Balancer::measured_weights(const DomainSet& domains, std::int64_t step) {
  // Early moves are large and need no long look; later ones must stand out from the noise.
  const std::int64_t least_steps = moves_ < 8 ? 8 : 64;
  const double damping = moves_ < 4 ? 0.8 : 0.5;
  if (step - last_step_ < least_steps) return {};
  std::vector<double> seconds;
  for (std::size_t k = 0; k < domains.size(); ++k) seconds.push_back(domains[k].time.total() - seconds_before_[k]);
  const double mean = std::accumulate(seconds.begin(), seconds.end(), 0.0) / static_cast<double>(seconds.size());
  if (*std::max_element(seconds.begin(), seconds.end()) < tolerated_imbalance * mean) {
    last_step_ = -1;
    return {};
  }
  ++moves_;
  for (double& weight : seconds) weight = std::max(1 + damping * (weight / mean - 1), 0.05);
  return seconds;
}

bool Balancer::update(const Configuration& configuration, const DomainSet& domains, std::int64_t step) {
  const bool anew = std::exchange(is_anew_, false);
  std::optional<std::vector<double>> weights;
  if (anew) {
    moves_ = 0;
  } else if (configuration.balance == Balance::time && seconds_before_.size() == domains.size() && domains.size() > 1) {
    weights = measured_weights(domains, step);
  }
  const bool samples =
      anew || weights || (configuration.balance == Balance::count && step - last_step_ >= steps_between_counts);
  if (samples || last_step_ < 0 || seconds_before_.size() != domains.size()) {
    last_step_ = step;
    seconds_before_.assign(configuration.domains, 0);
    for (std::size_t k = 0; k < std::min(domains.size(), seconds_before_.size()); ++k)
      seconds_before_[k] = domains[k].time.total();
  }
  const Box& box = domains.model.box;
  if (samples) {
    sample_loads(configuration, domains, weights);
  } else if (box.lo != box_.lo || box.hi != box_.hi || box.periodic != box_.periodic ||
             box.is_tilted() != box_.is_tilted()) {
    const BoxChange change = BoxChange::between(box_, box);
    std::vector<Vec3> centres(loads_.size());
    std::ranges::transform(loads_, centres.begin(), &Load::centre);
    const std::vector<int> holders = partition_.domains_of(centres);
    for (std::size_t k = 0; k < loads_.size(); ++k)
      loads_[k] = {box.wrap(change(centres[k])), loads_[k].weight, holders[k]};
  } else {
    return false;
  }
  divide(configuration, box);
  return samples;
}

void Balancer::sample_loads(const Configuration& configuration, const DomainSet& domains,
                            const std::optional<std::vector<double>>& weights) {
  const Catalogue& catalogue = domains.model.catalogue;
  const Cut cut = configuration.method.cut;
  std::size_t pieces = 0;
  for (const Species& species : catalogue.species())
    pieces += species.molecules * (cut.applies_to(species) ? (species.size - 1) / cut.piece + 1 : 1);
  const std::size_t stride = sampling_stride(pieces, configuration.domains);
  loads_.clear();
  for (const Domain& domain : domains.all()) {
    const int holder = configuration.domains == domains_ ? domain.number : -1;
    const std::size_t first_load = loads_.size();
    double guessed = 0;
    std::size_t count = 0;
    domain.sites.for_each_piece(catalogue, cut, [&](SiteRange piece) {
      if (count++ % stride != 0) return;
      const bool frozen = catalogue.species_of(domain.sites.roles[piece.first]).is_inert;
      loads_.push_back({domains.model.box.wrap(domain.sites.centre_of_mass(piece, catalogue)),
                        guessed_weight(configuration.balance, piece.size, frozen), holder});
      guessed += loads_.back().weight;
    });
    for (std::size_t k = first_load; k < loads_.size() && weights; ++k)
      loads_[k].weight *= (*weights)[domain.number] / guessed;
  }
}

void Balancer::divide(const Configuration& configuration, const Box& box) {
  box_ = box;
  Bounds bounds = usual_bounds(loads_.size(), [&](std::size_t k) { return loads_[k].centre; });
  for (int axis = 0; axis < 3; ++axis) {
    if (box.wraps(axis)) std::tie(bounds.lo[axis], bounds.hi[axis]) = std::pair(box.lo[axis], box.hi[axis]);
  }
  const std::span<const Load> loads = configuration.balance == Balance::none ? std::span<Load>() : loads_;
  partition_ = configuration.decomposition.divide({box, bounds, configuration.domains, loads});
  domains_ = configuration.domains;
  if (!partition_.coords_to_domain)
    throw InputError("the decomposition '" + configuration.decomposition.name + "' gave no coords_to_domain");
}

}  // namespace cetane::detail
