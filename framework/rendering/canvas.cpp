#include "framework/rendering/canvas.hpp"

#include <png.h>

#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/maths.hpp"

namespace cetane::detail {
namespace {

constexpr float nothing = -1e30F;
constexpr Colour background{255, 255, 255};

Colour lit(Colour colour, float brightness, float shine) {
  for (std::uint8_t& part : colour)
    part = static_cast<std::uint8_t>(std::min(static_cast<float>(part) * brightness + 255 * shine, 255.0F));
  return colour;
}

}  // namespace

Canvas::Canvas(const View& view, const Bounds& bounds, bool is_plane)
    : samples_(view.width * view.height <= 4'000'000 ? 2 : 1),
      width_(view.width * samples_),
      height_(view.height * samples_),
      centre_(bounds.centre()),
      depth_(static_cast<std::size_t>(width_) * height_, nothing),
      colours_(depth_.size(), background) {
  const double turn = is_plane ? 0 : view.azimuth * std::numbers::pi / 180;
  const double tilt = (is_plane ? 90 : view.elevation) * std::numbers::pi / 180;
  right_ = {maths::cos(turn), maths::sin(turn), 0};
  towards_ = {maths::sin(turn) * maths::cos(tilt), -maths::cos(turn) * maths::cos(tilt), maths::sin(tilt)};
  up_ = cross(towards_, right_);
  const auto span_along = [&](Vec3 way) {
    return dot({std::abs(way.x), std::abs(way.y), std::abs(way.z)}, bounds.edges());
  };
  scale_ = 0.97 * view.zoom * std::min(width_ / span_along(right_), height_ / span_along(up_));
}

Vec3 Canvas::project(Vec3 point) const {
  const Vec3 offset = scale_ * (point - centre_);
  return {width_ / 2.0 + dot(offset, right_), height_ / 2.0 - dot(offset, up_), dot(offset, towards_)};
}

void Canvas::sphere(Vec3 centre, double radius, Colour colour) {
  const Vec3 at = project(centre);
  const auto size = static_cast<float>(std::max(radius * scale_, 0.8));
  const auto within = [](double place, int count) { return static_cast<int>(std::clamp(place, 0.0, 1.0 * count)); };
  for (int y = within(at.y - size, height_), last_y = within(at.y + size + 1, height_); y < last_y; ++y) {
    const auto down = static_cast<float>(y + 0.5 - at.y) / size;
    for (int x = within(at.x - size, width_), last_x = within(at.x + size + 1, width_); x < last_x; ++x) {
      const std::size_t pixel = static_cast<std::size_t>(y) * width_ + x;
      const auto across = static_cast<float>(x + 0.5 - at.x) / size;
      const float out2 = 1 - across * across - down * down;
      if (out2 <= 0 || at.z + size <= depth_[pixel]) continue;
      const float out = std::sqrt(out2);
      const float depth = static_cast<float>(at.z) + size * out;
      if (depth <= depth_[pixel]) continue;
      // The light comes from the upper left.
      float shine = std::max(-0.2F * across - 0.29F * down + 0.935F * out, 0.0F);
      for (int squarings = 0; squarings < 5; ++squarings) shine *= shine;
      depth_[pixel] = depth;
      colours_[pixel] =
          lit(colour, 0.52F + 0.55F * std::max(-0.37F * across - 0.55F * down + 0.75F * out, 0.0F), 0.22F * shine);
    }
  }
}

void Canvas::line(Vec3 from, Vec3 to, Colour colour) {
  const Vec3 start = project(from);
  const Vec3 way = project(to) - start;
  const int steps = static_cast<int>(std::min(norm(way), 1e5)) + 1;
  for (int step = 0; step <= steps; ++step) {
    const Vec3 at = start + way * step / steps;
    if (!(at.x >= 0 && at.y >= 0 && at.x < width_ && at.y < height_)) continue;
    const std::size_t pixel = static_cast<std::size_t>(at.y) * width_ + static_cast<std::size_t>(at.x);
    if (at.z > depth_[pixel]) colours_[pixel] = colour;
  }
}

void Canvas::shade_hollows(double reach) {
  constexpr int probes = 12;
  const double pixels = std::clamp(reach * scale_, 2.0, 200.0);
  std::array<std::array<int, 2>, probes> offsets{};
  for (int k = 0; k < probes; ++k) {
    // A golden-angle spiral.
    const double distance = pixels * std::sqrt((k + 0.5) / probes);
    offsets[k] = {static_cast<int>(distance * maths::cos(2.39996 * k)),
                  static_cast<int>(distance * maths::sin(2.39996 * k))};
  }
  const auto per_depth = static_cast<float>(1 / (1.5 * pixels));
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      const std::size_t pixel = static_cast<std::size_t>(y) * width_ + x;
      if (depth_[pixel] == nothing) continue;
      float hidden = 0;
      for (const auto& [dx, dy] : offsets) {
        const float other = depth_[static_cast<std::size_t>(std::clamp(y + dy, 0, height_ - 1)) * width_ +
                                   std::clamp(x + dx, 0, width_ - 1)];
        hidden += std::clamp((other - depth_[pixel]) * per_depth, 0.0F, 1.0F);
      }
      colours_[pixel] = lit(colours_[pixel], 1.05F - 0.6F * hidden / probes, 0);
    }
  }
}

std::string Canvas::png() const {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_ / samples_;
  image.height = height_ / samples_;
  image.format = PNG_FORMAT_RGB;
  image.flags = PNG_IMAGE_FLAG_FAST;
  std::vector<Colour> pixels;
  pixels.reserve(std::size_t{image.width} * image.height);
  for (int y = 0; y < height_; y += samples_) {
    for (int x = 0; x < width_; x += samples_) {
      std::array<int, 3> sum{};
      for (int sample = 0; sample < samples_ * samples_; ++sample) {
        const Colour colour =
            colours_[static_cast<std::size_t>(y + sample / samples_) * width_ + x + sample % samples_];
        sum = {sum[0] + colour[0], sum[1] + colour[1], sum[2] + colour[2]};
      }
      const auto mean = [&](int part) { return static_cast<std::uint8_t>(sum[part] / (samples_ * samples_)); };
      pixels.push_back({mean(0), mean(1), mean(2)});
    }
  }
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr) == 0)
    throw OutputError(std::string("a picture cannot be encoded: ") + image.message);
  bytes.resize(size);
  return bytes;
}

}  // namespace cetane::detail
