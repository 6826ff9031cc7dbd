#include "apps/cetane/running/physics_record.hpp"

#include <fmt/format.h>

#include <bit>

#include "apps/cetane/running/format_one.hpp"
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr const char* coefficients_key = "the checksum of the coefficients";

std::string coefficients_key_of(std::int64_t stage) { return fmt::format("{} of stage.{}", coefficients_key, stage); }

/// The keys of the stages up to `last`, each stage as an entry of a list.
Flat stage_keys(const Value& document, std::int64_t last) {
  Flat flat;
  const std::span<const Value> all = items_under(document, "stage");
  for (std::int64_t k = 0; k <= last && k < std::ssize(all); ++k) flatten(all[k], fmt::format("stage.{}", k), flat);
  return flat;
}

/// The forces as numbers, whether they came from the run file, a data file or a table.
std::string describe_forces(const System& system, const ForceField& forces) {
  std::uint64_t hash = 0;
  const auto add = [&hash](double value) {
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(value + 0.0)) * 0x9e3779b97f4a7c15U;
  };
  const auto add_rule = [&](const PairRule& rule) {
    const double cutoff = rule.cutoff.value_or(forces.cutoff);
    add(cutoff);
    const auto& lj = rule.potential.lennard_jones();
    for (const PairPotential::Part& part : rule.potential.parts()) add(part.cutoff.value_or(cutoff));
    for (int k = 0; k < (lj ? 2 : 2000); ++k)
      add(lj ? (k == 0 ? lj->epsilon : lj->sigma) : rule.potential.energy(maths::square(cutoff * (k + 1) / 2000)));
  };
  for (int a = 0; a < std::ssize(system.types); ++a) {
    for (int b = 0; b <= a; ++b) {
      if (const auto rule = forces.pair(a, b)) add_rule(*rule);
    }
  }
  for (const auto& [a, b, rule] : forces.group_pairs) {
    add(a);
    add(b);
    add_rule(rule);
  }
  const auto add_forms = [&](const auto& types) {
    for (const auto& type : types) {
      std::ranges::for_each(type.form().style, add);
      std::ranges::for_each(type.form().coefficients, add);
    }
  };
  add_forms(forces.bonds);
  add_forms(forces.angles);
  add_forms(forces.torsions);
  add_forms(forces.impropers);
  for (const ListedPairType& type : forces.listed_pairs)
    std::ranges::for_each(std::array{type.epsilon, type.sigma, type.coulomb}, add);
  for (const auto& [type, element] : forces.metals.element_of_type)
    std::ranges::for_each(std::array{type, element}, add);
  if (forces.metals.tables) std::ranges::for_each(metals_text(*forces.metals.tables, system.units), add);
  return fmt::format("{:016x}", hash);
}

/// Only those that act, so that the record of a run without them stays that of earlier releases.
Flat chemistry_keys(const System& system, const ForceField& forces) {
  Flat keys;
  if (is_switch(forces.truncation)) keys["forces.switch_start"] = fmt::format("{}", forces.switch_start);
  for (auto [key, types] : {std::pair{"the list of rigid bond types", forces.rigid_bond_types},
                            {"the list of rigid angle types", forces.rigid_angle_types}}) {
    for (int& type : types) ++type;
    if (!types.empty()) keys[key] = fmt::format("[{}]", fmt::join(types, ", "));
  }
  if (!system.has_charges()) return keys;
  const Electrostatics& settings = forces.electrostatics;
  const auto add = [&](const char* key, const auto& value) {
    keys[fmt::format("forces.coulomb.{}", key)] = fmt::format("{}", value);
  };
  add("method", Electrostatics::method_names[static_cast<std::size_t>(settings.method)]);
  add("cutoff", settings.cutoff.value_or(forces.cutoff));
  add("dielectric", settings.dielectric);
  add("special", fmt::format("{}", fmt::join(forces.coulomb_special(), ", ")));
  add("shift", settings.shift);
  add("accuracy", settings.accuracy);
  add("screening", settings.screening);
  if (settings.splitting) add("splitting", *settings.splitting);
  if (settings.mesh) add("mesh", fmt::format("{}", fmt::join(*settings.mesh, ", ")));
  if (settings.order) add("order", *settings.order);
  if (settings.slab) add("slab", fmt::format("{}", fmt::join(*settings.slab, ", ")));
  if (settings.outer_dielectric) add("outer_dielectric", *settings.outer_dielectric);
  return keys;
}

Flat external_keys(const Value& document) {
  Flat flat;
  for (const std::string key : {"wall", "tip", "tether", "external"}) {
    if (const Value* found = value_under(document, {"forces", key})) flatten(*found, "forces." + key, flat);
  }
  if (const Value* groups = document.find("groups")) flatten(*groups, "groups", flat);
  if (const Value* spring = value_under(document, {"build", "substrate", "spring"}))
    flatten(*spring, "build.substrate.spring", flat);
  return flat;
}

/// In place of a checksum that cannot come out the same again: the keys that went into it, and the topology.
void compare_by_keys(Flat& flat, const char* checksum, std::initializer_list<std::string> tables, const Value& document,
                     const System& system) {
  flat.erase(checksum);
  for (const std::string& key : tables) {
    if (const Value* found = document.find(key)) flatten(*found, key, flat);
  }
  flat.erase("system.read");
  const System topology{system.units, {},           system.types,  system.sites,   {},
                        {},           system.bonds, system.angles, system.torsions};
  flat["the checksum of the sites and their bonds"] = fmt::format("{:08x}", checksum_of(topology));
}

