#include "framework/exchange/export_checks.hpp"

#include <fmt/format.h>

#include "framework/exchange/export_measures.hpp"

namespace cetane::detail {
namespace {

bool covers_all_axes(const std::array<bool, 3>& axes, const Box& box) {
  return std::all_of(axes.begin(), axes.begin() + box.dimensions, std::identity());
}

}  // namespace

Refusals::Refusals(std::string_view program, const Setup& setup, const std::vector<ExportedStage>& stages)
    : program_(program) {
  validate(setup.system);
  validate(setup.forces, setup.system);
  for (const auto& force : setup.forces.external) {
    add_if(dynamic_cast<const Wall*>(force.get()) == nullptr, "a tip, tethers or another external force",
           "take it out, and let a tethered substrate's motion be \"frozen\" or \"mobile\"");
  }
  for (std::size_t k = 0; k < stages.size(); ++k) check_stage(setup.system, stages[k], k);
}

void Refusals::check_stage(const System& system, const ExportedStage& stage, std::size_t number) {
  for (const std::string& name : stage.others) add_if(true, number, name, "take it out to export the rest");
  add_if(!stage.timestep && (stage.thermostat || stage.barostat), number, "thermostat or barostat in a minimisation",
         "take it out");
  add_if(stage.timestep && stage.force, number, "ending force, which only a minimisation has,", "take it out");
  if (const auto& heat = stage.thermostat) {
    (void)thermostat(*heat);  // throws if Cetane itself could not run it
    add_if(!heat->types.empty(), number, "thermostat on some types", "take out its `types`");
    add_if(!covers_all_axes(heat->axes, system.box), number, "thermostat on some axes", "take out its `axes`");
  }
  if (const auto& squeeze = stage.barostat) {
    (void)barostat(*squeeze);
    add_if(!covers_all_axes(squeeze->axes, system.box), number, "barostat on some axes", "take out its `axes`");
    add_if(system.box.has_open_axis(), number, "barostat with an open axis", "take the barostat out");
    add_if(has_frozen_sites(system), number, "barostat with frozen sites", "take the barostat out");
  }
}

void Refusals::add_if(bool applies, std::string_view what, std::string_view mend) {
  if (applies) problems_.add(fmt::format("{} cannot be exported to {}; {}", what, program_, mend));
}

void Refusals::add_if(bool applies, std::size_t stage, std::string_view what, std::string_view mend) {
  if (applies) add_if(true, fmt::format("stage.{}: the {}", stage, what), mend);
}

}  // namespace cetane::detail
