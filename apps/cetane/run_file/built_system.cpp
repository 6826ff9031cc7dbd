#include "apps/cetane/run_file/built_system.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"

namespace cetane::app {
namespace {

/// Gives a built system's one type of a bonded term the coefficients of the run file, if that has any.
template <class Type>
void override_terms(const ReadOptions::Terms& given, std::string_view key, std::vector<Type>& types) {
  if (given.coefficients.empty() && given.style.empty()) return;
  if (given.coefficients.size() != 1 || !given.coefficients.contains(0) || (types.empty() && given.style.empty())) {
    throw InputError(fmt::format(
        "forces.{}: a built system has one type of these; give a style, and coefficients for type 1 alone", key));
  }
  types = {Type({given.style.empty() ? types[0].form().style : given.style, given.coefficients.at(0)})};
}

/// What [forces] says holds over the force field's table, also while the system is relaxed.
Setup build_with_forces(const Field& root, Recipe recipe, const RunFile& run) {
  const std::filesystem::path folder = run.path.parent_path();
  ReadOptions options{.forces = recipe.preset.forces};
  read_force_settings(root["forces"], folder, options);
  override_terms(options.bonds, "bonds", options.forces.bonds);
  override_terms(options.angles, "angles", options.forces.angles);
  override_terms(options.torsions, "torsions", options.forces.torsions);
  options.forces.pairs.clear();
  if (options.forces.truncation != Truncation::none && options.forces.truncation != Truncation::shift &&
      !root["forces"]["tail"])
    options.forces.tail = false;
  recipe.preset.forces = options.forces;
  recipe.seed = run.options.seed;
  recipe.engine = run.options.engine;
  recipe.adjust = [&](Setup& setup) {
    setup.forces.tail = root["forces"]["tail"].flag().value_or(setup.forces.tail);
    Setup with_rules{{}, setup.forces};
    read_system_forces(root["forces"], folder, TypeNames(&setup.system), with_rules);
    setup.forces.pairs = with_rules.forces.pairs;
  };
  return build(recipe);
}

}  // namespace

void build_system(const Field& root, const Recipe& recipe, RunFile& run) {
  const bool has_tethers = recipe.substrate && recipe.substrate->motion == Substrate::Motion::tethered;
  if (has_tethers && (root["system"]["replicate"] || root["system"]["thin"] || root["system"]["trim"])) {
    root["system"].complain("a tethered substrate cannot be replicated or thinned; build it at the size that you want");
  } else {
    root["build"].attempt([&] { run.setup = build_with_forces(root, recipe, run); });
  }
}

}  // namespace cetane::app
