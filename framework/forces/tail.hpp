// The long-range correction for a uniform fluid.
#pragma once

#include "framework/forces/model.hpp"

namespace cetane::detail {

/// It adds the pairs beyond the cutoff, and gives back what a shift takes from those inside.
class Tail {
 public:
  Tail() = default;
  explicit Tail(const Model& model);

  double energy(double volume) const { return energy_times_volume_ / volume + unpaired_energy_; }
  /// Its trace.
  double virial(double volume) const { return virial_times_volume_ / volume; }

 private:
  double energy_times_volume_ = 0, virial_times_volume_ = 0;
  double unpaired_energy_ = 0;  ///< for the neighbours that a uniform fluid counts, and that no shift touched
};

}  // namespace cetane::detail
