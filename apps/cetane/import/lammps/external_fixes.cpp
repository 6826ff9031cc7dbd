// The fixes that become external forces: walls, tethers and tips.
#include "apps/cetane/import/lammps/fixes.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

void add_external(const Acting& acting, External external, bool exerts_force = true) {
  external.identity.push_back(acting.fix.serial);
  external.make({}, &acting.script.atoms().system);  // refuses wrong values here, where their line is known
  ForceChange change{
      acting.fix.origin, acting.sites, ForceChange::Kind::external, {}, acting.plan.run.externals.size()};
  for (int axis = 0; axis < 3; ++axis) {
    if (external.axes[axis]) change.values[axis] = 0;
  }
  if (exerts_force) acting.plan.changes.push_back(change);
  acting.plan.run.externals.push_back(std::move(external));
}

void add_wall(const Acting& acting, Wall::Parameters wall) {
  if (!acting.script.atoms().system.box.is_open(wall.axis))
    refuse("it lies across {}, which is periodic, and Cetane's walls need an open axis; change `boundary`",
           "xyz"[wall.axis]);
  if (wall.style == Wall::Style::harmonic) wall.sigma = 0;
  Axes axes{};
  axes[wall.axis] = true;
  const auto make = [wall](std::vector<int> types, const System* /*anchors*/) {
    Wall::Parameters chosen = wall;
    chosen.types = std::move(types);
    return std::make_shared<Wall>(chosen);
  };
  add_external(acting,
               {acting.fix.origin,
                acting.sites,
                axes,
                {1.0 * wall.axis, wall.upper ? 1.0 : 0.0, wall.position, wall.epsilon, wall.sigma},
                make},
               wall.style != Wall::Style::reflect);
}

Wall::Style wall_style(std::string_view name) {
  const auto* const found = std::ranges::find(Wall::style_names, name);
  if (found == Wall::style_names.end())
    refuse("Cetane has no wall of the style {}; use lj93, lj1043, lj126 or harmonic", shown(name));
  return static_cast<Wall::Style>(found - Wall::style_names.begin());
}

struct GivenWall {
  Wall::Parameters fixed;
  std::optional<Quantity> position{}, epsilon{}, sigma{};
};

GivenWall read_wall(Script& script, Wall::Style style, Arguments& arguments) {
  const int side = arguments.choice({"xlo", "xhi", "ylo", "yhi", "zlo", "zhi"});
  GivenWall wall{{.style = style, .axis = side / 2, .upper = side % 2 == 1}};
  if (arguments.take("EDGE")) {
    wall.fixed.position = script.atoms().face(wall.fixed.axis, wall.fixed.upper);
  } else {
    wall.position.emplace(arguments);
  }
  if (style == Wall::Style::reflect) return wall;
  wall.epsilon.emplace(arguments);
  wall.sigma.emplace(arguments);
  wall.fixed.cutoff = arguments.positive();
  return wall;
}

}  // namespace

FixAction fixes::wall(Script& script, Arguments& arguments, Fix& fix) {
  const Wall::Style style = wall_style(style_of(fix).substr(std::string_view("wall/").size()));
  std::vector<GivenWall> walls;
  Vec3 unit = script.lattice;
  while (!arguments.empty()) {
    if (arguments.take("units")) {
      unit = length_units(script, arguments);
    } else if (arguments.take("pbc") || arguments.take("fld")) {
      arguments.yes_or_no();
    } else {
      walls.push_back(read_wall(script, style, arguments));
    }
  }
  return [=](const Acting& acting) {
    for (const GivenWall& given : walls) {
      Wall::Parameters made = given.fixed;
      if (given.position) made.position = unit[made.axis] * given.position->value({acting.script});
      if (given.epsilon) made.epsilon = given.epsilon->value({acting.script});
      if (given.sigma) made.sigma = given.sigma->value({acting.script});
      add_wall(acting, made);
    }
  };
}

