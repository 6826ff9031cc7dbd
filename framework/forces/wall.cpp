#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/external_force.hpp"

namespace cetane {

Wall::Wall(const Parameters& parameters) : parameters_(parameters) {
  if (parameters.axis < 0 || parameters.axis > 2) throw InputError("a wall's axis must be 0, 1 or 2");
  if (!std::isfinite(parameters.position)) throw InputError("a wall needs a position");
  if (parameters.style == Style::reflect) return;
  if (!(parameters.epsilon >= 0 && parameters.cutoff > 0 &&
        (parameters.sigma > 0 || parameters.style == Style::harmonic)))
    throw InputError("a wall needs a position, and a positive epsilon, sigma and cutoff");
  shift_ = profile(parameters.cutoff)[0];
}

std::array<double, 2> Wall::profile(double distance) const {
  const double epsilon = parameters_.epsilon;
  if (const double depth = parameters_.cutoff - distance; parameters_.style == Style::harmonic)
    return {epsilon * depth * depth, 2 * epsilon * depth};
  const double s = parameters_.sigma / distance;
  const double s3 = s * s * s;
  if (const double s6 = s3 * s3; parameters_.style == Style::lj126)
    return {4 * epsilon * s6 * (s6 - 1), 24 * epsilon * s6 * (2 * s6 - 1) / distance};
  if (parameters_.style == Style::lj93) {
    const double s9 = s3 * s3 * s3;
    return {epsilon * (2.0 / 15 * s9 - s3), epsilon * (1.2 * s9 - 3 * s3) / distance};
  }
  const double s4 = s3 * s;
  const double s10 = s4 * s3 * s3;
  const double depth = distance + 0.61 * parameters_.sigma / std::numbers::sqrt2;
  const double t = parameters_.sigma / depth;
  const double bulk = std::numbers::sqrt2 * t * t * t;
  const double strength = 2 * std::numbers::pi * epsilon;
  return {strength * (0.4 * s10 - s4 - bulk / 3), strength * (4 * (s10 - s4) / distance - bulk / depth)};
}

ExternalForce::Effect Wall::on(const Target& site, const Box& /*box*/, double /*time*/) const {
  const double inward = parameters_.upper ? -1 : 1;
  const double distance = inward * (site.position[parameters_.axis] - parameters_.position);
  if (distance >= parameters_.cutoff || parameters_.style == Style::reflect || !site.kind().is_among(parameters_.types))
    return {};
  if (distance <= 0) return {std::numeric_limits<double>::infinity(), {}};
  const auto [energy, push] = profile(distance);
  Effect effect{energy - shift_, {}};
  effect.force[parameters_.axis] = inward * push;
  return effect;
}

}  // namespace cetane
