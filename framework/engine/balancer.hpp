// Decides when to divide space anew, and tells the decomposition where the work is.
#pragma once

#include "framework/domains/domain.hpp"
#include "framework/engine/configuration.hpp"

namespace cetane::detail {

using Domains = std::vector<std::unique_ptr<Domain>>;

class Balancer {
 public:
  /// The first division, before any domain holds a molecule.
  void divide(const Configuration& configuration, const Model& model, const System& system, const Molecules& molecules);
  /// At each rebuild. `anew` says that the box, the decomposition or the count of domains has changed.
  void update(const Configuration& configuration, const Model& model, const Domains& domains, std::int64_t step,
              bool anew);

  const Partition& partition() const { return partition_; }

 private:
  /// The weight that each domain's molecules should share, if it is time to move the boundaries.
  std::optional<std::vector<double>> measured_weights(const Domains& domains, std::int64_t step);
  void divide(const Configuration& configuration, const Box& box, std::vector<Load> loads);

  Partition partition_;
  int domains_ = 0;
  std::int64_t last_step_ = 0;
  int moves_ = 0;
  std::vector<double> seconds_before_;
};

}  // namespace cetane::detail
