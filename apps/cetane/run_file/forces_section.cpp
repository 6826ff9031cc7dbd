#include "apps/cetane/run_file/force_parts.hpp"
#include "apps/cetane/run_file/functions.hpp"
#include "cetane/drives.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

constexpr std::array mixing_names{"lorentz-berthelot"sv, "geometric"sv};

void read_wall(const Field& wall, const TypeNames& types, ForceField& forces) {
  using Style = Wall::Style;
  constexpr std::array sides{"xlo"sv, "xhi"sv, "ylo"sv, "yhi"sv, "zlo"sv, "zhi"sv};
  const int side = wall["side"].required("xlo, xhi, ylo, yhi, zlo or zhi").choice<int>(sides).value_or(0);
  const Style style = wall["style"]
                          .required("lj93, lj1043, lj126, harmonic or reflect")
                          .choice<Style>(Wall::style_names)
                          .value_or(Style::lj93);
  const auto value = [&](const char* key, Limits limits) {
    return wall[key].required("a number").number(limits).value_or(1);
  };
  const bool pushes = style != Style::reflect;
  forces.external.push_back(std::make_shared<Wall>(Wall::Parameters{
      style, side / 2, side % 2 == 1, value("position", {}), pushes ? value("epsilon", not_negative) : 0,
      pushes && style != Style::harmonic ? value("sigma", positive) : 0, pushes ? value("cutoff", positive) : 0,
      types.list(wall["types"])}));
}

/// Without anchors. Nothing if its types are not known yet.
std::optional<Tethers::Parameters> read_tether(const Field& field, const TypeNames& types) {
  const std::vector<int> tied = types.list(field["types"].required("the site types to tie down"));
  const auto stiffness = field["stiffness"].required("K in K r²").number(positive);
  const std::array<bool, 3> axes = field["axes"].axes().value_or(std::array{true, true, true});
  if (tied.empty() || !stiffness) return {};
  return Tethers::Parameters{tied, *stiffness, {}, {}, axes};
}

void read_tip(const Field& field, ForceField& forces) {
  Tip settings{field["centre"].required("a point, as [x, y, z]").vector().value_or(Vec3{}),
               field["radius"].required("a length").number(positive).value_or(1),
               field["stiffness"].required("a number").number(positive).value_or(1),
               field["velocity"].vector().value_or(Vec3{})};
  settings.start_time = field["start"].number(not_negative).value_or(settings.start_time);
  settings.stop_time = field["stop"].number(not_negative).value_or(settings.stop_time);
  field.attempt([&] { forces.external.push_back(tip(settings)); });
}

template <class Kind>
void remove_external(ForceField& forces) {
  std::erase_if(forces.external, [](const auto& force) { return dynamic_cast<const Kind*>(force.get()) != nullptr; });
}

/// One that acts already, if it is the same, so that it keeps its anchors.
std::shared_ptr<const ExternalForce> kept_or_new(const Tethers::Parameters& wanted, const ForceField& before) {
  for (const auto& force : before.external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    if (tethers == nullptr) continue;
    const Tethers::Parameters& old = tethers->parameters();
    if (std::ranges::is_permutation(old.types, wanted.types) && old.stiffness == wanted.stiffness &&
        old.axes == wanted.axes)
      return force;
  }
  return std::make_shared<Tethers>(wanted);
}

/// All stages share the system's types of terms, so none may split one.
void change_rigid_terms(const Field& forces, const System* system, ForceField& changed) {
  if (!forces["bonds"]["rigid"] && !forces["angles"]["rigid"]) return;
  if (system == nullptr) return read_rigid_terms(forces, nullptr, changed);
  System copy = *system;
  read_rigid_terms(forces, &copy, changed);
  if (copy.bonds != system->bonds || copy.angles != system->angles) {
    forces.complain(
        "some types would be rigid only in part, which a stage cannot ask for; give those bonds and angles types of "
        "their own, or make them rigid in [forces]");
  }
}

}  // namespace

