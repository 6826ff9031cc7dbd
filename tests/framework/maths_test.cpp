// The elementary functions, against the C library's in extended precision.
#include "cetane/maths.hpp"

#include "cetane/random.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

double units_in_last_place(double value, long double exact) {
  const double nearest = std::abs(static_cast<double>(exact));
  return static_cast<double>(std::abs(value - exact)) / (std::nextafter(nearest, Bounds::far) - nearest);
}

template <class Ours, class Exact>
double worst_error(Ours ours, Exact exact, double least, double most) {
  Random random(5);
  double worst = 0;
  for (int k = 0; k < 20'000; ++k) {
    const double x = least + (most - least) * random.uniform();
    const double error = units_in_last_place(ours(x), exact(x));
    worst = error <= worst ? worst : std::isnan(error) ? Bounds::far : error;
  }
  return worst;
}

}  // namespace

TEST_SUITE_BEGIN("maths");

TEST_CASE("the elementary functions are right to four units in the last place") {
  for (const double scale : {1e-9, 1.0, 709.0}) {
    CHECK(worst_error(maths::exp, expl, -scale, scale) <= 4);
    CHECK(worst_error(maths::expm1, expm1l, -scale, scale) <= 4);
    CHECK(worst_error(maths::sin, sinl, -scale, scale) <= 4);
    CHECK(worst_error(maths::cos, cosl, -scale, scale) <= 4);
  }
  for (const double scale : {1e-310, 1e-9, 2.0, 1e300}) {
    CHECK(worst_error(maths::log, logl, 0, scale) <= 4);
    CHECK(worst_error(maths::log10, log10l, 0, scale) <= 4);
    CHECK(worst_error(maths::cbrt, cbrtl, -scale, scale) <= 4);
  }
  CHECK(worst_error(maths::acos, acosl, -1, 1) <= 4);
  for (const double x : {-3.0, -1e-4, 0.0, 0.2, 1e5})
    CHECK(worst_error([x](double y) { return maths::atan2(y, x); }, [x](double y) { return atan2l(y, x); }, -9, 9) <=
          4);
  for (const double y : {-6.0, -0.5, 0.0, 3.0, 4.5})
    CHECK(worst_error([y](double x) { return maths::pow(x, y); }, [y](double x) { return powl(x, y); }, 0.5, 2) <= 8);
}

TEST_CASE("the elementary functions at the ends of their ranges") {
  constexpr double far = Bounds::far;
  CHECK(maths::exp(0) == 1);
  CHECK(maths::exp(-far) == 0);
  CHECK(maths::exp(-800) == 0);
  CHECK(maths::exp(710) == far);
  CHECK(maths::expm1(-800) == -1);
  CHECK(maths::log(1) == 0);
  CHECK(maths::log(0) == -far);
  CHECK(maths::log10(1e-3) == -3);
  CHECK(maths::log10(1000) == 3);
  CHECK(maths::acos(1) == 0);
  CHECK(maths::atan2(0, 0) == 0);
  CHECK(maths::cbrt(27) == 3);
  CHECK(maths::pow(0, 2.5) == 0);
  CHECK(maths::pow(-2, 33) == doctest::Approx(-0x1p33));
  CHECK(maths::sixth_root_of_two == static_cast<double>(powl(2, 1.0L / 6)));
  for (const double undefined :
       {maths::exp(NAN), maths::log(-1), maths::acos(1.5), maths::sin(far), maths::pow(-2, 0.5)})
    CHECK(std::isnan(undefined));
}

TEST_CASE("the error functions agree with the C library's") {
  for (int k = -600; k < 2600; ++k) {
    const double x = 0.00997 * k;
    CHECK(std::abs(maths::erf(x) - std::erf(x)) <= 4e-15 * std::abs(std::erf(x)));
    CHECK(std::abs(maths::erfc(x) - std::erfc(x)) <= 4e-15 * std::erfc(x));
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
