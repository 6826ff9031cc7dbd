// Normal variates for many sites at once.
#pragma once

#include <span>

#include "cetane/engine_settings.hpp"
#include "cetane/geometry.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

inline constexpr std::size_t noise_batch = 64;
using Normals = std::array<std::array<float, noise_batch>, 3>;

/// Three for each of up to a batch of sites, by Box and Muller's method, from the first four uniform variates of
/// `Random(seed, step, site)`.
void draw_normals(Simd simd, std::uint64_t seed, std::int64_t step, std::span<const std::uint32_t> sites,
                  Normals& normals);

}  // namespace cetane::detail
