#include "cetane/errors.hpp"
#include "cetane/external_force.hpp"

namespace cetane {

SphericalTip::SphericalTip(const Tip& parameters) : parameters_(parameters) {
  if (!(parameters.radius > 0 && parameters.stiffness > 0 && parameters.stop_time >= parameters.start_time))
    throw InputError("a tip needs a positive radius and stiffness, and must start before it stops");
}

ExternalForce::Effect SphericalTip::on(const Target& site, const Box& box, double time) const {
  const Tip& tip = parameters_;
  const Vec3 centre = tip.centre + (std::clamp(time, tip.start_time, tip.stop_time) - tip.start_time) * tip.velocity;
  const Vec3 outwards = box.nearest_image(site.position - centre);
  if (norm2(outwards) >= tip.radius * tip.radius) return {};
  const double distance = norm(outwards);
  const double push = tip.stiffness * (tip.radius - distance) * (tip.radius - distance);
  return {push * (tip.radius - distance) / 3, distance > 0 ? push / distance * outwards : Vec3{}};
}

}  // namespace cetane
