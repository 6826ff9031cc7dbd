#include "apps/cetane/view/messages.hpp"

namespace cetane::app {
namespace {

using Float3 = std::array<float, 3>;

class Message {
 public:
  explicit Message(const nlohmann::json& header) {
    const std::string text = header.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    add(std::array{static_cast<std::uint32_t>(text.size())}).add(text);
  }

  template <class Values>
  Message& add(const Values& values) {
    if (!values.empty()) bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
    bytes.resize((bytes.size() + 3) / 4 * 4);
    return *this;
  }

  std::string bytes;
};

Float3 as_floats(Vec3 at) { return {static_cast<float>(at.x), static_cast<float>(at.y), static_cast<float>(at.z)}; }

/// Groups and charges are left out if the system has none.
void add_identities(const System& system, Message& message) {
  std::vector<std::int32_t> numbers(system.size());
  for (const auto member : {&Site::id, &Site::molecule}) {
    std::ranges::transform(system.sites, numbers.begin(), member);
    message.add(numbers);
  }
  std::vector<GroupSet> memberships = system.memberships;
  memberships.resize(system.groups.empty() ? 0 : system.size());
  std::vector<float> charges(system.has_charges() ? system.size() : 0);
  for (SiteIndex site = 0; site < charges.size(); ++site) charges[site] = static_cast<float>(system.charge_of(site));
  message.add(memberships).add(charges);
}

}  // namespace

std::string topology_message(const System& system, const Scenery& scenery, nlohmann::json header) {
  const Units& units = system.units;
  header["sites"] = system.size();
  header["bonds"] = system.bonds.size();
  header["molecules"] = scenery.molecules().size();
  header["dimensions"] = system.box.dimensions;
  header["periodic"] = {system.box.wraps(0), system.box.wraps(1), system.box.wraps(2)};
  header["charged"] = system.has_charges();
  header["groups"] = nlohmann::json::array();
  for (const SiteGroup& group : system.groups) header["groups"].push_back(group.name);
  header["units"] = {{"length", units.length},
                     {"time", units.time},
                     {"energy", units.energy},
                     {"temperature", units.temperature},
                     {"density", units.density},
                     {"toDensity", units.to_density},
                     {"toNanoseconds", units.to_nanoseconds}};
  // The page knows what is frozen by type, so the part of a type that a group freezes is shown as a further one.
  std::map<std::pair<int, bool>, std::uint16_t> shown_types;
  const auto shown_type = [&](int k, bool frozen) {
    const auto [entry, is_new] = shown_types.try_emplace({k, frozen}, static_cast<std::uint16_t>(shown_types.size()));
    if (!is_new) return entry->second;
    const SiteType& type = system.types[k];
    const std::string name = type.name.empty() ? "type " + std::to_string(k + 1) : type.name;
    header["types"].push_back({{"name", frozen == type.frozen ? name : name + ", frozen"},
                               {"number", k + 1},
                               {"mass", type.mass},
                               {"frozen", frozen},
                               {"radius", scenery.radii()[k]},
                               {"colour", scenery.type_colours()[k]}});
    return entry->second;
  };
  for (int k = 0; k < std::ssize(system.types); ++k) shown_type(k, system.types[k].frozen);
  for (std::size_t k = 0; k < 36; ++k) header["palette"].push_back(distinct_colour(k));
  for (int k = 0; k < 256; ++k) header["grades"].push_back(graded_colour(k / 255.0));
  std::vector<std::uint16_t> types(system.size());
  std::vector<std::uint32_t> molecules(system.size());
  for (std::uint32_t k = 0; k < scenery.molecules().size(); ++k) {
    for (const SiteIndex site : scenery.molecules()[k])
      std::tie(types[site], molecules[site]) =
          std::pair(shown_type(system.sites[site].type, system.is_frozen(site)), k);
  }
  std::vector<std::array<SiteIndex, 2>> bonds(system.bonds.size());
  std::transform(system.bonds.begin(), system.bonds.end(), bonds.begin(), [](const Bond& bond) { return bond.sites; });
  Message message(header);
  add_identities(system, message.add(types).add(molecules).add(bonds));
  return std::move(message.bytes);
}

WallPoints wall_points(const Partition& partition, const System& system, const Scenery& scenery) {
  const Bounds bounds = scenery.framing(system, scenery.arrange(system));
  const int dimensions = system.box.dimensions;
  const double spacing = bounds.edges()[bounds.longest_axis()] / (dimensions == 2 ? 240 : 56);
  std::array<int, 3> counts{1, 1, 1};
  for (int axis = 0; axis < dimensions; ++axis)
    counts[axis] = std::max(static_cast<int>(bounds.edges()[axis] / spacing), 1);
  const std::array<int, 3> strides{counts[1] * counts[2], counts[2], 1};
  std::vector<Vec3> grid(counts[0] * strides[0]);
  for (int cell = 0; cell < std::ssize(grid); ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      const int place = cell / strides[axis] % counts[axis];
      grid[cell][axis] = bounds.lo[axis] + (place + 0.5) / counts[axis] * bounds.edges()[axis];
    }
  }
  const std::vector<int> domains = partition.domains_of(grid);
  std::vector<Float3> points;
  for (int cell = 0; cell < std::ssize(grid); ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      if (cell / strides[axis] % counts[axis] == 0 || domains[cell - strides[axis]] == domains[cell]) continue;
      Vec3 between = grid[cell];
      between[axis] -= bounds.edges()[axis] / counts[axis] / 2;
      points.push_back(as_floats(between));
    }
  }
  return points;
}

std::string frame_message(const System& system, const Scenery& scenery, std::span<const int> owners,
                          const WallPoints& walls, nlohmann::json header) {
  const std::vector<Vec3> arranged = scenery.arrange(system);
  const Bounds bounds = scenery.framing(system, arranged);
  header["lo"] = as_floats(bounds.lo);
  header["hi"] = as_floats(bounds.hi);
  header["origin"] = as_floats(system.box.lo);
  for (int axis = 0; axis < 3; ++axis) header["edges"].push_back(as_floats(system.box.edge_vector(axis)));
  header["walls"] = walls.size();
  std::vector<Float3> positions(system.size());
  std::transform(arranged.begin(), arranged.end(), positions.begin(), as_floats);
  std::vector<std::uint16_t> domains(owners.begin(), owners.end());
  domains.resize(system.size());
  const std::vector<double> shares = heat_shares(system);
  std::vector<std::uint8_t> heat(system.size());
  std::transform(shares.begin(), shares.end(), heat.begin(),
                 [](double share) { return static_cast<std::uint8_t>(255 * share); });
  return Message(header).add(positions).add(domains).add(heat).add(walls).bytes;
}

}  // namespace cetane::app
