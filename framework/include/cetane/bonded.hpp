// The forms of bonded terms, in LAMMPS's conventions.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cetane {

/// A style's name and its coefficients, as a data file's Coeffs section lists them.
struct Form {
  std::string style;
  std::vector<double> coefficients;
  friend bool operator==(const Form&, const Form&) = default;
};

namespace detail {
class TermSpline;
}

/// `harmonic` (K, r₀), `fene` (K, R₀, ε, σ), `morse` (D, α, r₀), or `table` (each length and its energy in turn).
/// A cubic spline runs through a table's points, and a bond that leaves them stops the run.
class BondType {
 public:
  enum class Style { harmonic, fene, morse, table };

  explicit BondType(Form form);
  static BondType harmonic(double k, double length) { return BondType({"harmonic", {k, length}}); }
  static BondType fene(double k, double max_length, double epsilon, double sigma) {
    return BondType({"fene", {k, max_length, epsilon, sigma}});
  }
  /// A table of an energy of your own, between two lengths.
  static BondType from_function(const std::function<double(double length)>& energy, double shortest, double longest);
  static std::vector<std::string_view> styles() { return {"harmonic", "fene", "morse", "table"}; }

  const Form& form() const { return form_; }
  Style style() const { return style_; }
  bool is_fene() const { return style_ == Style::fene; }
  double energy(double length) const;
  /// dE/dr
  double slope(double length) const;
  /// Where the energy is least.
  double rest_length() const;
  /// The lengths between which it holds.
  std::pair<double, double> range() const;

 private:
  Form form_;
  Style style_;
  std::shared_ptr<const detail::TermSpline> table_;
};

/// `harmonic` (K, θ₀), `cosine` (K), `cosine/squared` (K, θ₀), `charmm` (K, θ₀, and the K and r₀ of a spring between
/// its ends), or `table` (each angle and its energy in turn, from 0 to 180). A form's angles are in degrees.
class AngleType {
 public:
  enum class Style { harmonic, cosine, cosine_squared, charmm, table };

  explicit AngleType(Form form);
  static AngleType harmonic(double k, double degrees) { return AngleType({"harmonic", {k, degrees}}); }
  static AngleType cosine(double k) { return AngleType({"cosine", {k}}); }
  /// A table of an energy of your own, from 0 to π.
  static AngleType from_function(const std::function<double(double radians)>& energy);
  static std::vector<std::string_view> styles() { return {"harmonic", "cosine", "cosine/squared", "charmm", "table"}; }

  const Form& form() const { return form_; }
  Style style() const { return style_; }
  bool is_cosine() const { return style_ == Style::cosine; }
  /// Without the spring.
  double energy(double cos_theta) const;
  /// dE/dθ, without the spring.
  double slope(double radians) const;
  /// Where that energy is least, in degrees.
  double rest_angle() const;
  /// Urey and Bradley's, between the ends, if it has any strength. Its energy counts as the angle's.
  const std::optional<BondType>& spring() const { return spring_; }

 private:
  Form form_;
  Style style_;
  std::optional<BondType> spring_;
  std::shared_ptr<const detail::TermSpline> table_;
};

/// `opls` (K₁…K₄), `harmonic` (K, d, n), `multi/harmonic` (A₁…A₅), `nharmonic` (n, A₁…Aₙ), `fourier` (m, and m times
/// K, n, φ₀), `charmm` (K, n, φ₀, 0: its 1-4 pair is a ListedPair), or `table` (each angle and its energy in turn, once
/// round the circle). A form's angles are in degrees, trans is at 180°, and the sign is IUPAC's.
class TorsionType {
 public:
  static constexpr int max_degree = 12;

  explicit TorsionType(Form form);
  static TorsionType opls(double k1, double k2, double k3, double k4) {
    return TorsionType({"opls", {k1, k2, k3, k4}});
  }
  /// A table of an energy of your own, from −π to π, where it must be the same.
  static TorsionType from_function(const std::function<double(double radians)>& energy);
  static std::vector<std::string_view> styles() {
    return {"opls", "harmonic", "multi/harmonic", "nharmonic", "fourier", "charmm", "table"};
  }

  const Form& form() const { return form_; }
  bool is_table() const { return table_ != nullptr; }
  /// All but a table are P(cos φ) + sin φ Q(cos φ). These are the coefficients of P and of Q, lowest power first.
  const std::vector<double>& polynomial() const { return polynomial_; }
  const std::vector<double>& sine_polynomial() const { return sine_polynomial_; }
  /// Whether P is all of it: it is no table, and each phase is 0° or 180°.
  bool is_polynomial() const { return !is_table() && sine_polynomial_.empty(); }
  /// At the positive angle with that cosine.
  double energy(double cos_phi) const;
  double energy_at(double cos_phi, double sin_phi) const;
  /// dE/dφ
  double slope_at(double cos_phi, double sin_phi) const;

 private:
  Form form_;
  std::vector<double> polynomial_, sine_polynomial_;
  std::shared_ptr<const detail::TermSpline> table_;
};

/// `harmonic` (K, χ₀), of the angle without its sign; `signed` (K, χ₀), of the nearest turn from χ₀, as in GROMACS;
/// `cvff` (K, d, n); or `fourier`, as a torsion's. The first two are K (χ − χ₀)². A form's angles are in degrees.
class ImproperType {
 public:
  explicit ImproperType(Form form);
  static std::vector<std::string_view> styles() { return {"harmonic", "signed", "cvff", "fourier"}; }

  const Form& form() const { return form_; }
  bool is_signed() const { return is_signed_; }
  /// For `cvff` and `fourier`: the torsion with the same energy.
  const std::optional<TorsionType>& as_torsion() const { return torsion_; }
  double energy_at(double cos_chi, double sin_chi) const;

 private:
  Form form_;
  bool is_signed_;
  std::optional<TorsionType> torsion_;
};

/// Lennard-Jones, and so much of the two charges' 1 / r. Neither is cut off or shifted.
struct ListedPairType {
  double epsilon = 0, sigma = 0, coulomb = 0;
  friend auto operator<=>(const ListedPairType&, const ListedPairType&) = default;
};

}  // namespace cetane
