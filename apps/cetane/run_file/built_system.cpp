#include "apps/cetane/run_file/built_system.hpp"

#include <fmt/format.h>

#include <chrono>

#include "apps/cetane/console/status_line.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

using Notes = std::vector<std::string>;

/// Gives all of a built system's terms on so many `sites` the run file's coefficients, if that has any.
template <class Type>
void override_terms(const ReadOptions::Terms& given, std::string_view kind, std::size_t sites, std::vector<Type>& types,
                    std::vector<TermRule>& rules) {
  if (given.coefficients.empty() && given.style.empty()) return;
  if (given.coefficients.size() != 1 || !given.coefficients.contains(0) ||
      (types.empty() && given.style_of(0).empty())) {
    throw InputError(fmt::format(
        "forces.{0}s: give a style, and coefficients for type 1 alone, which then hold for all of a built system's "
        "{0}s; or give '{0}' entries by their sites in a table of your own, and list that last in force_field. For a "
        "molecule from a `file`, give `{0}s` beside that key",
        kind));
  }
  try {
    types = {Type({given.style_of(0).empty() ? types[0].form().style : given.style_of(0), given.coefficients.at(0)})};
  } catch (const InputError& error) {
    throw InputError(fmt::format("forces.{}s: {}", kind, error.what()));
  }
  // With no general rule left to agree with, the new type holds over the other rules, whatever its values.
  std::erase_if(rules, [&](const TermRule& rule) { return rule.sites == std::vector<std::string>(sites, "*"); });
}

/// The builder cannot tell these from keys that were left out.
void note_idle_keys_at_their_defaults(const Field& build, const Recipe& recipe, Notes& notes) {
  const std::vector<Field> chains = build["chains"].one_or_more();
  for (std::size_t k = 0; k < chains.size(); ++k) {
    if (chains[k]["share"] && chains[k]["count"] && recipe.chains[k].share == Chains{}.share)
      notes.push_back(fmt::format("build: chains.{}: its `share` is not used, as it has a `count`", k));
  }
  if (!recipe.substrate || !recipe.substrate->cell) return;
  for (const auto& [key, is_default] : {std::pair{"lattice", recipe.substrate->lattice == Substrate{}.lattice},
                                        {"face", recipe.substrate->face == Substrate{}.face}}) {
    if (build["substrate"][key] && is_default)
      notes.push_back(fmt::format("build: substrate: the `{}` is not used, as there is a `cell`", key));
  }
}

void note_substrate_settings(const Field& forces, const Substrate& substrate, Notes& notes) {
  if (forces["cutoff"] && substrate.cutoff)
    notes.emplace_back("forces.cutoff does not hold between substrate and chains, as build.substrate.cutoff does");
  if (forces["mixing"] && substrate.sigma)
    notes.emplace_back("forces.mixing does not hold between substrate and chains, as build.substrate.sigma does");
}

void note_terms_out_of_reach(const Field& forces, const Recipe& recipe, Notes& notes) {
  const bool has_files = (recipe.substrate && recipe.substrate->slab) ||
                         std::ranges::any_of(recipe.chains, [](const Chains& one) { return one.molecule.has_value(); });
  if (has_files && forces["mixing"])
    notes.emplace_back("forces.mixing does not reach the pairs within a `file` that has a mixing rule of its own");
  for (const char* kind : {"bonds", "angles", "torsions"}) {
    if (has_files && forces[kind]["coefficients"])
      notes.push_back(fmt::format(
          "forces.{0}.coefficients do not reach what is read from a `file`; give `{0}` beside that key", kind));
  }
}

/// Says where the rules of [[forces.pair]], which are `given`, undo the builder's or reach less far than they seem to.
void note_pair_rules(const Setup& built, const ForceField& given, const Recipe& recipe, Notes& notes) {
  const std::vector<SiteType>& types = built.system.types;
  const auto is_in = [](const ForceField& forces, int a, int b) { return forces.pairs.contains(std::minmax(a, b)); };
  const auto names = [&](int a, int b) { return safe_word(types[a].name) + " with " + safe_word(types[b].name); };
  const auto& substrate = recipe.substrate;
  for (const auto& [pair, rule] : given.pairs) {
    const auto [a, b] = pair;
    if (a != b && is_in(built.forces, a, b) && substrate &&
        (substrate->epsilon || substrate->sigma || substrate->cutoff)) {
      notes.push_back(fmt::format("forces.pair: the rule for {} replaces build.substrate's epsilon, sigma and cutoff",
                                  names(a, b)));
    }
    std::vector<std::string> unchanged;
    for (int other = 0; other < std::ssize(types); ++other) {
      const auto add_if = [&](bool is_missed, int partner) {
        if (is_missed && !is_in(given, partner, other)) unchanged.push_back(names(partner, other));
      };
      // Such as Au-top beside Au; and the pairs that the builder has mixed already.
      add_if(types[other].name.starts_with(types[a].name + "-"), a == b ? other : b);
      add_if(a != b && types[other].name.starts_with(types[b].name + "-"), a);
      add_if(a == b && other != a && is_in(built.forces, a, other), a);
    }
    if (!unchanged.empty()) {
      notes.push_back(fmt::format("forces.pair: the rule for {} does not change {}; give each a rule of its own",
                                  names(a, b), fmt::join(unchanged, ", ")));
    }
  }
}

