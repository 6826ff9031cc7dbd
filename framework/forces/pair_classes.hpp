// Site types that pair alike share a class, which keeps the kernels' tables small.
#pragma once

#include <cstdint>
#include <vector>

#include "cetane/force_field.hpp"

namespace cetane::detail {

using PairClass = std::uint16_t;

std::vector<int> types_in_use(const System& system);

class PairClasses {
 public:
  struct Interaction {
    PairPotential whole;   ///< as given
    PairPotential acting;  ///< truncated
    double cutoff = 0;     ///< 0 between frozen classes
  };

  PairClasses(const ForceField& forces, const System& system);

  std::size_t size() const { return size_; }
  PairClass of_type(int type) const { return class_of_type_[type]; }
  const Interaction& between(std::size_t a, std::size_t b) const { return interactions_[a * size_ + b]; }
  /// The longest, or the force field's if nothing interacts.
  double cutoff() const { return cutoff_; }

 private:
  std::size_t size_ = 0;
  double cutoff_ = 0;
  std::vector<PairClass> class_of_type_;
  std::vector<Interaction> interactions_;
};

}  // namespace cetane::detail
