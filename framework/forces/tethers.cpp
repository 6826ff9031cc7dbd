#include "cetane/errors.hpp"
#include "cetane/external_force.hpp"

namespace cetane {

Tethers::Tethers(Parameters parameters) : parameters_(std::move(parameters)) {
  if (!(parameters_.stiffness > 0)) throw InputError("a tether needs a positive stiffness");
}

Vec3 Tethers::anchor(SiteIndex site, const Box& box) const {
  const Box& first = parameters_.box;
  Vec3 point = parameters_.anchors[site];
  if (box.lo == first.lo && box.hi == first.hi) return point;
  for (int axis = 0; axis < box.dimensions; ++axis)
    point[axis] = box.lo[axis] + (point[axis] - first.lo[axis]) * (box.edges()[axis] / first.edges()[axis]);
  return point;
}

ExternalForce::Effect Tethers::on(const Target& site, const Box& box, double /*time*/) const {
  if (!ties(site.kind()) || site.index >= parameters_.anchors.size()) return {};
  Vec3 stretch = box.nearest_image(site.position - anchor(site.index, box));
  for (int axis = 0; axis < 3; ++axis) stretch[axis] = parameters_.axes[axis] ? stretch[axis] : 0;
  return {parameters_.stiffness * norm2(stretch), -2 * parameters_.stiffness * stretch};
}

}  // namespace cetane