/// What [forces] says holds over the force field's table, also while the system is relaxed.
void override_preset(const Field& forces, const std::filesystem::path& folder, const Units& units, Recipe& recipe,
                     Notes& notes) {
  Preset& preset = recipe.preset;
  ReadOptions options{.units = units, .forces = preset.forces};
  read_force_settings(forces, folder, options);
  preset.forces = options.forces;
  preset.forces.pairs.clear();
  override_terms(options.bonds, "bond", 2, preset.forces.bonds, preset.term_rules);
  override_terms(options.angles, "angle", 3, preset.forces.angles, preset.term_rules);
  override_terms(options.torsions, "torsion", 4, preset.forces.torsions, preset.term_rules);
  if (forces["impropers"])
    throw InputError(
        "forces.impropers: a built system takes its impropers from tables; give 'improper' entries in one of your own, "
        "and list that last in force_field");
  const Truncation truncation = preset.forces.truncation;
  if (forces["tail"]) {
    // The builder would drop it from all but a melt, so it is set afterwards.
    if (std::exchange(preset.forces.tail, false) && recipe.kind != Recipe::Kind::melt)
      notes.emplace_back("forces.tail takes the density to be even throughout the box, which here it is not");
  } else if (preset.forces.tail && truncation != Truncation::none && truncation != Truncation::shift) {
    preset.forces.tail = false;
    notes.emplace_back("build: the force field's `tail` correction is left out, as this truncation changes the forces");
  }
}

Setup build_with_forces(const Field& root, Recipe recipe, const RunFile& run, Console& console) {
  const std::filesystem::path folder = run.path.parent_path();
  const Field forces = root["forces"];
  Notes notes;
  override_preset(forces, folder, run.setup.system.units, recipe, notes);
  recipe.seed = run.options.seed;
  recipe.engine = run.options.engine;
  // The builder is lent the walls, to check them against its sites, unless [system] is about to change those.
  const Field system = root["system"];
  const bool sites_stay =
      !system["trim"] && !system["thin"] && !system["frozen"] && !system["replicate"] && !root["groups"];
  Setup given;
  recipe.adjust = [&](Setup& setup) {
    // The builder keeps a table's rigid bonds from the molecules that bring their own.
    setup.forces.rigid_bonds = setup.forces.rigid_bonds || forces["bonds"]["rigid"].written() == "true";
    setup.forces.tail = forces["tail"].flag().value_or(setup.forces.tail);
    given.forces.cutoff = setup.forces.cutoff;
    read_system_forces(forces, folder, TypeNames(&setup.system, group_names(root["groups"])), given);
    note_pair_rules(setup, given.forces, recipe, notes);
    for (const auto& [types, rule] : given.forces.pairs) setup.forces.pairs.insert_or_assign(types, rule);
    if (sites_stay) std::ranges::copy(given.forces.external, std::back_inserter(setup.forces.external));
  };
  StatusLine line(console);
  recipe.progress = [&](std::string_view task, double share) {
    console.allow_interrupt();
    if (line.is_due()) line.show(fmt::format("building: {} the molecules ({:.0f}%)", task, 100 * share));
  };
  Setup setup = build(recipe);
  note_terms_out_of_reach(forces, recipe, notes);
  for (const auto& lent : given.forces.external) std::erase(setup.forces.external, lent);
  note_idle_keys_at_their_defaults(root["build"], recipe, setup.notes);
  if (forces["angles"] && recipe.stiffness)
    setup.notes.emplace_back("forces.angles is not used, as build.stiffness sets the angles");
  if (recipe.substrate) note_substrate_settings(forces, *recipe.substrate, setup.notes);
  setup.notes.insert(setup.notes.end(), notes.begin(), notes.end());
  return setup;
}

}  // namespace

void note_plates_driven_in_part(RunFile& run) {
  const System& system = run.setup.system;
  std::array<std::set<std::string>, 2> driven, left;  // the frozen types of the lower plate and of the upper
  for (const PlannedStage& planned : run.stages) {
    for (const SiteKind kind : kinds_in_use(system)) {
      if (planned.exported.drives.empty() || !system.is_frozen(kind)) continue;
      const std::string& name = system.types[kind.type].name;
      const auto moves = [&](const Drive& drive) { return kind.is_among(drive.types); };
      (std::ranges::any_of(planned.exported.drives, moves) ? driven
                                                           : left)[name.find("-top") == std::string::npos ? 0 : 1]
          .insert(safe_word(name));
    }
    for (int plate = 0; plate < 2; ++plate) {
      if (driven[plate].empty() || left[plate].empty()) continue;
      run.setup.notes.push_back(
          fmt::format("{}: its drive moves {}, and leaves {} of the same plate behind; name those too", planned.place,
                      fmt::join(driven[plate], ", "), fmt::join(left[plate], ", ")));
    }
    driven = left = {};
  }
}

void build_system(const Field& root, const Recipe& recipe, RunFile& run, Console& console) {
  const bool has_tethers = recipe.substrate && recipe.substrate->motion == Substrate::Motion::tethered;
  if (has_tethers && (root["system"]["replicate"] || root["system"]["thin"] || root["system"]["trim"])) {
    root["system"].complain("a tethered substrate cannot be replicated or thinned; build it at the size that you want");
  } else {
    root["build"].attempt([&] { run.setup = build_with_forces(root, recipe, run, console); });
  }
}

}  // namespace cetane::app
