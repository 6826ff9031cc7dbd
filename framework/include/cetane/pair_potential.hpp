// Pair potentials. A new one is one function of r².
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "cetane/bonded.hpp"

namespace cetane {

struct LennardJones {
  double epsilon = 0, sigma = 1;
  friend bool operator==(const LennardJones&, const LennardJones&) = default;
};

/// The energy of a pair as a function of its squared distance. The vector kernels evaluate Lennard-Jones directly and
/// all else from a fine table of cubics, so the function may be as costly as you like.
class PairPotential {
 public:
  using Function = std::function<double(double r2)>;

  PairPotential() : PairPotential(LennardJones{}) {}
  PairPotential(LennardJones parameters);  // NOLINT(google-explicit-constructor): it is one
  /// `slope` is dE/d(r²). Without it, the energy is differentiated numerically, to about 11 digits.
  explicit PairPotential(Function energy, Function slope = {});

  double energy(double r2) const { return energy_(r2); }
  double slope(double r2) const;
  const std::optional<LennardJones>& lennard_jones() const { return lennard_jones_; }
  /// What files keep of it: `lj`, `morse`, `mie`, `soft`, `lj/expand` or `buckingham` with their arguments, or `table`
  /// with each distance and its energy in turn. Null for a function of your own.
  const Form* form() const { return form_.get(); }
  /// Makes it again from that.
  static PairPotential from(const Form& form);

  struct Part;
  /// Its form is `sum`, and is made again from its parts.
  static PairPotential sum_of(std::vector<Part> parts);
  /// None unless it is a sum.
  const std::vector<Part>& parts() const;

 private:
  Function energy_, slope_;
  std::optional<LennardJones> lennard_jones_;
  std::shared_ptr<const Form> form_;
  std::shared_ptr<const std::vector<Part>> parts_;
};

struct PairPotential::Part {
  PairPotential potential;
  std::optional<double> cutoff{};  ///< if it is shorter than that of the sum; it is truncated there
};

/// depth [exp(−2α(r − r₀)) − 2 exp(−α(r − r₀))]
PairPotential morse(double depth, double alpha, double r0);
/// C ε [(σ/r)ⁿ − (σ/r)ᵐ], with C such that the well is ε deep.
PairPotential mie(double epsilon, double sigma, double n, double m);
/// Lennard-Jones of r − delta. Its cutoff is in r.
PairPotential expanded_lennard_jones(double epsilon, double sigma, double delta);
/// a exp(−r / rho) − c / r⁶
PairPotential buckingham(double a, double rho, double c);
/// height [1 + cos(π r / range)], and nothing beyond: it pushes overlapping sites apart.
PairPotential soft(double height, double range);
/// A cubic spline through the points, continued by straight lines past both ends.
PairPotential tabulated(const std::vector<double>& distances, const std::vector<double>& energies);

/// Lennard-Jones's σ, or what stands for it: coming from the cutoff, where the energy is first positive and `thermal`
/// above the bottom of its well. A potential that never is gets 0.4 of the cutoff.
double core_size(const PairPotential& potential, double cutoff, double thermal);

enum class Truncation {
  none,         ///< the energy jumps to zero
  shift,        ///< a constant brings the energy to zero
  force_shift,  ///< a term linear in r brings the force to zero too
  quadratic,    ///< a term in r² does so, with no square root
  spline,       ///< a cubic in r replaces the last stretch
  // These begin at `ForceField::switch_start`.
  force_switch,         ///< GROMACS's, and LAMMPS's lj/gromacs: a cubic takes the force and its slope to zero
  potential_switch,     ///< GROMACS's: a quintic factor on the energy
  charmm_switch,        ///< CHARMM's factor on the energy
  charmm_force_switch,  ///< Steinbach and Brooks's, for Lennard-Jones alone
};

inline constexpr std::array<std::string_view, 9> truncation_names{"none",
                                                                  "shift",
                                                                  "force-shift",
                                                                  "quadratic",
                                                                  "spline",
                                                                  "force-switch",
                                                                  "potential-switch",
                                                                  "charmm-switch",
                                                                  "charmm-force-switch"};
constexpr bool is_switch(Truncation truncation) { return truncation >= Truncation::force_switch; }

/// The potential as it acts inside `cutoff`. A spline or a switch begins at `spline_start` × `cutoff`.
PairPotential truncated(const PairPotential& potential, Truncation truncation, double cutoff, double spline_start);

}  // namespace cetane
