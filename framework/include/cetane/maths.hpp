// Elementary functions that give the same bits on every processor.
//
// The C library picks its exp, log, pow, sin and cos by processor, and they differ in the last bit. Use these in a
// potential, a control or an analysis of your own. std::sqrt, std::abs and the roundings are exact, and need no twin.
#pragma once

namespace cetane::maths {

/// Each is right to 4 units in the last place, and treats zeros, infinities and NaN as the standard's does.
double exp(double x);
double expm1(double x);
double log(double x);
double log10(double x);
double acos(double x);
double atan2(double y, double x);
double cbrt(double x);
/// As precise for |x| up to 39,000.
double sin(double x);
double cos(double x);

/// Each is right to about 10⁻¹⁵ of its value.
double erf(double x);
double erfc(double x);

/// By multiplications where the exponent is whole and small. Else its error grows with the logarithm of the result.
double pow(double base, double exponent);

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }

/// Where the Lennard-Jones potential is least, over σ.
inline constexpr double sixth_root_of_two = 1.122462048309373;

}  // namespace cetane::maths
