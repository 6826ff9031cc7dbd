#include "apps/cetane/run_file/going_on.hpp"

#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

using ExternalPtr = std::shared_ptr<const ExternalForce>;

bool is_empty_list(const Field& field) { return field.is_list() && field.items().empty(); }

std::string side_of(const Wall& wall) {
  return fmt::format("{}{}", "xyz"[wall.parameters().axis], wall.parameters().upper ? "hi" : "lo");
}

/// A wall gives way to one on its side, a tip to any, and a tether to one on its type. An empty list removes all.
ExternalPtr what_is_left_of(const ExternalPtr& stored, const Field& root, const System& system) {
  const Field forces = root["forces"];
  if (const auto* wall = dynamic_cast<const Wall*>(stored.get())) {
    const auto is_on_its_side = [&](const Field& given) {
      return lower_case(trimmed(given["side"].text().value_or(""))) == side_of(*wall);
    };
    const bool replaced =
        is_empty_list(forces["wall"]) || std::ranges::any_of(forces["wall"].one_or_more(), is_on_its_side);
    return replaced ? nullptr : stored;
  }
  const auto* tethers = dynamic_cast<const Tethers*>(stored.get());
  if (tethers == nullptr) return forces["tip"] ? nullptr : stored;
  Tethers::Parameters left = tethers->parameters();
  std::set<std::string> to_come = group_names(root["groups"]);
  for (int k = 0; k < std::ssize(system.groups); ++k) {
    // The anchors are those of the group's earlier sites.
    if (to_come.erase(lower_case(system.groups[k].name)) == 0 || std::erase(left.types, first_group + k) == 0) continue;
    if (!forces["tether"])
      root["groups"][system.groups[k].name].complain(
          "the file tethers a group of this name; give forces.tether anew, or leave the group as it is");
  }
  for (const Field& given : forces["tether"].one_or_more()) {
    for (const int type : TypeNames(&system, to_come).list(given["types"])) std::erase(left.types, type);
  }
  return is_empty_list(forces["tether"]) || left.types.empty() ? nullptr : std::make_shared<Tethers>(std::move(left));
}

std::string describe_external(const ExternalForce& force) {
  if (const auto* wall = dynamic_cast<const Wall*>(&force)) return "a wall at " + side_of(*wall);
  return dynamic_cast<const Tethers*>(&force) != nullptr ? "tethers" : "a tip";
}

/// What differs from a run file's defaults, and was not asked for.
std::vector<std::string> kept_parts(const Field& root, const Setup& setup) {
  const Field forces = root["forces"];
  const ForceField& field = setup.forces;
  std::vector<std::string> kept;
  const auto mention = [&](const Field& key, bool differs, const std::string& part) {
    if (!key && differs) kept.push_back(part);
  };
  mention(root["system"]["dimensions"], setup.system.box.dimensions == 2, "two dimensions");
  for (int axis = 0; axis < 3; ++axis)
    mention(root["system"]["periodic"], setup.system.box.is_open(axis), fmt::format("an open {}", "xyz"[axis]));
  for (std::size_t type = 0; type < setup.system.types.size(); ++type)
    mention(root["system"]["frozen"], setup.system.types[type].frozen, fmt::format("type {} frozen", type + 1));
  for (const SiteGroup& group : setup.system.groups)
    kept.push_back(fmt::format("group {}{}", group.name, group.frozen ? " frozen" : ""));
  mention(forces["cutoff"], true, fmt::format("cutoff {:.6g}", field.cutoff));
  mention(forces["truncation"], field.truncation != Truncation::shift,
          fmt::format("truncation {}", truncation_names[static_cast<std::size_t>(field.truncation)]));
  mention(forces["tail"], field.tail, "the tail");
  mention(forces["mixing"], field.mixing == Mixing::geometric, "geometric mixing");
  mention(forces["special"], field.special != std::array<double, 3>{},
          fmt::format("special [{}]", fmt::join(field.special, ", ")));
  mention(forces["bonds"]["rigid"], field.rigid_bonds && !setup.system.bonds.empty(), "rigid bonds");
  mention(forces["bonds"]["rigid"], !field.rigid_bond_types.empty(), "some rigid bonds");
  mention(forces["angles"]["rigid"], !field.rigid_angle_types.empty() && forces["bonds"]["rigid"].written() != "false",
          "some rigid angles");
  mention(forces["switch_start"], is_switch(field.truncation), fmt::format("a switch from {:.6g}", field.switch_start));
  mention(forces["coulomb"]["method"], setup.system.has_charges(),
          fmt::format("charges by the method {}",
                      Electrostatics::method_names[static_cast<std::size_t>(field.electrostatics.method)]));
  mention(forces["metals"], field.metals.tables != nullptr, "its metals");
  for (const ExternalPtr& force : field.external) kept.push_back(describe_external(*force));
  return kept;
}