FixAction fixes::wall_region(Script& script, Arguments& arguments, Fix& /*fix*/) {
  const auto block = script.blocks.find(arguments.word());
  if (block == script.blocks.end())
    refuse(
        "Cetane's walls are flat and fixed, and this region is not the inside of a fixed block; use walls across the "
        "axes");
  Wall::Parameters given{.style = wall_style(arguments.word())};
  if (given.style == Wall::Style::reflect) refuse("a region has no reflecting wall; use wall/reflect");
  given.epsilon = arguments.number();
  given.sigma = arguments.number();
  given.cutoff = arguments.positive();
  return [given, bounds = block->second](const Acting& acting) {
    const Box& box = acting.script.atoms().system.box;
    Wall::Parameters made = given;
    for (int side = 0; side < 2 * box.dimensions; ++side) {
      made.axis = side / 2;
      made.upper = side % 2 == 1;
      made.position = (made.upper ? bounds.hi : bounds.lo)[made.axis];
      const double beyond = made.upper ? made.position - box.hi[made.axis] : box.lo[made.axis] - made.position;
      if (std::isfinite(made.position) && !(box.wraps(made.axis) && beyond > made.cutoff)) add_wall(acting, made);
    }
  };
}

FixAction fixes::spring_self(Script& script, Arguments& arguments, Fix& /*fix*/) {
  const Quantity spring(arguments);
  const std::string letters = arguments.empty() ? "xyz" : arguments.word();
  if (!is_one_of(letters, "xyz xy xz yz x y z")) refuse("{} are no axes; correct them", shown(letters));
  const auto has = [&](char letter) { return letters.find(letter) != std::string::npos; };
  const Axes axes{has('x'), has('y'), has('z')};
  return [=, edits = script.atoms().edits](const Acting& acting) {
    if (acting.script.atoms().edits != edits)
      refuse("the sites are moved by hand after it has tied them; put it after that");
    const double stiffness = spring.value({acting.script}) / 2;
    if (stiffness == 0) return;
    const auto make = [=](std::vector<int> types, const System* anchors) {
      return std::make_shared<Tethers>(Tethers::Parameters{
          std::move(types), stiffness, anchors != nullptr ? anchors->positions : std::vector<Vec3>(),
          anchors != nullptr ? anchors->box : Box(), axes});
    };
    add_external(acting, {acting.fix.origin, acting.sites, axes, {stiffness}, make});
    if (acting.script.span && acting.script.span->resized != Axes{})
      acting.script.report.replace(acting.fix.origin,
                                   "its anchors follow the box as that changes, where LAMMPS's stay");
  };
}

FixAction fixes::indent(Script& script, Arguments& arguments, Fix& /*fix*/) {
  const double stiffness = arguments.positive();
  if (!arguments.take("sphere"))
    refuse("Cetane's tip is a sphere, and not {}; use one, or a wall", shown(arguments.word()));
  const std::array given{Quantity(arguments), Quantity(arguments), Quantity(arguments), Quantity(arguments)};
  Vec3 unit = script.lattice;
  while (!arguments.empty()) {
    if (arguments.choice({"units", "side"}) == 0) {
      unit = length_units(script, arguments);
    } else {
      arguments.choice({"out"});
    }
  }
  return [=](const Acting& acting) {
    Script& now = acting.script;
    const double time = static_cast<double>(now.span ? now.span->steps : 0) * now.timestep;
    Tip made{
        .centre = {}, .radius = (given[3].is_variable() ? 1 : unit.x) * given[3].value({now}), .stiffness = stiffness};
    for (int axis = 0; axis < 3; ++axis) {
      const Linear way = given[axis].over({now});
      made.centre[axis] = without_rounding((given[axis].is_variable() ? 1 : unit[axis]) * way.first);
      if (!way.is_constant()) made.velocity[axis] = without_rounding((way.last - way.first) / time);
    }
    // It needs no stop, since the next run has a tip of its own.
    if (made.velocity != Vec3{}) made.start_time = without_rounding(now.elapsed_time);
    const auto make = [made](const std::vector<int>& /*types*/, const System* /*anchors*/) {
      return std::make_shared<SphericalTip>(made);
    };
    add_external(acting,
                 {acting.fix.origin,
                  acting.sites,
                  {true, true, true},
                  {made.centre.x, made.centre.y, made.centre.z, made.radius, made.start_time, norm(made.velocity)},
                  make,
                  false});
  };
}

}  // namespace cetane::app::lammps
