#include "apps/cetane/trajectory_forces.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "apps/cetane/running/format_one.hpp"
#include "cetane/drives.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

void add_walls_and_tethers(const Value& stored, Setup& setup) {
  Value forces;
  for (const std::string_view key : {"wall", "tether"}) {
    if (const Value* found = value_under(stored, {"forces", key})) forces.children.push_back(*found);
  }
  Problems problems;
  const System& system = setup.system;
  read_system_forces(Field(&forces, "forces", "the trajectory's run file", problems), {}, TypeNames(&system), setup);
  problems.raise();
  if (written_under(stored, {"build", "substrate", "motion"}) != "\"tethered\"") return;
  // The builder adds the substrate last, and a slit's upper plate last of all.
  const std::string& last = system.types[system.sites.back().type].name;
  std::vector<int> plates;
  for (int type = 0; type < std::ssize(system.types); ++type) {
    if (!system.types[type].frozen && (system.types[type].name == last || system.types[type].name + "-top" == last))
      plates.push_back(type);
  }
  if (!plates.empty()) setup.forces.external.push_back(tethers(system, plates, 1));
}

/// In what the system of a run file is not that of a trajectory; empty if in nothing.
std::string_view difference_between(const System& given, const System& stored) {
  const auto same_type = [](const SiteType& a, const SiteType& b) { return a.mass == b.mass && a.frozen == b.frozen; };
  if (!std::ranges::equal(given.sites, stored.sites, {}, &Site::type, &Site::type)) return "sites";
  if (!std::ranges::equal(given.types, stored.types, same_type)) return "masses or frozen types";
  if (!std::ranges::equal(given.groups, stored.groups, {}, &SiteGroup::frozen, &SiteGroup::frozen) ||
      given.memberships != stored.memberships)
    return "groups";
  if (given.bonds.size() != stored.bonds.size()) return "bonds";
  if (given.impropers.size() != stored.impropers.size()) return "impropers";
  if (given.listed_pairs != stored.listed_pairs) return "listed pairs";
  for (SiteIndex site = 0; site < given.size(); ++site) {
    if (given.charge_of(site) != stored.charge_of(site)) return "charges";
  }
  if (given.units.name != stored.units.name) return "units";
  for (int axis = 0; axis < 3; ++axis) {
    if (given.box.wraps(axis) != stored.box.wraps(axis)) return "periodic axes";
  }
  return "";
}

/// The lines of a model, the same however it was put: every pair is spelt out, and what has no effect is left out.
std::vector<std::string> acting_model(const System& system, const ForceField& given) {
  ForceField forces = given;
  for (int a = 0; a < std::ssize(system.types); ++a) {
    for (int b = 0; b <= a; ++b) {
      if (const auto rule = given.pair(a, b)) forces.set_pair(a, b, rule->potential, rule->cutoff);
    }
  }
  forces.mixing = ForceField().mixing;
  forces.truncation = given.acting_truncation();
  if (forces.truncation != Truncation::spline) forces.spline_start = ForceField().spline_start;
  if (system.bonds.empty()) forces.bonds.clear();
  if (system.angles.empty()) forces.angles.clear();
  if (system.torsions.empty()) forces.torsions.clear();
  if (system.impropers.empty()) forces.impropers.clear();
  if (!is_switch(forces.truncation)) forces.switch_start = 0;
  const std::string text = model_text(system, forces);
  LineReader reader("the model", text);
  std::vector<std::string> lines;
  while (const auto line = reader.next()) lines.emplace_back(trimmed(*line));
  return lines;
}

/// Anchors that have followed a box, and coefficients from another release, differ by rounding.
bool say_the_same(const std::string& first, const std::string& second) {
  std::array<std::vector<std::string_view>, 2> words;
  split_words(first, words[0]);
  split_words(second, words[1]);
  return std::ranges::equal(words[0], words[1], [](std::string_view a, std::string_view b) {
    const auto x = parse_number(a);
    const auto y = parse_number(b);
    return a == b || (x && y && std::abs(*x - *y) <= 1e-10 * std::abs(*x) + 1e-13);
  });
}

