// Loose terms: all that acts within a molecule, and is in no chain's stencils. They are listed by kind.
#pragma once

#include "framework/forces/loose_pairs.hpp"
#include "framework/support/column.hpp"

namespace cetane::detail {

/// A term has a row in its kind's table, with records of four coefficients. The kinds named `other` have no table:
/// their row is their type, which computes its own slope.
struct Loose {
  enum Kind : std::size_t {
    spring,  ///< 2K, r₀
    fene,    ///< K, 1 / R₀², 48ε, σ²
    other_bond,
    angle,  ///< 2K and θ₀ of a harmonic part; a and b of dE/d(cos θ) = a + b cos θ
    other_angle,
    torsion,   ///< the polynomials A and B of dE/dφ = sin φ A(cos φ) + B(cos φ)
    improper,  ///< 2K; χ₀ if it has a sign; χ₀ if not; 2π if it has
    other_torsion,
    pair,  ///< 48ε; σ², or −1 if it is no Lennard-Jones; the factors of 1 / r³ and of Coulomb's polynomial
    kinds
  };
  static constexpr std::array<std::size_t, kinds> sites{2, 2, 2, 3, 3, 4, 4, 4, 2};
};

/// Small molecules are computed together up to so many sites, which fills the vectors and stays in the cache.
inline constexpr std::uint32_t usual_batch_sites = 200;

/// For each kind, each term's sites and then its row.
struct LooseTerms {
  std::array<std::vector<std::uint32_t>, Loose::kinds> lists;
  std::uint32_t copies = 1;  ///< of one molecule, end to end
};

/// The terms of one molecule are numbered through all kinds.
struct LooseSpecies {
  bool has_terms() const { return first_numbers.back() > 0; }
  std::size_t count(std::size_t kind) const { return first_numbers[kind + 1] - first_numbers[kind]; }
  /// Those that touch the sites from `begin` to `end`.
  std::span<const std::uint32_t> terms_at(std::uint32_t begin, std::uint32_t end) const {
    return {term_numbers.data() + term_starts[begin], term_numbers.data() + term_starts[end]};
  }

  LooseTerms terms;
  std::array<std::uint32_t, Loose::kinds + 1> first_numbers{};
  std::vector<std::uint32_t> term_numbers;
  std::vector<std::size_t> term_starts;
};

struct LooseModel {
  LooseModel(const ForceField& forces, bool full_precision, const Catalogue& catalogue, const PairClasses& classes,
             const CoulombModel& coulomb);

  std::vector<LooseSpecies> species;
  std::array<InPrecision<Column>, Loose::kinds> tables;
  /// Of A and of B. The table has each record of all rows in turn, from the lowest powers of A to the highest of B.
  std::array<std::size_t, 2> torsion_records{};
  std::size_t torsion_rows = 0;
  std::vector<LoosePair> pairs;  ///< by row
  /// Closer than this, no cutoff or truncation changes the force of a pair with a σ².
  double plain_reach = Bounds::far;
};

}  // namespace cetane::detail