void read_shared_settings(const Field& forces, ForceField& field) {
  field.cutoff = forces["cutoff"].number({1e-6, 1e6}).value_or(field.cutoff);
  field.truncation = forces["truncation"].choice<Truncation>(truncation_names).value_or(field.truncation);
  field.spline_start = forces["spline_start"].number({0.1, 0.99}).value_or(field.spline_start);
  field.switch_start = forces["switch_start"].number(not_negative).value_or(field.switch_start);
  field.tail = forces["tail"].flag().value_or(field.tail);
  field.mixing = forces["mixing"].choice<Mixing>(mixing_names).value_or(field.mixing);
  if (const auto special = forces["special"].vector({0, 1})) field.special = {special->x, special->y, special->z};
  read_coulomb(forces["coulomb"], field.electrostatics);
}

void read_force_settings(const Field& forces, const std::filesystem::path& folder, ReadOptions& options) {
  ForceField& field = options.forces;
  read_shared_settings(forces, field);
  // Where a rule of the run file takes its cutoff from there, it may be meant for that rule alone.
  const auto has_cutoff = [](const Field& pair) { return static_cast<bool>(pair["cutoff"]); };
  options.cutoff_given = forces["cutoff"] && std::ranges::all_of(forces["pair"].one_or_more(), has_cutoff);
  options.special_given = options.special_given || forces["special"];
  read_pairs(forces["pair"], folder, TypeNames(), options.units, field);
  read_terms(forces, folder, options);
  options.electrostatics_given = options.electrostatics_given || forces["coulomb"];
}

void read_system_forces(const Field& forces, const std::filesystem::path& folder, const TypeNames& types,
                        Setup& setup) {
  read_pairs(forces["pair"], folder, types, types.units().value_or(setup.system.units), setup.forces);
  for (const Field& wall : forces["wall"].one_or_more()) read_wall(wall, types, setup.forces);
  for (const Field& field : forces["tip"].one_or_more()) read_tip(field, setup.forces);
  for (const Field& field : forces["tether"].one_or_more()) {
    const auto wanted = read_tether(field, types);
    if (wanted && setup.system.size() > 0) {
      field.attempt([&] {
        setup.forces.external.push_back(tethers(setup.system, wanted->types, wanted->stiffness, wanted->axes));
      });
    }
  }
}

void read_forces_of_sites(const Field& forces, const std::filesystem::path& folder, System* system, ForceField& field) {
  read_rigid_terms(forces, system, field);
  read_listed_pairs(forces["listed_pairs"], system, field);
  read_metal_section(forces["metals"], folder, system, field);
  read_external_functions(forces["external"], system, field);
}

ForceField read_changed_forces(const Field& forces, const std::filesystem::path& folder, const System* system,
                               const Units& units, const ForceField& before) {
  const TypeNames types(system);
  ReadOptions options{.units = units, .forces = before};
  ForceField& changed = options.forces;
  if (forces["pair"]) {
    changed.pairs.clear();
    changed.group_pairs.clear();
  }
  read_force_settings(forces, folder, options);
  read_pairs(forces["pair"], folder, types, units, changed);
  if (system != nullptr) change_terms(forces, options);
  change_rigid_terms(forces, system, changed);
  read_listed_pairs(forces["listed_pairs"], system, changed);
  read_metal_section(forces["metals"], folder, system, changed);
  if (forces["wall"]) remove_external<Wall>(changed);
  for (const Field& wall : forces["wall"].one_or_more()) read_wall(wall, types, changed);
  if (forces["tip"]) remove_external<SphericalTip>(changed);
  for (const Field& field : forces["tip"].one_or_more()) read_tip(field, changed);
  if (forces["tether"]) remove_external<Tethers>(changed);
  for (const Field& field : forces["tether"].one_or_more()) {
    if (const auto wanted = read_tether(field, types)) changed.external.push_back(kept_or_new(*wanted, before));
  }
  read_external_functions(forces["external"], system, changed);
  return changed;
}

}  // namespace cetane::app
