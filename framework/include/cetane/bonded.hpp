// The forms of bonded terms, in LAMMPS's conventions.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cetane {

/// A style's name and its coefficients, as a data file's Coeffs section lists them.
struct Form {
  std::string style;
  std::vector<double> coefficients;
  friend bool operator==(const Form&, const Form&) = default;
};

/// `harmonic` (K, r₀), `fene` (K, R₀, ε, σ), `morse` (D, α, r₀), or `table` (each length and its energy in turn).
class BondType {
 public:
  explicit BondType(Form form);
  static BondType harmonic(double k, double length) { return BondType({"harmonic", {k, length}}); }
  static BondType fene(double k, double max_length, double epsilon, double sigma) {
    return BondType({"fene", {k, max_length, epsilon, sigma}});
  }
  static std::vector<std::string_view> styles() { return {"harmonic", "fene"}; }

  const Form& form() const { return form_; }
  bool is_fene() const { return fene_; }
  double energy(double length) const;
  /// Where the energy is least.
  double rest_length() const;

 private:
  Form form_;
  bool fene_;
};

/// `harmonic` (K, θ₀), `cosine` (K), `cosine/squared` (K, θ₀), `charmm` (K, θ₀, and the K and r₀ of a spring between
/// its ends), or `table` (each angle and its energy in turn). Angles are in degrees.
class AngleType {
 public:
  explicit AngleType(Form form);
  static AngleType harmonic(double k, double degrees) { return AngleType({"harmonic", {k, degrees}}); }
  static AngleType cosine(double k) { return AngleType({"cosine", {k}}); }
  static std::vector<std::string_view> styles() { return {"harmonic", "cosine"}; }

  const Form& form() const { return form_; }
  bool is_cosine() const { return cosine_; }
  double energy(double cos_theta) const;

 private:
  Form form_;
  bool cosine_;
};

/// `opls` (K₁…K₄), `harmonic` (K, d, n), `multi/harmonic` (A₁…A₅), `nharmonic` (n, A₁…Aₙ), `fourier` (m, and m times
/// K, n, φ₀), `charmm` (K, n, φ₀, 0: its 1-4 pair is a ListedPair), or `table` (each angle and its energy in turn).
/// Angles are in degrees, and trans is at 180°.
class TorsionType {
 public:
  static constexpr int max_degree = 12;

  explicit TorsionType(Form form);
  static TorsionType opls(double k1, double k2, double k3, double k4) {
    return TorsionType({"opls", {k1, k2, k3, k4}});
  }
  static std::vector<std::string_view> styles() { return {"opls", "harmonic", "multi/harmonic", "nharmonic"}; }

  const Form& form() const { return form_; }
  /// Every style is a polynomial in cos φ. Its coefficients, lowest power first.
  const std::vector<double>& polynomial() const { return polynomial_; }
  double energy(double cos_phi) const;

 private:
  Form form_;
  std::vector<double> polynomial_;
};

/// `harmonic` (K, χ₀), of the angle without its sign; `signed` (K, χ₀), of the nearest turn from χ₀, as in GROMACS;
/// `cvff` (K, d, n); or `fourier`, as a torsion's. Angles are in degrees.
class ImproperType {
 public:
  explicit ImproperType(Form form) : form_(std::move(form)) {}
  static std::vector<std::string_view> styles() { return {"harmonic", "signed", "cvff", "fourier"}; }

  const Form& form() const { return form_; }

 private:
  Form form_;
};

/// Lennard-Jones, and so much of the two charges' 1 / r. Neither is cut off or shifted.
struct ListedPairType {
  double epsilon = 0, sigma = 0, coulomb = 0;
  friend auto operator<=>(const ListedPairType&, const ListedPairType&) = default;
};

}  // namespace cetane
