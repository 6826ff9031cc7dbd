#include "apps/cetane/running/format_one.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"
#include "cetane/trajectory.hpp"

namespace cetane::app {
namespace {

bool says(const Value* value, std::string_view word) {
  return value != nullptr && lower_case(to_inline_toml(*value)) == fmt::format("\"{}\"", word);
}

std::vector<Vec3> starting_positions(const Checkpoint& newest, const std::filesystem::path& folder) {
  if (newest.progress.step == 0 && newest.progress.stage == 0) return newest.system.positions;
  if (const auto path = previous_checkpoint(folder / "checkpoint.h5"); std::filesystem::exists(path)) {
    Checkpoint before = read_checkpoint(path);
    if (before.progress.step == 0 && before.progress.stage == 0) return std::move(before.system.positions);
  }
  return {};
}

}  // namespace

bool has_begun_in_format_one(const Checkpoint& checkpoint) {
  return !checkpoint.notes.contains("model") || checkpoint.notes.contains(began_in_format_one);
}

void keep_first_meaning(Value& document) {
  Value* const build = document.find("build");
  Value* const chains = build != nullptr ? build->find("chains") : nullptr;
  if (chains == nullptr) return;
  for (Value& kind : chains->kind == Value::Kind::list ? std::span(chains->children) : std::span(chains, 1)) {
    if (says(build->find("kind"), "brush")) kind.erase("grafted");
    const Value* const length = kind.find("length");
    const auto carbons = length != nullptr ? parse_integer(to_inline_toml(*length)) : std::nullopt;
    const bool is_alkane = carbons > 1 && kind.find("site") == nullptr && !says(document.find("units"), "lj");
    if (!is_alkane) continue;
    kind.erase("length");
    const std::string middle = carbons > 2 ? fmt::format("[\"CH2\", {}], ", *carbons - 2) : "";
    apply_setting(kind, fmt::format("sites=[\"CH3\", {}\"CH3\"]", middle));
  }
}

void recover_anchors(RunFile& run, const Checkpoint& checkpoint, const std::filesystem::path& folder) {
  if (run.document.find("build") == nullptr) return;
  auto& external = run.setup.forces.external;
  if (const auto model = checkpoint.notes.find("model"); model != checkpoint.notes.end()) {
    external = StoredModel(model->second).external_forces(checkpoint.system, run.setup.notes);
    return;
  }
  for (auto& force : external) {
    const auto* tethers = dynamic_cast<const Tethers*>(force.get());
    const auto is_tied_chain = [&](const Site& site) { return site.molecule > 0 && tethers->ties(site.type); };
    if (tethers == nullptr || std::ranges::none_of(run.setup.system.sites, is_tied_chain)) continue;
    Tethers::Parameters parameters = tethers->parameters();
    parameters.anchors = starting_positions(checkpoint, folder);
    const std::filesystem::path trajectory = folder / "trajectory.h5md";
    if (parameters.anchors.empty() && !run.stages[0].minimisation && std::filesystem::exists(trajectory)) {
      TrajectoryReader reader(trajectory);
      if (reader.frames() > 0 && reader.read(0).step == 0) parameters.anchors = reader.system().positions;
    }
    if (parameters.anchors.empty()) {
      throw InputError(
          fmt::format("{}: a checkpoint of format 1 does not hold where built chains are tethered, and no file "
                      "here has their start; make a data file with `cetane convert`, and start a run from that",
                      folder.string()));
    }
    force = std::make_shared<Tethers>(std::move(parameters));
  }
}

}  // namespace cetane::app
