// [forces.coulomb], and system.charges.
#include "apps/cetane/run_file/force_parts.hpp"

namespace cetane::app {
namespace {

/// The word "auto" takes back what an earlier stage or a stored model has set.
template <class T, class Read>
void read_or_unset(const Field& field, std::optional<T>& setting, Read read) {
  if (field) setting = field.is_auto() ? std::nullopt : std::optional<T>(read(field));
}

void read_mesh_keys(const Field& coulomb, Electrostatics& settings) {
  if (const auto accuracy = coulomb["accuracy"].number({0, 1, true})) {
    settings.accuracy = *accuracy;
    if (settings.method != Electrostatics::Method::damped_shifted) settings.splitting.reset();
    settings.mesh.reset();
    settings.order.reset();
  }
  read_or_unset(coulomb["splitting"], settings.splitting,
                [](const Field& field) { return field.number(not_negative).value_or(1); });
  read_or_unset(coulomb["order"], settings.order,
                [](const Field& field) { return static_cast<int>(field.integer(3, 12).value_or(3)); });
  read_or_unset(coulomb["mesh"], settings.mesh, [](const Field& field) {
    constexpr int most_points = 16'384;
    std::array<int, 3> points{};
    std::ranges::transform(field.items(3), points.begin(), [](const Field& item) {
      return static_cast<int>(item.integer(4, most_points).value_or(4));
    });
    return points;
  });
  read_or_unset(coulomb["slab"], settings.slab, [](const Field& field) {
    std::array<double, 2> heights{0, 1};
    std::ranges::transform(field.items(2), heights.begin(),
                           [](const Field& item) { return item.number().value_or(0); });
    if (heights[0] >= heights[1]) field.complain("give the lower height first, and then a greater one");
    return heights;
  });
}

/// Drops what the new method has no use for. While the charges rest, all is kept for their return but a damping, which
/// a mesh would take for its splitting.
void change_method(Electrostatics::Method method, Electrostatics& settings) {
  using Method = Electrostatics::Method;
  const Method before = std::exchange(settings.method, method);
  if (method == before) return;
  if (!(before == Method::mesh && method == Method::none) && !(before == Method::none && method == Method::mesh))
    settings.splitting.reset();
  if (method == Method::none) return;
  if (method != Method::debye) settings.screening = 0;
  if (method != Method::reaction_field) settings.outer_dielectric.reset();
  if (method == Method::mesh) return;
  settings.mesh.reset();
  settings.order.reset();
  settings.slab.reset();
}

}  // namespace

void read_coulomb(const Field& coulomb, Electrostatics& settings) {
  using Method = Electrostatics::Method;
  const auto method = coulomb["method"].choice<Method>(Electrostatics::method_names);
  if (method) change_method(*method, settings);
  const auto positive_number = [](const Field& field) { return field.number(positive).value_or(1); };
  read_or_unset(coulomb["cutoff"], settings.cutoff, positive_number);
  read_or_unset(coulomb["outer_dielectric"], settings.outer_dielectric, positive_number);
  read_or_unset(coulomb["special"], settings.special, [](const Field& field) {
    const Vec3 weights = field.vector({0, 1}).value_or(Vec3{});
    return std::array{weights.x, weights.y, weights.z};
  });
  settings.dielectric = coulomb["dielectric"].number(positive).value_or(settings.dielectric);
  settings.shift = coulomb["shift"].flag().value_or(settings.shift);
  settings.screening = coulomb["screening"].number(not_negative).value_or(settings.screening);
  read_mesh_keys(coulomb, settings);
  if (method == Method::debye && settings.screening == 0)
    coulomb["screening"].required("the inverse of the Debye length");
}

void read_charges(const Field& charges, System* system) {
  std::map<int, double> given;  // so groups come after types, and hold over them
  for (const auto& [key, field] : charges.entries()) {
    const auto type = TypeNames(system).of_key(key, field);
    const auto charge = field.number();
    if (type && charge && !given.emplace(*type, *charge).second)
      field.complain("another key names the same type; keep one");
  }
  if (system == nullptr || given.empty()) return;
  system->charges.resize(system->size());
  for (const auto& [type, charge] : given) {
    for (SiteIndex site = 0; site < system->size(); ++site) {
      if (system->kind_of(site).is(type)) system->charges[site] = charge;
    }
  }
}

}  // namespace cetane::app
