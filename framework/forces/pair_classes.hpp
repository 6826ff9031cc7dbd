// Kinds of sites that pair alike share a class, which keeps the kernels' tables small.
#pragma once

#include <cstdint>
#include <vector>

#include "cetane/force_field.hpp"

namespace cetane::detail {

using PairClass = std::uint16_t;

std::vector<int> types_in_use(const System& system);
/// Where a spline or a switch begins, as a share of a pair's cutoff; 1 if there is none.
double smoothing_start(const ForceField& forces, double cutoff);
/// The groups that bear on pair forces: those that are frozen, or have rules of their own.
GroupSet pairing_groups(const ForceField& forces, const System& system);

class PairClasses {
 public:
  struct Interaction {
    PairPotential whole;   ///< as given
    PairPotential acting;  ///< truncated
    double cutoff = 0;     ///< 0 between frozen classes
  };

  PairClasses(const ForceField& forces, const System& system);

  std::size_t size() const { return size_; }
  PairClass of_kind(SiteKind kind) const { return class_of_kind_.at({kind.type, kind.groups & pairing_groups_}); }
  const Interaction& between(std::size_t a, std::size_t b) const { return interactions_[a * size_ + b]; }
  /// The longest, with those of charges and metals; or the force field's if nothing interacts.
  double cutoff() const { return cutoff_; }

 private:
  std::size_t size_ = 0;
  double cutoff_ = 0;
  GroupSet pairing_groups_;
  std::map<SiteKind, PairClass> class_of_kind_;
  std::vector<Interaction> interactions_;
};

}  // namespace cetane::detail