void compare_as_format_one(Flat& flat, const Value& document, const System& system, const RunFile& run) {
  const auto needs_mathematics = [](const auto& entry) {
    const Form* const form = entry.second.potential.form();
    return form == nullptr || form->style == "morse" || form->style == "mie";
  };
  const bool is_built = run.document.find("build") != nullptr;
  const Value* const keys = run.document.find("system");
  if (is_built || std::ranges::any_of(run.setup.forces.pairs, needs_mathematics))
    compare_by_keys(flat, coefficients_key, {"forces"}, document, system);
  if (is_built || (keys != nullptr && keys->find("temperature") != nullptr))
    compare_by_keys(flat, start_key, {"build", "system"}, document, system);
}

}  // namespace

std::map<std::string, std::string> record_physics(const RunFile& run) {
  const ForceField& forces = run.setup.forces;
  const Box& box = run.setup.system.box;
  Flat record{{"run file", to_toml(run.document)},
              {"model", model_text(run.setup.system, forces)},
              {"units", std::string(run.setup.system.units.name)},
              {"precision", run.options.precision == Precision::full ? "double" : "mixed"},
              {"seed", std::to_string(run.options.seed)},
              {"system.periodic or dimensions",
               fmt::format("{} in {} dimensions", fmt::join(box.periodic, ", "), box.dimensions)},
              {"forces.cutoff", fmt::format("{}", forces.cutoff)},
              {"forces.truncation", fmt::format("{} {}", truncation_names[static_cast<std::size_t>(forces.truncation)],
                                                forces.truncation == Truncation::spline ? forces.spline_start : 1)},
              {"forces.tail", fmt::format("{}", forces.tail)},
              {"forces.special", fmt::format("{}", fmt::join(forces.special, ", "))},
              {"forces.bonds.rigid", fmt::format("{}", forces.rigid_bonds)},
              {coefficients_key, describe_forces(run.setup.system, forces)},
              {start_key, fmt::format("{:08x}", checksum_of(run.setup.system))}};
  record.merge(chemistry_keys(run.setup.system, forces));
  for (std::int64_t stage = 0; stage < std::ssize(run.stages); ++stage) {
    if (const auto& changed = run.stages[stage].exported.forces)
      record[coefficients_key_of(stage)] = describe_forces(run.setup.system, *changed);
  }
  return record;
}

Flat keys_beyond_record(const Value& document, std::int64_t last_stage) {
  Flat flat = external_keys(document);
  flat.merge(stage_keys(document, last_stage));
  return flat;
}

bool was_built_otherwise(const RunFile& run, const std::map<std::string, std::string>& record,
                         const Checkpoint& checkpoint) {
  const auto first = checkpoint.notes.find(start_key);
  return run.document.find("build") != nullptr && first != checkpoint.notes.end() &&
         first->second != record.at(start_key);
}

void require_same_physics(const RunFile& run, const std::map<std::string, std::string>& record,
                          const Checkpoint& checkpoint) {
  const Progress& progress = checkpoint.progress;
  const auto text = checkpoint.notes.find("run file");
  if (text == checkpoint.notes.end())
    throw InputError("the checkpoint was not written by `cetane run`; resume it with the program that wrote it");
  const auto keys_of = [&](Flat flat, const Value& document, const System& system) {
    flat.erase("run file");
    flat.erase("model");
    flat.erase(began_in_format_one);
    if (!checkpoint.notes.contains("model")) compare_as_format_one(flat, document, system, run);
    if (was_built_otherwise(run, record, checkpoint))
      compare_by_keys(flat, start_key, {"build", "system"}, document, system);
    const std::int64_t last_begun = progress.stage - (progress.stage_begun ? 0 : 1);
    flat.merge(keys_beyond_record(document, last_begun));
    for (std::int64_t stage = last_begun + 1; stage < std::ssize(items_under(document, "stage")); ++stage)
      flat.erase(coefficients_key_of(stage));
    return flat;
  };
  Value first_document = parse_document(text->second, "the checkpoint's run file");
  if (has_begun_in_format_one(checkpoint)) keep_first_meaning(first_document);
  Flat before = keys_of(checkpoint.notes, first_document, checkpoint.system);
  Flat now = keys_of(record, run.document, run.setup.system);

  if (progress.stage < std::ssize(run.stages) && !run.stages[progress.stage].ramps &&
      run.stages[progress.stage].stage.steps >= progress.step - progress.stage_first_step) {
    for (Flat* keys : {&before, &now}) keys->erase(fmt::format("stage.{}.steps", progress.stage));
  }
  for (const auto& [key, value] : now) before.try_emplace(key, "not set");
  Problems problems;
  for (const auto& [key, value] : before) {
    const std::string present = now.contains(key) ? now[key] : "not set";
    if (present == value) continue;
    problems.add(fmt::format("{}: the physics has changed since the checkpoint: {} was {}, and is {}; {}",
                             run.path.string(), key, value, present,
                             key.ends_with(".steps")
                                 ? "a ramp or a stage that is over keeps its steps, so add a stage for more"
                                 : "put it back, or go on in a new run whose system.read names this folder"));
  }
  problems.raise();
}

}  // namespace cetane::app
