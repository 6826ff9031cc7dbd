#include <fmt/format.h>

#include "cetane/decomposition.hpp"
#include "cetane/errors.hpp"

namespace cetane {

Partition Partition::at_once(std::function<std::vector<int>(std::span<const Vec3>)> map) {
  Partition partition{.coords_to_domain = {}, .coords_to_domains = std::move(map)};
  partition.coords_to_domain = [all = partition](Vec3 point) { return all.domains_of({&point, 1})[0]; };
  return partition;
}

std::vector<int> Partition::domains_of(std::span<const Vec3> points) const {
  std::vector<int> domains(coords_to_domains ? 0 : points.size());
  if (coords_to_domains) {
    domains = coords_to_domains(points);
  } else {
    std::ranges::transform(points, domains.begin(), std::cref(coords_to_domain));
  }
  if (domains.size() == points.size()) return domains;
  throw InputError(fmt::format("the decomposition gave {} domains for {} points; it must give one for each",
                               domains.size(), points.size()));
}

}  // namespace cetane
