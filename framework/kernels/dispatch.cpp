#include "framework/kernels/dispatch.hpp"

#include <hwy/targets.h>

namespace cetane {

std::vector<Simd> available_simd() {
  const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  std::vector<Simd> levels;
  if ((usable & HWY_AVX3) != 0) levels.push_back(Simd::avx512);
  if ((usable & HWY_AVX2) != 0) levels.push_back(Simd::avx2);
  if ((usable & HWY_NEON) != 0) levels.push_back(Simd::neon);
  levels.push_back(Simd::scalar);
  return levels;
}

}  // namespace cetane
