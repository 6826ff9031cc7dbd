#include <fmt/format.h>

#include "apps/cetane/run_file/sections.hpp"
#include "cetane/analyses.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

enum class AnalysisKind { profile, chains, adsorption, msd, rdf, pressure, forces, contact_angle };
constexpr std::array analysis_kinds{"profile"sv, "chains"sv,   "adsorption"sv, "msd"sv,
                                    "rdf"sv,     "pressure"sv, "forces"sv,     "contact-angle"sv};

/// The system, with the forces of the last stage.
struct Subject {
  const System& system;
  const ForceField& forces;
};

/// Of the stages that change the rigid bonds or the external forces, the step at which the last begins; 0 if none.
std::int64_t step_of_last_change(const ForceField& first, const std::vector<PlannedStage>& stages, bool of_externals) {
  std::int64_t step = 0;
  std::int64_t last = 0;
  const ForceField* before = &first;
  for (const PlannedStage& planned : stages) {
    const ForceField* const now = planned.exported.forces ? planned.exported.forces.get() : before;
    const auto held = [](const ForceField* one) {
      return std::tie(one->rigid_bonds, one->rigid_bond_types, one->rigid_angle_types);
    };
    if (of_externals ? now->external != before->external : held(now) != held(before)) last = step;
    before = now;
    step = std::min(step + planned.stage.steps, std::int64_t{1} << 60U);
  }
  return last;
}

/// Reads the keys now, and leaves the making of the analysis until there is a system. Defaults go by the size of a
/// site.
std::function<AnalysisPtr(const Subject&)> read_analysis(const Field& field, AnalysisKind kind, const TypeNames& names,
                                                         double site) {
  const auto length = [&](const char* key, double sites) { return field[key].number(positive).value_or(sites * site); };
  switch (kind) {
    case AnalysisKind::profile:
      return [bin = length("bin", 1.0 / 16), types = names.list(field["types"])](const Subject& s) {
        return profile(s.system, bin, types, s.forces.rigid_bonds, s.forces);
      };
    case AnalysisKind::chains:
      return [](const Subject& s) { return chain_sizes(s.system); };
    case AnalysisKind::adsorption:
      return [distance = length("distance", 1.375), types = names.list(field["substrate"])](const Subject& s) {
        return adsorption(s.system, distance, types, s.forces);
      };
    case AnalysisKind::msd:
      return [lag = field["longest_lag"].integer(1).value_or(1 << 14), types = names.list(field["types"])](
                 const Subject& s) { return mean_square_displacement(s.system, lag, types, s.forces); };
    case AnalysisKind::rdf:
      return [bin = length("bin", 1.0 / 40), range = field["range"].number(positive),
              types = names.list(field["types"]), others = names.list(field["other_types"]), site](const Subject& s) {
        double usual = 3 * site;
        for (int axis = 0; axis < 3; ++axis) {
          if (s.system.box.wraps(axis)) usual = std::min(usual, s.system.box.edges()[axis] / 2);
        }
        return radial_distribution(s.system, bin, range.value_or(usual), types, others, s.forces);
      };
    case AnalysisKind::pressure:
      return [surfaces = static_cast<int>(field["surfaces"].integer(0, 100).value_or(2))](const Subject& s) {
        return pressure(s.system, surfaces);
      };
    case AnalysisKind::forces:
      return [types = names.list(field["types"])](const Subject& s) {
        return substrate_forces(s.system, s.forces, types);
      };
    case AnalysisKind::contact_angle:
      break;
  }
  return [bin = length("bin", 0.5), skip = field["skip"].number(not_negative).value_or(2 * site),
          types = names.list(field["substrate"])](const Subject& s) {
    return contact_angle(s.system, bin, skip, types, s.forces);
  };
}

}  // namespace

std::vector<PlannedAnalysis> read_analyses(const Field& analyses, const Setup* setup,
                                           const std::vector<PlannedStage>& stages) {
  const ForceField* last_forces = setup != nullptr ? &setup->forces : nullptr;
  for (const PlannedStage& stage : stages)
    last_forces = stage.exported.forces ? stage.exported.forces.get() : last_forces;
  const TypeNames names(setup != nullptr ? &setup->system : nullptr);
  std::set<std::string> taken{"thermo", "steering"};
  std::vector<PlannedAnalysis> planned;
  for (const Field& field : analyses.one_or_more()) {
    const auto kind =
        field["kind"].required("what to measure, such as \"profile\"").choice<AnalysisKind>(analysis_kinds);
    PlannedAnalysis entry{
        field["name"].text().value_or(kind ? std::string(analysis_kinds[static_cast<std::size_t>(*kind)]) : ""),
        field.written(), nullptr, field["every"].integer(1).value_or(100), field["from"].integer(0).value_or(0)};
    if (!kind) {
      (void)field.entries();
      continue;
    }
    if (entry.name.empty() || entry.name != safe_word(entry.name) || entry.name[0] == '.') {
      field["name"].complain("it names a file, so use up to 32 letters, digits, hyphens and underscores");
    } else if (!taken.insert(lower_case(entry.name)).second) {
      field.complain("there is already a result called " + shown(entry.name) + "; give this one a `name` of its own");
    }
    const auto make = read_analysis(field, *kind, names, setup != nullptr && setup->system.units.reduced() ? 1 : 4);
    if (setup != nullptr) field.attempt([&] { entry.analysis = make({setup->system, *last_forces}); });
    if (const bool of_externals = kind == AnalysisKind::forces;
        setup != nullptr && (of_externals || kind == AnalysisKind::profile)) {
      const std::int64_t step = step_of_last_change(setup->forces, stages, of_externals);
      if (step > 0 && entry.first_step <= step) {
        field.complain(
            fmt::format("it cannot average across step {}, where a stage changes the {}; give a later `from`", step,
                        of_externals ? "external forces" : "rigid bonds"));
      }
    }
    planned.push_back(entry);
  }
  return planned;
}

}  // namespace cetane::app
