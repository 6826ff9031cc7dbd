// A depth buffer for spheres and lines, seen without perspective.
#pragma once

#include <string>
#include <vector>

#include "cetane/picture.hpp"

namespace cetane::detail {

class Canvas {
 public:
  /// Frames `bounds` as the view asks.
  Canvas(const View& view, const Bounds& bounds, bool is_plane);

  void sphere(Vec3 centre, double radius, Colour colour);
  void line(Vec3 from, Vec3 to, Colour colour);
  /// Darkens what lies deeper than its surroundings within about `reach`, which is what makes the shapes readable.
  void shade_hollows(double reach);
  std::string png() const;

 private:
  /// Pixels right and down, and depth towards the viewer.
  Vec3 project(Vec3 point) const;

  int samples_;  ///< along each side of a pixel
  int width_, height_;
  Vec3 centre_, right_, up_, towards_;
  double scale_ = 1;
  std::vector<float> depth_;
  std::vector<Colour> colours_;
};

}  // namespace cetane::detail
