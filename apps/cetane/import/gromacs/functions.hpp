// The interactions that a topology can list, by section and function number.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cetane::app::gromacs {

/// Each with its parameters, where the importer reads them.
enum class Kind {
  harmonic_bond,  ///< b₀, k
  quartic_bond,   ///< b₀, k
  morse_bond,     ///< b₀, D, β
  cubic_bond,     ///< b₀ first
  connection,
  spring,     ///< b₀, k; it makes no exclusions
  fene_bond,  ///< the longest length, k
  other_link,
  constraint,         ///< b₀
  settle,             ///< on an oxygen and the next two atoms: the distances O–H and H–H
  pair,               ///< the two Lennard-Jones columns
  pair_with_charges,  ///< fudgeQQ, the two charges, and those columns
  harmonic_angle,     ///< θ₀, k
  cosine_angle,       ///< θ₀, k
  urey_bradley,       ///< θ₀, k, r₁₃, k
  other_angle,
  periodic_dihedral,  ///< phase, k, multiplicity
  ryckaert_bellemans,
  fourier_dihedral,
  harmonic_improper,  ///< ξ₀, k
  periodic_improper,
  position_restraint,  ///< k along each axis
  distance_restraint,
  orientation_restraint,
  other,
};

struct Function {
  std::string_view section;
  int number;  ///< 0 stands for all of a section whose lines are not taken apart
  Kind kind;
  std::string_view name;  ///< in the plural
  std::size_t atoms = 0;
  std::size_t parameters = 0, perturbed = 0;  ///< of state A, and of the state B that may follow
  bool excludes = false;                      ///< whether `nrexcl` counts it as a bond

  /// For messages: "Morse bonds ([ bonds ] function 3)".
  std::string described() const;
};

/// The section's name as the functions have it, if the heading is that of a list of interactions.
std::string_view interaction_section(std::string_view heading);
std::vector<std::string> interaction_sections();
/// Null if GROMACS has none.
const Function* find_function(std::string_view section, std::int64_t number);

}  // namespace cetane::app::gromacs
