// Vectors, bounding boxes and the simulation box.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace cetane {

struct Vec3 {
  double x = 0, y = 0, z = 0;

  constexpr double& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr Vec3& operator+=(Vec3 other) { return *this = {x + other.x, y + other.y, z + other.z}; }
  constexpr Vec3& operator-=(Vec3 other) { return *this = {x - other.x, y - other.y, z - other.z}; }
  friend constexpr bool operator==(Vec3, Vec3) = default;
};

constexpr Vec3 operator+(Vec3 a, Vec3 b) { return a += b; }
constexpr Vec3 operator-(Vec3 a, Vec3 b) { return a -= b; }
constexpr Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
constexpr Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
constexpr Vec3 operator*(Vec3 a, double s) { return s * a; }
constexpr Vec3 operator/(Vec3 a, double s) { return {a.x / s, a.y / s, a.z / s}; }
/// The product axis by axis.
constexpr Vec3 times(Vec3 a, Vec3 b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
constexpr double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
constexpr double norm2(Vec3 a) { return dot(a, a); }
inline double norm(Vec3 a) { return std::sqrt(norm2(a)); }
inline bool is_finite(Vec3 a) { return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z); }

/// A symmetric tensor, as xx, yy, zz, xy, xz, yz.
using Tensor = std::array<double, 6>;

constexpr Tensor outer(Vec3 a, Vec3 b) { return {a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y, a.x * b.z, a.y * b.z}; }
constexpr double trace(const Tensor& tensor) { return tensor[0] + tensor[1] + tensor[2]; }

/// A bounding box, empty until it includes a point.
struct Bounds {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Vec3 lo{far, far, far};
  Vec3 hi{-far, -far, -far};

  void include(Vec3 point) {
    lo = {std::min(lo.x, point.x), std::min(lo.y, point.y), std::min(lo.z, point.z)};
    hi = {std::max(hi.x, point.x), std::max(hi.y, point.y), std::max(hi.z, point.z)};
  }
  bool contains(Vec3 point) const {
    return point.x >= lo.x && point.y >= lo.y && point.z >= lo.z && point.x <= hi.x && point.y <= hi.y &&
           point.z <= hi.z;
  }
  bool empty() const { return lo.x > hi.x; }
  Vec3 centre() const { return 0.5 * (lo + hi); }
  Vec3 edges() const { return hi - lo; }
  int longest_axis() const {
    const Vec3 edge = edges();
    return edge.x >= edge.y && edge.x >= edge.z ? 0 : edge.y >= edge.z ? 1 : 2;
  }
};

/// An orthogonal box. Along an open axis, `lo` and `hi` only set the volume: sites may be anywhere.
struct Box {
  Vec3 lo, hi;
  std::array<bool, 3> periodic{true, true, true};
  int dimensions = 3;

  Vec3 edges() const { return hi - lo; }
  /// The area, in two dimensions.
  double volume() const { return edges().x * edges().y * (dimensions == 3 ? edges().z : 1); }
  bool wraps(int axis) const { return periodic[axis] && axis < dimensions; }
  bool is_open(int axis) const { return !periodic[axis] && axis < dimensions; }
  bool has_open_axis() const { return is_open(0) || is_open(1) || is_open(2); }

  /// How many boxes away from this one a point lies, along each axis.
  Vec3 image_of(Vec3 point) const {
    Vec3 image;
    for (int axis = 0; axis < 3; ++axis) {
      if (wraps(axis) && (point[axis] < lo[axis] || point[axis] >= hi[axis])) {
        image[axis] = std::floor((point[axis] - lo[axis]) / (hi[axis] - lo[axis]));
      }
    }
    return image;
  }
  Vec3 wrap(Vec3 point) const { return point - times(image_of(point), edges()); }

  /// The shortest of a separation's periodic images.
  Vec3 nearest_image(Vec3 separation) const {
    for (int axis = 0; axis < 3; ++axis) {
      const double edge = hi[axis] - lo[axis];
      if (wraps(axis) && 2 * std::abs(separation[axis]) > edge) {
        separation[axis] -= edge * std::round(separation[axis] / edge);
      }
    }
    return separation;
  }
};

}  // namespace cetane
