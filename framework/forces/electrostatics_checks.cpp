#include "framework/forces/electrostatics_checks.hpp"

#include <fmt/format.h>

namespace cetane::detail {
namespace {

void check_coulomb_values(const Electrostatics& settings, Problems& problems) {
  const auto require = [&](bool holds, std::string_view key, const auto& value, std::string_view wanted) {
    if (!holds) problems.add(fmt::format("forces.coulomb.{} is {}; give {}", key, value, wanted));
  };
  const auto require_positive = [&](std::optional<double> value, std::string_view key, std::string_view wanted) {
    if (value) require(*value > 0 && std::isfinite(*value), key, *value, wanted);
  };
  const auto require_each = [&](const auto& values, auto holds, std::string_view key, std::string_view wanted) {
    if (values) require(holds(*values), key, fmt::format("[{}]", fmt::join(*values, ", ")), wanted);
  };
  const auto all_within = [](double least, double most) {
    return [=](const auto& values) {
      return std::ranges::all_of(values, [=](double value) { return value >= least && value <= most; });
    };
  };
  const auto ascend = [](const auto& ends) { return ends[0] < ends[1] && std::isfinite(ends[1] - ends[0]); };

  require_positive(settings.cutoff, "cutoff", "a positive length");
  require_positive(settings.dielectric, "dielectric", "a positive number");
  require_positive(settings.outer_dielectric, "outer_dielectric", "a positive number, or none for a conductor");
  require(settings.accuracy >= 1e-14 && settings.accuracy < 1, "accuracy", settings.accuracy,
          "a share from 1e-14 to under 1, such as 1e-5");
  require(settings.screening >= 0 && std::isfinite(settings.screening), "screening", settings.screening,
          "an inverse length that is not negative");
  // Without damping, the damped shifted form is the plain one with its force shifted.
  if (settings.method != Electrostatics::Method::damped_shifted || settings.splitting != 0.0)
    require_positive(settings.splitting, "splitting", "a positive inverse length");
  if (settings.order) {
    require(*settings.order >= least_mesh_order && *settings.order <= most_mesh_order, "order", *settings.order,
            fmt::format("{} to {}", least_mesh_order, most_mesh_order));
  }
  require_each(settings.special, all_within(0, 1), "special", "weights from 0 to 1");
  require_each(settings.mesh, all_within(least_mesh_points, most_mesh_points), "mesh",
               fmt::format("{} to {} points along each axis", least_mesh_points, most_mesh_points));
  require_each(settings.slab, ascend, "slab", "two heights, the lower first");
}

void check_coulomb_method(const Electrostatics& settings, Problems& problems) {
  using Form = Electrostatics::Method;
  const auto name_of = [](Form form) { return Electrostatics::method_names[static_cast<std::size_t>(form)]; };
  const auto only_for = [&](Form form, bool is_given, std::string_view key) {
    if (!is_given || settings.method == form) return;
    problems.add(fmt::format(R"(forces.coulomb.{} means nothing to the method "{}"; leave it out, or use "{}")", key,
                             name_of(settings.method), name_of(form)));
  };
  only_for(Form::mesh, settings.splitting && settings.method != Form::damped_shifted, "splitting");
  only_for(Form::mesh, settings.mesh.has_value(), "mesh");
  only_for(Form::mesh, settings.order.has_value(), "order");
  only_for(Form::mesh, settings.slab.has_value(), "slab");
  only_for(Form::debye, settings.screening != 0, "screening");
  only_for(Form::reaction_field, settings.outer_dielectric.has_value(), "outer_dielectric");
  if (settings.method == Form::damped_shifted && !settings.splitting)
    problems.add(R"(the method "damped-shifted" needs forces.coulomb.splitting; give about 2.4 over the cutoff)");
}

/// Past these, the kernels' polynomial cannot follow the form, and the force is as good as nothing long before the
/// cutoff.
void check_coulomb_decay(const ForceField& forces, Problems& problems) {
  const Electrostatics& settings = forces.electrostatics;
  const double cutoff = settings.cutoff.value_or(forces.cutoff);
  const auto limit = [&](std::string_view key, double rate, double most) {
    if (rate * cutoff <= most) return;
    problems.add(fmt::format(
        "forces.coulomb.{} is {}, over {} times the inverse of the charges' cutoff; check that its unit is an "
        "inverse length, or shorten forces.coulomb.cutoff",
        key, rate, most));
  };
  limit("splitting", settings.splitting.value_or(0), settings.method == Electrostatics::Method::mesh ? 6.5 : 5);
  limit("screening", settings.screening, 20);
}

void check_coulomb_box(const ForceField& forces, const Box& box, Problems& problems) {
  const Electrostatics& settings = forces.electrostatics;
  const double cutoff = settings.cutoff.value_or(forces.cutoff);
  for (int axis = 0; axis < 3; ++axis) {
    if (!box.wraps(axis) || !(2 * cutoff > box.edges()[axis] * (1 + 1e-14))) continue;
    problems.add(
        fmt::format("the charges' cutoff {} is past half the box, which is {:.10g} along {}; shorten "
                    "forces.coulomb.cutoff or replicate the system",
                    cutoff, box.edges()[axis], "xyz"[axis]));
  }
  if (settings.method != Electrostatics::Method::mesh) return;
  constexpr std::string_view mend = R"(set forces.coulomb.method to "plain", "debye" or "reaction-field")";
  if (box.dimensions == 2) {
    problems.add(fmt::format("charges on a mesh need three dimensions, and this is a plane; {}", mend));
  } else if (box.is_open(0) || box.is_open(1)) {
    problems.add(fmt::format("charges on a mesh need a periodic x and y, and {} is open; make it periodic, or {}",
                             box.is_open(0) ? 'x' : 'y', mend));
  }
  if (settings.slab && box.wraps(2))
    problems.add("forces.coulomb.slab is for an open z, and z is periodic; leave it out, or open z with `periodic`");
}

}  // namespace

void check_electrostatics(const ForceField& forces, const System& system, Problems& problems) {
  check_coulomb_values(forces.electrostatics, problems);
  if (forces.electrostatics.method != Electrostatics::Method::none)
    check_coulomb_method(forces.electrostatics, problems);
  if (!forces.charges_act(system)) return;
  check_coulomb_decay(forces, problems);
  check_coulomb_box(forces, system.box, problems);
}

}  // namespace cetane::detail
