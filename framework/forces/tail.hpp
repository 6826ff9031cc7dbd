// The long-range correction for a uniform fluid.
#pragma once

#include "framework/forces/model.hpp"

namespace cetane::detail {

class Tail {
 public:
  Tail() = default;
  explicit Tail(const Model& model);

  double energy(double volume) const { return energy_times_volume_ / volume; }
  /// Its trace.
  double virial(double volume) const { return virial_times_volume_ / volume; }

 private:
  double energy_times_volume_ = 0, virial_times_volume_ = 0;
};

}  // namespace cetane::detail
