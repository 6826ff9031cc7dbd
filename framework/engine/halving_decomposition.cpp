// Recursive bisection, which the framework needs of its own, to run without being given a decomposition.
#include "cetane/decomposition.hpp"

namespace cetane {
namespace {

class Halves {
 public:
  explicit Halves(const Space& space) {
    std::vector<Load> loads(space.loads.begin(), space.loads.end());
    root_ = halve(space.box, space.bounds, loads, 0, space.domains);
  }

  int operator()(Vec3 point) const {
    int at = root_;
    while (at >= 0) at = cuts_[at].halves[point[cuts_[at].axis] >= cuts_[at].place ? 1 : 0];
    return ~at;
  }

 private:
  struct Cut {
    int axis;
    double place;
    std::array<int, 2> halves;  ///< each a cut, or the complement of a domain
  };

  /// A film is thinnest in sites along its open axis, whose ends are the least alike, so that is cut last.
  static int axis_to_cut(const Box& box, const Bounds& region) {
    constexpr double open_axis_discount = 0.75;
    Bounds lengths{{}, {}};
    for (int axis = 0; axis < box.dimensions; ++axis)
      lengths.hi[axis] = region.edges()[axis] * (box.wraps(axis) ? 1 : open_axis_discount);
    return lengths.longest_axis();
  }

  int halve(const Box& box, const Bounds& region, std::span<Load> loads, int first_domain, int domains) {
    if (domains == 1) return ~first_domain;
    const int axis = axis_to_cut(box, region);
    const int lower_domains = (domains + 1) / 2;
    const double share = static_cast<double>(lower_domains) / domains;
    std::sort(loads.begin(), loads.end(),
              [axis](const Load& a, const Load& b) { return a.centre[axis] < b.centre[axis]; });
    double weight = 0;
    for (const Load& load : loads) weight += load.weight;
    std::size_t count = 0;
    for (double passed = 0; count < loads.size() && passed + loads[count].weight / 2 < share * weight;)
      passed += loads[count++].weight;
    const double below = count > 0 ? loads[count - 1].centre[axis] : region.lo[axis];
    const double above = count < loads.size() ? loads[count].centre[axis] : region.hi[axis];
    const double place = std::lerp(below, above, loads.empty() ? share : 0.5);
    std::array parts{region, region};
    parts[0].hi[axis] = parts[1].lo[axis] = place;
    const std::array halves{
        halve(box, parts[0], loads.first(count), first_domain, lower_domains),
        halve(box, parts[1], loads.subspan(count), first_domain + lower_domains, domains - lower_domains)};
    cuts_.push_back({axis, place, halves});
    return static_cast<int>(cuts_.size()) - 1;
  }

  std::vector<Cut> cuts_;
  int root_;
};

}  // namespace

Decomposition halving_decomposition() {
  return {"bisection", [](const Space& space) { return Partition{Halves(space)}; }};
}

}  // namespace cetane
