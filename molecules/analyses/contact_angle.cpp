#include <numbers>

#include "cetane/analyses.hpp"
#include "cetane/maths.hpp"
#include "molecules/analyses/selection.hpp"

namespace cetane {
namespace {

/// Counts sites in rings of equal area round the droplet's axis. A slice's radius is then that of a sharp disc with
/// the slice's sites at the liquid's density, and a circle is fitted to those radii.
class ContactAngle final : public Analysis {
 public:
  ContactAngle(const System& system, double bin, double skip, const std::vector<int>& types)
      : units_(system.units),
        surfaces_(system, types),
        bin_(bin),
        skip_(skip),
        slices_(detail::count_bins(system.box.edges().z, bin)),
        ring_area_(std::numbers::pi * maths::square(std::min(system.box.edges().x, system.box.edges().y) / 2) / rings) {
    if (system.box.dimensions != 3 || skip < 0)
      throw InputError("a contact angle needs three dimensions, and a skip that is not negative");
    if (!std::isfinite(surfaces_.heights(system)[0]))
      throw InputError("a contact angle needs a substrate below the droplet");
  }

  std::vector<double> sample(const Frame& frame, std::vector<double>& /*memory*/) const override {
    const System& system = frame.system;
    const double floor = surfaces_.heights(system)[0];
    const Vec3 centre = axis_of_droplet(system, floor + skip_);
    std::vector<double> counts(slices_ * rings);
    for (SiteIndex site = 0; site < system.size(); ++site) {
      const Vec3 offset = system.box.nearest_image(system.positions[site] - centre);
      const double slice = (system.positions[site].z - floor) / bin_;
      const double ring = std::numbers::pi * (offset.x * offset.x + offset.y * offset.y) / ring_area_;
      if (surfaces_.is_substrate(site) || slice < 0 || slice >= static_cast<double>(slices_) || ring >= rings) continue;
      ++counts[static_cast<std::size_t>(slice) * rings + static_cast<std::size_t>(ring)];
    }
    return counts;
  }

  Table results(const std::vector<double>& means) const override {
    const std::size_t first = std::min(static_cast<std::size_t>(std::ceil(skip_ / bin_)), slices_);
    const double liquid = liquid_count(std::span(means).subspan(first * rings));
    // On a circle of radius R round the height c, r² + z² = 2 c z + R² − c²: a straight line in z.
    std::array<double, 5> sums{};
    for (std::size_t slice = first; slice < slices_; ++slice) {
      const double* const row = &means[slice * rings];
      // The cap's very top is rounded off by capillary waves, and the outermost ring holds only vapour.
      if (row[0] + row[1] < 1.4 * liquid) continue;
      const double vapour = std::min(row[rings - 1], liquid / 4);
      const double r2 =
          (std::accumulate(row, row + rings, 0.0) - rings * vapour) / (liquid - vapour) * ring_area_ / std::numbers::pi;
      const double z = (static_cast<double>(slice) + 0.5) * bin_;
      sums = {sums[0] + 1, sums[1] + z, sums[2] + z * z, sums[3] + r2 + z * z, sums[4] + z * (r2 + z * z)};
    }
    const double centre = sums[0] < 3
                              ? std::nan("")
                              : (sums[0] * sums[4] - sums[1] * sums[3]) / (sums[0] * sums[2] - sums[1] * sums[1]) / 2;
    const double radius = std::sqrt((sums[3] - 2 * centre * sums[1]) / sums[0] + centre * centre);
    const std::string length(units_.length);
    Table table;
    table.add_average("contact_angle", "degrees",
                      maths::acos(std::clamp(-centre / radius, -1.0, 1.0)) * 180 / std::numbers::pi);
    table.add_average("base_radius", length, std::sqrt(std::max(radius * radius - centre * centre, 0.0)));
    table.add_average("height", length, radius + centre);
    return table;
  }

 private:
  static constexpr std::size_t rings = 100;

  /// By the mean on a circle along periodic axes, which finds a droplet that straddles the box's edge.
  Vec3 axis_of_droplet(const System& system, double above) const {
    Vec3 centre;
    for (int axis = 0; axis < 2; ++axis) {
      const double turn = 2 * std::numbers::pi / system.box.edges()[axis];
      std::array<double, 4> sums{};
      for (SiteIndex site = 0; site < system.size(); ++site) {
        const double x = system.positions[site][axis];
        if (!surfaces_.is_substrate(site) && system.positions[site].z > above)
          sums = {sums[0] + maths::sin(turn * x), sums[1] + maths::cos(turn * x), sums[2] + x, sums[3] + 1};
      }
      centre[axis] = system.box.wraps(axis) ? maths::atan2(sums[0], sums[1]) / turn : sums[2] / std::max(sums[3], 1.0);
    }
    return centre;
  }

  /// Sites in one ring of the liquid: the mean of the cells whose neighbours outwards and upwards are full too.
  static double liquid_count(std::span<const double> counts) {
    const double typical = detail::ratio(std::inner_product(counts.begin(), counts.end(), counts.begin(), 0.0),
                                         std::accumulate(counts.begin(), counts.end(), 0.0));
    std::array<double, 2> inner{};
    for (std::size_t cell = 0; cell + 2 * rings < counts.size(); ++cell) {
      if (counts[cell + 2] > 0.75 * typical && counts[cell + 2 * rings] > 0.75 * typical)
        inner = {inner[0] + counts[cell], inner[1] + 1};
    }
    return inner[1] > 0 ? inner[0] / inner[1] : typical;
  }

  Units units_;
  detail::Surfaces surfaces_;
  double bin_, skip_;
  std::size_t slices_;
  double ring_area_;
};

}  // namespace

AnalysisPtr contact_angle(const System& system, double bin, double skip, const std::vector<int>& substrate_types) {
  return std::make_shared<ContactAngle>(system, bin, skip, substrate_types);
}

}  // namespace cetane
