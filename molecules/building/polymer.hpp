// Strings repeat units into chains.
#pragma once

#include "cetane/builder.hpp"
#include "cetane/random.hpp"
#include "molecules/building/skeleton.hpp"

namespace cetane::detail {

class PolymerMaker {
 public:
  /// Throws an InputError if a unit, an end or a number is amiss.
  explicit PolymerMaker(const Polymer& polymer);

  /// In units, as it was asked for.
  std::int64_t length() const { return std::ssize(period_) * polymer_.repeats; }
  bool chains_differ() const;
  /// They add up to `count` times the length.
  std::vector<std::int64_t> draw_lengths(std::int64_t count, Random& random) const;
  Skeleton draw_chain(std::int64_t length, Random& random) const;

 private:
  struct Unit {
    Skeleton skeleton;
    std::vector<int> joints;  ///< its atoms `*`
    /// Its backbone's centres that can have a hand, with the neighbours before and after them first.
    std::vector<Skeleton::Hand> centres{};
  };

  static Unit read_unit(const std::string& smiles, std::size_t joints);
  static void find_centres(Unit& unit);
  void set_hands(Unit& unit, std::size_t centres_before, Random& random) const;

  Polymer polymer_;
  std::vector<Unit> units_, ends_;
  std::vector<std::size_t> period_;  ///< of units
};

}  // namespace cetane::detail
