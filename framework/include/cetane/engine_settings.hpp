// Settings that change speed, and never a bit of the result.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "cetane/decomposition.hpp"

namespace cetane {

enum class Balance { none, count, time };
enum class Sync { barrier, neighbour, fork };
enum class Search { culling, tiles, cells, verlet, all_pairs };
enum class Simd { avx512, avx2, neon, scalar };

/// The names in run files and reports, in each enumeration's order.
inline constexpr std::array<std::string_view, 3> balance_names{"none", "count", "time"};
inline constexpr std::array<std::string_view, 3> sync_names{"barrier", "neighbour", "fork"};
inline constexpr std::array<std::string_view, 5> search_names{"culling", "tiles", "cells", "verlet", "all-pairs"};
inline constexpr std::array<std::string_view, 4> simd_names{"avx512", "avx2", "neon", "scalar"};

constexpr std::string_view name_of(Balance value) { return balance_names[static_cast<std::size_t>(value)]; }
constexpr std::string_view name_of(Sync value) { return sync_names[static_cast<std::size_t>(value)]; }
constexpr std::string_view name_of(Search value) { return search_names[static_cast<std::size_t>(value)]; }
constexpr std::string_view name_of(Simd value) { return simd_names[static_cast<std::size_t>(value)]; }

/// The cores that this process may use.
int available_cores();
/// The levels that this processor has, the widest first.
std::vector<Simd> available_simd();

/// The optional parts of `Search::culling`. Each domain keeps an unset one if it pays.
struct CullingSettings {
  std::optional<bool> level1{};  ///< molecule box against molecule box
  std::optional<bool> level2{};  ///< site against molecule box
  std::optional<bool> chain2{};  ///< chain locality at level 2
  std::optional<bool> chain3{};  ///< chain locality at level 3
  friend bool operator==(const CullingSettings&, const CullingSettings&) = default;
};

inline constexpr int max_threads = 1024;
inline constexpr int max_domains = 100'000;

/// The engine chooses whatever is unset.
struct EngineSettings {
  std::optional<int> threads{};  ///< may exceed the cores
  std::optional<int> domains{};
  std::optional<Decomposition> decomposition{};
  std::optional<Balance> balance{};
  std::optional<Sync> sync{};
  std::optional<Search> search{};
  std::optional<double> skin{};
  std::optional<bool> newton{};  ///< send forces back across domains, or else compute border pairs twice
  std::optional<Simd> simd{};
  CullingSettings culling{};
  /// Molecules of more sites are cut into pieces of so many; 0 keeps all whole. Rigid bonds are never cut.
  std::optional<int> piece{};
  /// Other decompositions to try, if none is set.
  std::vector<Decomposition> alternatives{};
};

/// Throws an InputError that lists all that is wrong with the settings.
void validate(const EngineSettings& settings);

}  // namespace cetane
