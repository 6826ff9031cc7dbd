// Chooses among the copies of a kernel that Highway compiles. Include it before any Highway header.
// The choice is an argument, not Highway's process-wide one, so that two simulations may differ.
#pragma once

// Only targets with a fused multiply-add can give the same bits as each other; the scalar one calls std::fma.
#ifdef __SANITIZE_THREAD__
// A race does not depend on the vectors' width, and each target lengthens the build.
#define HWY_DISABLED_TARGETS (~(HWY_AVX2 | HWY_NEON | HWY_SCALAR))
#else
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_SCALAR))
#endif
#define HWY_BROKEN_EMU128 1
#define HWY_COMPILE_ALL_ATTAINABLE

#include "cetane/engine_settings.hpp"

namespace cetane::detail {

template <class Function>
Function* kernel_for(Simd simd, Function* scalar, std::type_identity_t<Function*> avx512,
                     std::type_identity_t<Function*> avx2, std::type_identity_t<Function*> neon) {
  Function* const wanted = simd == Simd::avx512 ? avx512
                           : simd == Simd::avx2 ? avx2
                           : simd == Simd::neon ? neon
                                                : nullptr;
  return wanted != nullptr ? wanted : scalar;
}

}  // namespace cetane::detail

/// For a lambda in a kernel, which g++ would neither compile for the target nor always inline.
#define CETANE_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

#define CETANE_KERNEL(simd, name) \
  kernel_for(simd, HWY_CHOOSE_FALLBACK(name), HWY_CHOOSE_AVX3(name), HWY_CHOOSE_AVX2(name), HWY_CHOOSE_NEON(name))
