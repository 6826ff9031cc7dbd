// The random numbers of LAMMPS's `velocity create`, so that an import starts with the very same velocities.
#pragma once

#include <bit>
#include <optional>
#include <random>
#include <utility>

#include "cetane/geometry.hpp"
#include "cetane/maths.hpp"

namespace cetane::app::lammps {

/// Park and Miller's minimal standard generator, with Marsaglia's polar method for normal variates.
class VelocityDraws {
 public:
  VelocityDraws(std::int32_t seed, bool are_normal) : seed_(seed), are_normal_(are_normal), engine_(seed) {}

  Vec3 next() { return {one(), one(), one()}; }

  /// From a stream of the place's own, seeded with 27 bits of Jenkins's one-at-a-time hash.
  Vec3 at(Vec3 place) const {
    constexpr std::uint32_t kept_bits = (1U << 27U) - 1;
    constexpr int warm_up = 5;
    std::uint32_t hash = mixed_in(mixed_in(0, seed_), place);
    hash += hash << 3U;
    hash ^= hash >> 11U;
    hash += hash << 15U;
    VelocityDraws own(static_cast<std::int32_t>(hash & kept_bits), are_normal_);
    own.engine_.discard(warm_up);
    return own.next();
  }

 private:
  template <class Value>
  static std::uint32_t mixed_in(std::uint32_t hash, Value value) {
    for (const std::int8_t byte : std::bit_cast<std::array<std::int8_t, sizeof(Value)>>(value)) {
      hash += static_cast<std::uint32_t>(byte);
      hash += hash << 10U;
      hash ^= hash >> 6U;
    }
    return hash;
  }

  double uniform() { return static_cast<double>(engine_()) / std::minstd_rand0::modulus; }

  double one() {
    if (!are_normal_) return uniform() - 0.5;
    if (spare_) return *std::exchange(spare_, {});
    for (;;) {
      const Vec3 point{2 * uniform() - 1, 2 * uniform() - 1, 0};
      if (norm2(point) >= 1 || norm2(point) == 0) continue;
      const Vec3 normals = std::sqrt(-2 * maths::log(norm2(point)) / norm2(point)) * point;
      spare_ = normals.x;
      return normals.y;
    }
  }

  std::int32_t seed_;
  bool are_normal_;
  std::minstd_rand0 engine_;
  std::optional<double> spare_;
};

}  // namespace cetane::app::lammps
