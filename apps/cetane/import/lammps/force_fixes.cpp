// The fixes that set, add to or scale the forces.
#include <numbers>

#include "apps/cetane/import/lammps/fixes.hpp"
#include "apps/cetane/import/lammps/pair_forms.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

FixAction change_forces(ForceChange::Kind kind, Arguments& arguments) {
  const std::array given{Quantity::or_null(arguments), Quantity::or_null(arguments), Quantity::or_null(arguments)};
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of({"energy", "every", "region"});
    if (key == "region")
      refuse("its region chooses sites anew at each step, and Cetane's groups are fixed; use a group");
    if (key == "energy") arguments.skip(1);
    if (key == "every" && arguments.integer(1) > 1)
      refuse("it acts at some steps only; give the mean force at every step");
  }
  return [=](const Acting& acting) {
    ForceChange change{acting.fix.origin, acting.sites, kind};
    for (int axis = 0; axis < 3; ++axis) {
      if (const auto& quantity = given[axis]) change.values[axis] = quantity->value({acting.script});
    }
    acting.plan.changes.push_back(change);
  };
}

/// For a direction along one axis.
FixAction keep_forces(bool along, Arguments& arguments) {
  const Vec3 direction = arguments.vector();
  if ((direction.x != 0) + (direction.y != 0) + (direction.z != 0) != 1)
    refuse("its direction is slanted, and Cetane holds sites along x, y or z; turn the system");
  return [=](const Acting& acting) {
    ForceChange change{acting.fix.origin, acting.sites, ForceChange::Kind::set};
    for (int axis = 0; axis < 3; ++axis) {
      if ((direction[axis] != 0) != along) change.values[axis] = 0;
    }
    acting.plan.changes.push_back(change);
  };
}

/// Of the style `chute`, `spherical` or `vector`, with its one, two or three values.
Vec3 gravity_direction(const std::vector<double>& values, int dimensions) {
  if (values.size() == 3) {
    const Vec3 direction{values[0], values[1], dimensions == 3 ? values[2] : 0};
    if (direction == Vec3{}) refuse("it has no direction; give one");
    return direction / norm(direction);
  }
  const double degree = std::numbers::pi / 180;
  const double phi = values.size() == 1 ? 0 : degree * values[0];
  const double theta = degree * (values.size() == 1 ? 180 - values[0] : values[1]);
  if (dimensions == 2) return {maths::sin(theta), maths::cos(theta), 0};
  return {maths::sin(theta) * maths::cos(phi), maths::sin(theta) * maths::sin(phi), maths::cos(theta)};
}

}  // namespace

FixAction fixes::setforce(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return change_forces(ForceChange::Kind::set, arguments);
}
FixAction fixes::addforce(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return change_forces(ForceChange::Kind::add, arguments);
}
FixAction fixes::aveforce(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return change_forces(ForceChange::Kind::average, arguments);
}
FixAction fixes::lineforce(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return keep_forces(true, arguments);
}
FixAction fixes::planeforce(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  return keep_forces(false, arguments);
}

FixAction fixes::gravity(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  const Quantity magnitude(arguments);
  std::vector<Quantity> angles;
  for (int count = arguments.choice({"chute", "spherical", "vector"}); count >= 0; --count)
    angles.emplace_back(arguments);
  return [=](const Acting& acting) {
    Script& script = acting.script;
    std::vector<double> values;
    values.reserve(angles.size());
    for (const Quantity& angle : angles) values.push_back(angle.value({script}));
    const Vec3 pull = magnitude.value({script}) * gravity_direction(values, script.dimensions);
    const Atoms& atoms = script.atoms();
    // LAMMPS multiplies by the mass as it stands, whatever the units.
    for (SiteSet left = acting.sites->first; left.any();) {
      const double mass = atoms.mass(static_cast<SiteIndex>(left.find_first()));
      const SiteSet alike = left & atoms.where([&](SiteIndex site) { return atoms.mass(site) == mass; });
      acting.plan.changes.push_back({acting.fix.origin,
                                     script.select(alike, ""),
                                     ForceChange::Kind::add,
                                     {mass * pull.x, mass * pull.y, mass * pull.z}});
      left -= alike;
    }
  };
}

FixAction fixes::efield(Script& /*script*/, Arguments& arguments, Fix& /*fix*/) {
  const std::array given{Quantity(arguments), Quantity(arguments), Quantity(arguments)};
  while (!arguments.empty()) {
    if (arguments.one_of({"energy", "region"}) == "region")
      refuse("its region chooses sites anew at each step, and Cetane's groups are fixed; use a group");
    arguments.skip(1);
  }
  return [given](const Acting& acting) {
    Script& script = acting.script;
    const SiteSet charged = acting.sites->first & script.atoms().charged();
    if (charged.none()) return script.report.leave_out(acting.fix.origin, "its sites have no charges");
    ForceChange change{acting.fix.origin, script.select(charged, ""), ForceChange::Kind::field};
    Vec3 field;
    for (int axis = 0; axis < script.dimensions; ++axis) {
      field[axis] = given[axis].value({script});
      if (field[axis] != 0) change.values[axis] = 0;
    }
    if (field == Vec3{}) return;
    acting.plan.changes.push_back(change);
    acting.plan.run.fields.push_back({{field}, acting.sites, acting.fix.origin});
  };
}

FixAction fixes::adapt(Script& script, Arguments& arguments, Fix& fix) {
  const std::int64_t interval = arguments.integer();
  std::vector<std::pair<Adaptation, Quantity>> parts;
  bool scales = false;
  bool resets = false;
  while (!arguments.empty()) {
    const std::string_view key = arguments.one_of({"pair", "scale", "reset"});
    if (key != "pair") {
      (key == "scale" ? scales : resets) = arguments.yes_or_no();
      continue;
    }
    const std::string style = plain_style(arguments.word());
    const std::string parameter = arguments.word();
    const PairForm* const form = pair_form(style);
    if (form == nullptr || form->strength != lower_case(parameter)) {
      refuse("Cetane can ramp the strength of pairs, and not {} of {}; cut the run into several with fixed values",
             shown(parameter), shown(style));
    }
    const std::array types{script.atoms().types(site_types, arguments.word()),
                           script.atoms().types(site_types, arguments.word())};
    parts.emplace_back(Adaptation{fix.origin, style, types}, Quantity(arguments));
  }
  return [=](const Acting& acting) {
    for (auto [adaptation, quantity] : parts) {
      const Linear value = quantity.over({acting.script});
      if (std::min(value.first, value.last) < 0)
        refuse("it makes the pairs' strength negative; keep that at 0 or above");
      adaptation.values = {without_rounding(value.first), without_rounding(interval == 0 ? value.first : value.last)};
      adaptation.scales = scales;
      adaptation.resets = resets;
      acting.plan.adaptations.push_back(adaptation);
      if (interval > 1 && !value.is_constant())
        acting.script.report.replace(acting.fix.origin, "the strength changes at every step, and not in stairs");
    }
  };
}

}  // namespace cetane::app::lammps
