// Pictures of a system, drawn without a graphics card.
#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cetane/force_field.hpp"
#include "cetane/observer.hpp"

namespace cetane {

enum class Colouring { type, molecule, domain, height, kinetic };
inline constexpr std::array<std::string_view, 5> colouring_names{"type", "molecule", "domain", "height", "kinetic"};

using Colour = std::array<std::uint8_t, 3>;

/// The k-th of any number of colours that are easy to tell apart.
Colour distinct_colour(std::size_t k);
/// From dark violet at 0, through teal, to yellow at 1, rising evenly in lightness.
Colour graded_colour(double share);
/// Each site's kinetic energy on that scale: ½ at the mean, and 1 at four times the mean.
std::vector<double> heat_shares(const System& system);

struct View {
  static constexpr int max_pixels = 8192;

  int width = 1200, height = 800;
  double azimuth = 30;    ///< degrees round z
  double elevation = 18;  ///< degrees above the xy plane; a plane is always seen from above
  double zoom = 1;
  Colouring colouring = Colouring::type;
  double site_size = 1;  ///< below about 0.5, the bonds show
  double clip = 1;       ///< the share of the system that is kept, from the back of the box
};

/// What stays the same from frame to frame.
class Scenery {
 public:
  /// Sites are sized by their Lennard-Jones σ, or else by their bonds and their spacing.
  explicit Scenery(const System& system, const ForceField& forces = {});

  /// Positions for drawing: in the box, with molecules whole unless they are about as large as it.
  std::vector<Vec3> arrange(const System& system) const;
  /// What a picture should frame: the box along periodic axes, and all but strays along open ones.
  static Bounds extent(const Box& box, std::span<const Vec3> positions);
  /// The same without the molecules that have evaporated, however many they are.
  Bounds framing(const System& system, std::span<const Vec3> positions) const;

  /// A PNG file's bytes. `owners` gives each site's domain, for that colouring.
  std::string draw(const System& system, const View& view = {}, std::span<const int> owners = {}) const;

  const Molecules& molecules() const { return molecules_; }
  const std::vector<double>& radii() const { return radii_; }  ///< by type
  const std::vector<Colour>& type_colours() const { return type_colours_; }

 private:
  std::vector<Colour> colours(const System& system, std::span<const Vec3> positions, const Bounds& bounds,
                              Colouring colouring, std::span<const int> owners) const;

  Molecules molecules_;
  std::vector<double> radii_;
  std::vector<Colour> type_colours_;
};

/// Writes `frame-STEP.png` whenever it observes. Drawing and writing are pipelined beside the run.
class PictureWriter final : public Observer {
 public:
  PictureWriter(std::filesystem::path folder, const View& view);
  PictureWriter(const PictureWriter&) = delete;
  PictureWriter& operator=(const PictureWriter&) = delete;
  ~PictureWriter() override;

  void observe(Simulation& simulation) override;
  void finish(Simulation& simulation) override;
  std::vector<double> save() override;

 private:
  class Pipeline;
  std::filesystem::path folder_;
  View view_;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace cetane