bool is_from_cetane(const std::filesystem::path& file) {
  return LineReader(file).next().value_or("").starts_with("LAMMPS data file written by Cetane");
}

}  // namespace

std::optional<StoredModel> find_model(const Field& root, std::filesystem::path& file) {
  std::error_code ignored;
  if (!root["system"]["read"].is_text()) return {};
  if (!std::filesystem::exists(file, ignored)) {
    root["system"]["read"].complain(file.string() +
                                    " cannot be opened: there is no such file or folder; check the path");
    return {};
  }
  const bool is_folder = std::filesystem::is_directory(file, ignored);
  if (is_folder) file /= std::filesystem::exists(file / "final.data", ignored) ? "final.data" : "checkpoint.h5";
  if (!std::filesystem::exists(file, ignored)) {
    root["system"]["read"].complain("this folder holds no results; name a file");
  } else if (file.extension() == ".h5" || file.extension() == ".h5md") {
    root["system"]["read"].complain(
        fmt::format("{}a run starts from a data file; make one with `cetane convert {} state.data`, and read that",
                    is_folder ? "this run has no final.data yet, and " : "", file.string()));
  } else {
    std::optional<StoredModel> model;
    root["system"]["read"].attempt([&] { model = StoredModel::in(file); });
    return model;
  }
  return {};
}

void keep_model(const Field& root, const std::filesystem::path& file, const std::optional<StoredModel>& model,
                Setup& setup) {
  if (!model) {
    if (!is_from_cetane(file)) return;
    setup.notes.push_back(
        file.string() +
        ": an earlier Cetane wrote it, without its open axes, frozen types, rigid bonds, tail, special "
        "weights and external forces; give those in the run file, or --resume the earlier run, which "
        "writes final.data anew with them");
    return;
  }
  if (model->options().forces.cutoff == 0) {
    setup.notes.push_back(file.string() +
                          ": it was made from a file that held no model; check its open axes and frozen "
                          "types, and give any rigid bonds, tail, special weights and external forces in the run file");
  }
  model->complete(setup);
  const Field system = root["system"];
  for (SiteType& type : setup.system.types) type.frozen = type.frozen && !system["frozen"];
  for (SiteGroup& group : setup.system.groups) group.frozen = group.frozen && !system["frozen"];
  for (const ExternalPtr& stored : model->external_forces(setup.system, setup.notes)) {
    const ExternalPtr left = what_is_left_of(stored, root, setup.system);
    if (!left) continue;
    setup.forces.external.push_back(left);
    if (dynamic_cast<const Tethers*>(left.get()) != nullptr &&
        (system["replicate"] || system["thin"] || system["trim"]))
      system.complain("the file's tethers cannot be replicated or thinned; give forces.tether for their types anew");
  }
  if (const std::vector<std::string> kept = kept_parts(root, setup); !kept.empty())
    setup.notes.push_back(fmt::format("{}: its model is kept, with {}", file.string(), fmt::join(kept, ", ")));
}

}  // namespace cetane::app
