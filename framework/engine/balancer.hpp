// Decides when to divide space anew, and tells the decomposition where the work is.
#pragma once

#include "framework/engine/configuration.hpp"
#include "framework/engine/domain_set.hpp"

namespace cetane::detail {

class Balancer {
 public:
  /// The first division, before any domain holds a molecule.
  void divide(const Configuration& configuration, const Model& model, const System& system, const Molecules& molecules);
  /// What it has learnt no longer applies, since the decomposition, the domains or the cut have changed.
  void begin_anew() { is_anew_ = true; }
  /// At each rebuild. Returns whether it has shared out the load anew.
  bool update(const Configuration& configuration, const DomainSet& domains, std::int64_t step);

  const Partition& partition() const { return partition_; }

 private:
  /// The weight that each domain's molecules should share, if it is time to move the boundaries.
  std::optional<std::vector<double>> measured_weights(const DomainSet& domains, std::int64_t step);
  void sample_loads(const Configuration& configuration, const DomainSet& domains,
                    const std::optional<std::vector<double>>& weights);
  void divide(const Configuration& configuration, const Box& box);

  Partition partition_;
  std::vector<Load> loads_;  ///< that it was made from, which stretch with the box and so keep the balance
  Box box_;
  bool is_anew_ = true;
  int domains_ = 0;
  std::int64_t last_step_ = 0;
  int moves_ = 0;
  std::vector<double> seconds_before_;
};

}  // namespace cetane::detail
