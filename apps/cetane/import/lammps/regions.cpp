// Regions, which test wrapped positions and include their surfaces.
#include "apps/cetane/import/lammps/commands.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

/// A shape's own arguments, in units of length that are given after them.
struct ShapeReader {
  Script& script;
  Arguments& arguments;
  Vec3 unit;

  double length(int axis) { return unit[axis] * Quantity(arguments).value({script}); }
  Vec3 point() { return {length(0), length(1), length(2)}; }
  double bound(int axis, bool upper) {
    if (arguments.take("INF")) return upper ? Bounds::far : -Bounds::far;
    return arguments.take("EDGE") ? script.atoms().face(axis, upper) : length(axis);
  }
  Bounds block() {
    Bounds bounds;
    for (int axis = 0; axis < 3; ++axis) {
      bounds.lo[axis] = bound(axis, false);
      bounds.hi[axis] = bound(axis, true);
    }
    return bounds;
  }
};

Vec3 place_of(const Atoms& atoms, SiteIndex site) {
  return {atoms.position(site, 0), atoms.position(site, 1), atoms.position(site, 2)};
}

Region block_region(ShapeReader& reader) {
  return [bounds = reader.block()](const Atoms& atoms, SiteIndex site) {
    for (int axis = 0; axis < 3; ++axis) {
      if (std::isinf(bounds.lo[axis]) && std::isinf(bounds.hi[axis])) continue;
      const double position = atoms.position(site, axis);
      if (position < bounds.lo[axis] || position > bounds.hi[axis]) return false;
    }
    return true;
  };
}

Region prism_region(ShapeReader& reader) {
  Region region = block_region(reader);
  if (reader.arguments.vector() != Vec3{}) refuse("a tilted prism cannot be followed; use a block");
  return region;
}

Region sphere_region(ShapeReader& reader) {
  const Vec3 centre = reader.point();
  return [centre, radius = reader.length(0)](const Atoms& atoms, SiteIndex site) {
    return norm(place_of(atoms, site) - centre) <= radius;
  };
}

/// A cylinder is a cone with one radius.
template <bool is_cone>
Region round_region(ShapeReader& reader) {
  const int axis = reader.arguments.axis();
  const int first = axis == 0 ? 1 : 0;
  const int second = axis == 2 ? 1 : 2;
  Vec3 centre;
  centre[first] = reader.length(first);
  centre[second] = reader.length(second);
  const double low_radius = reader.length(first);
  const double high_radius = is_cone ? reader.length(first) : low_radius;
  const double lo = reader.bound(axis, false);
  const double hi = reader.bound(axis, true);
  return [=](const Atoms& atoms, SiteIndex site) {
    Vec3 offset = place_of(atoms, site) - centre;
    const double along = std::exchange(offset[axis], 0);
    const double radius = is_cone ? low_radius + (along - lo) * (high_radius - low_radius) / (hi - lo) : low_radius;
    return along >= lo && along <= hi && norm(offset) <= radius;
  };
}

Region plane_region(ShapeReader& reader) {
  const Vec3 point = reader.point();
  return [point, normal = reader.point()](const Atoms& atoms, SiteIndex site) {
    return dot(place_of(atoms, site) - point, normal) >= 0;
  };
}

template <bool needs_all>
Region joined_region(ShapeReader& reader) {
  Script& script = reader.script;
  constexpr int most_joined = 1000;
  if (++script.joined_regions > most_joined) refuse("over {} regions are joined from others; use fewer", most_joined);
  std::vector<Region> parts;
  for (std::int64_t count = reader.arguments.integer(1); count > 0; --count) {
    const std::string name = reader.arguments.word();
    if (!script.regions.contains(name)) refuse("there is no region {}; make it first", shown(name));
    parts.push_back(script.regions.at(name));
  }
  // Shared and counted, since regions that are joined again and again grow without bound.
  const auto shared = std::make_shared<const std::vector<Region>>(std::move(parts));
  return [shared, &script](const Atoms& atoms, SiteIndex site) {
    script.spend(shared->size());
    const auto decides = [&](const Region& part) { return part(atoms, site) != needs_all; };
    return std::ranges::any_of(*shared, decides) != needs_all;
  };
}

struct Shape {
  std::string_view name;
  Region (*read)(ShapeReader&);
};
constexpr std::array<Shape, 8> shapes{{{"block", block_region},
                                       {"cone", round_region<true>},
                                       {"cylinder", round_region<false>},
                                       {"intersect", joined_region<true>},
                                       {"plane", plane_region},
                                       {"prism", prism_region},
                                       {"sphere", sphere_region},
                                       {"union", joined_region<false>}}};

Region read_region(Script& script, const std::string& name, Arguments& arguments) {
  const std::string style = arguments.word();
  const Shape* const shape = entry_named(shapes, plain_style(style));
  if (shape == nullptr) refuse("the shape {} cannot be followed; use a block, a sphere or a cylinder", shown(style));
  std::vector<std::string> words;
  const std::size_t least =
      style == "union" || style == "intersect" ? parse_integer(arguments.peek()).value_or(0) + 1 : 0;
  while (!arguments.empty() && (words.size() < least || !is_one_of(arguments.peek(), "side units move rotate open")))
    words.push_back(arguments.any());
  Vec3 unit = script.lattice;
  bool is_outside = false;
  while (!arguments.empty()) {
    if (arguments.choice({"side", "units"}) == 0) {
      is_outside = arguments.choice({"in", "out"}) == 1;
    } else {
      unit = length_units(script, arguments);
    }
  }
  Arguments own(words, script.report);
  ShapeReader reader{script, own, unit};
  Region inside = shape->read(reader);
  own.end();
  if (is_outside) return [inside](const Atoms& atoms, SiteIndex site) { return !inside(atoms, site); };
  const bool may_change = std::ranges::any_of(words, [](const std::string& word) { return word.starts_with("v_"); });
  if (Arguments again(words, script.report); style == "block" && !may_change)
    script.blocks[name] = ShapeReader{script, again, unit}.block();
  return inside;
}

}  // namespace

void commands::region(Script& script, Arguments& arguments) {
  const std::string name = arguments.word();
  script.blocks.erase(name);
  if (arguments.take("delete")) return static_cast<void>(script.regions.erase(name));
  try {
    script.regions[name] = read_region(script, name, arguments);
  } catch (const Refusal& reason) {
    // It may be for a measurement alone.
    const Refusal later{reason.text.empty() ? "" : "region: " + reason.text, script.origin.place};
    script.regions[name] = [later](const Atoms& /*atoms*/, SiteIndex /*site*/) -> bool { throw Refusal(later); };
  }
}

SiteSet sites_in_region(Script& script, std::string_view name) {
  const auto found = script.regions.find(name);
  if (found == script.regions.end()) refuse("there is no region {}; make it first", shown(name));
  const Atoms& atoms = script.atoms();
  return atoms.where([&](SiteIndex site) { return found->second(atoms, site); });
}

}  // namespace cetane::app::lammps