void compare_models(const Frames& frames, GivenRun& given) {
  const std::vector<std::string> own = acting_model(frames.system(), frames.stored_forces());
  const std::vector<std::string> other = acting_model(frames.system(), given.run.setup.forces);
  const auto [in_own, in_other] = std::ranges::mismatch(own, other, say_the_same);
  if (in_own == own.end() && in_other == other.end()) return;
  given.doubts.push_back(fmt::format(
      "the forces are those of {}, and the trajectory was made with others: its model has {} where this has {}. "
      "Without --run, its own are used",
      given.run.path.string(), in_own == own.end() ? "nothing" : "'" + *in_own + "'",
      in_other == other.end() ? "nothing" : "'" + *in_other + "'"));
}

Flat keys_of_forces(const Value& document) {
  Flat flat;
  for (const char* key : {"forces", "build"}) {
    if (const Value* found = document.find(key)) flatten(*found, key, flat);
  }
  if (const Value* file = value_under(document, {"system", "read"})) flatten(*file, "system.read", flat);
  return flat;
}

/// Format 1 holds only its run file's text.
void compare_run_files(Value stored, GivenRun& given) {
  if (stored.children.empty()) return;
  keep_first_meaning(stored);
  Flat own = keys_of_forces(stored);
  Flat other = keys_of_forces(given.run.document);
  for (const auto& [key, value] : other) own.try_emplace(key, "not set");
  for (const auto& [key, value] : own) {
    const std::string& present = other.try_emplace(key, "not set").first->second;
    if (say_the_same(value, present)) continue;
    given.doubts.push_back(fmt::format("the forces are those of {}, where {} is {}; for the trajectory it was {}",
                                       given.run.path.string(), key, present, value));
  }
}

}  // namespace

bool holds_forces(const Frames& frames) { return frames.stored_forces().cutoff > 0; }

Setup own_setup(const Frames& frames, const Value& stored) {
  Setup setup{frames.system(), frames.stored_forces()};
  if (holds_forces(frames)) return setup;
  setup.forces.rigid_bonds = frames.trajectory()->has_rigid_bonds();
  setup.forces.rigid_bond_types = frames.trajectory()->rigid_bond_types();
  setup.forces.rigid_angle_types = frames.trajectory()->rigid_angle_types();
  add_walls_and_tethers(stored, setup);
  return setup;
}

std::vector<PlannedStage> stages_without_forces(Value document, const Setup& setup, Problems& problems) {
  for (Value& stage : items_under(document, "stage")) {
    stage.erase("forces");
    stage.erase("control");  // of which only the name was kept
  }
  return read_stages(Field(&document, "", "the trajectory's run file", problems)["stage"], {}, setup.system.units,
                     &setup);
}

GivenRun load_given_run(const std::filesystem::path& path, const std::vector<std::string>& settings,
                        const Frames& frames, const Value& stored) {
  const auto load = [&](bool as_format_one) {
    Value document = read_run_document(path, settings);
    if (as_format_one) keep_first_meaning(document);
    return load_run_document(path, std::move(document));
  };
  const bool has_model = holds_forces(frames);
  GivenRun given{load(!has_model), {}};
  const auto difference = [&] { return difference_between(given.run.setup.system, frames.system()); };
  // A run that began in format 1 gets its model when it is resumed, and keeps its sites.
  if (has_model && difference() == "sites" && given.run.document.find("build") != nullptr) given.run = load(true);
  if (const std::string_view what = difference(); !what.empty()) {
    throw InputError(
        fmt::format("{}: its system is not the trajectory's, as its {} differ; {}name the run file that made it, with "
                    "the same --set",
                    path.string(), what, has_model ? "leave out --run, or " : ""));
  }
  if (has_model) {
    compare_models(frames, given);
    return given;
  }
  compare_run_files(stored, given);
  if (!anchor_built_chains(given.run, frames.path())) {
    given.doubts.emplace_back(
        "the trajectory does not show where its chains began, so their tethers are anchored elsewhere, and the forces "
        "of those are wrong");
  }
  return given;
}

}  // namespace cetane::app
