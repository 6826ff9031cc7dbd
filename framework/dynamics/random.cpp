#include "cetane/random.hpp"

#include <Random123/philox.h>

#include <utility>

#include "cetane/maths.hpp"

namespace cetane {

double Random::uniform() {
  if (used_ == words_.size()) {
    const auto step = static_cast<std::uint64_t>(step_);
    const r123::Philox4x32::ctr_type counter{
        {block_++, site_, static_cast<std::uint32_t>(step), static_cast<std::uint32_t>(step >> 32U)}};
    const r123::Philox4x32::key_type key{{static_cast<std::uint32_t>(seed_), static_cast<std::uint32_t>(seed_ >> 32U)}};
    const auto block = r123::Philox4x32()(counter, key);
    words_ = {block[0], block[1], block[2], block[3]};
    used_ = 0;
  }
  return (words_[used_++] + 0.5) * 0x1p-32;
}

/// Marsaglia's polar method, which gives two at a time.
double Random::normal() {
  if (std::exchange(has_spare_, false)) return spare_normal_;
  while (true) {
    const double u = 2 * uniform() - 1;
    const double v = 2 * uniform() - 1;
    const double radius2 = u * u + v * v;
    if (radius2 >= 1) continue;
    const double scale = std::sqrt(-2 * maths::log(radius2) / radius2);
    spare_normal_ = v * scale;
    has_spare_ = true;
    return u * scale;
  }
}

Vec3 Random::direction() {
  const Vec3 any = normals();
  return any / norm(any);
}

/// Twice a gamma variate, by Marsaglia and Tsang's method. The standard library's differs from one library to another.
double Random::chi_squared(double count) {
  if (count <= 0) return 0;
  if (count < 2) {
    const double larger = chi_squared(count + 2);
    return larger * maths::pow(uniform(), 2 / count);
  }
  const double d = count / 2 - 1.0 / 3;
  while (true) {
    const double x = normal();
    const double v = maths::cube(1 + x / std::sqrt(9 * d));
    if (v > 0 && maths::log(uniform()) < x * x / 2 + d * (1 - v + maths::log(v))) return 2 * d * v;
  }
}

}  // namespace cetane
