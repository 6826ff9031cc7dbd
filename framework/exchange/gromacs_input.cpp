#include "framework/exchange/gromacs_input.hpp"

#include "framework/exchange/gromacs_charges.hpp"

namespace cetane::detail {

GromacsInput::GromacsInput(const ExportedRun& its_run)
    : run(its_run), system(its_run.system), unit(system.units), refusals("GROMACS", its_run) {
  double cutoff = 0;
  for (const ExportedStage& stage : run.stages) cutoff = std::max(cutoff, longest_cutoff(system, *stage.forces));
  box = box_round_all_sites(system, 2 * cutoff);
  leave_room_for_slab(run, box);
  group(SiteFlags(system.size(), true), "System");
  if (system.has_frozen_sites()) group(frozen_sites(system), "Frozen");
}

std::string GromacsInput::group(const SiteFlags& sites, std::string_view role) {
  const auto known = std::ranges::find_if(groups_, [&](const auto& entry) { return entry.second == sites; });
  if (known != groups_.end()) return known->first;
  const int number = ++counts_[role];
  return groups_.emplace_back(fmt::format("{}{}", role, number > 1 ? std::to_string(number) : ""), sites).first;
}

std::string GromacsInput::index_text(const Molecules& molecules) const {
  ExportedText index;
  for (const auto& [name, sites] : groups_) {
    index.line("[ {} ]", name);
    for (std::size_t k = 0; k < molecules.sites.size(); ++k) {
      if (sites[molecules.sites[k]]) index.line("{}", k + 1);
    }
  }
  return index.text;
}

void MdpText::expect_warning_if_under(int steps, double time, std::string_view what) {
  if (time > steps * stage.timestep.value_or(0)) return;
  ++warnings;
  input.notes.add(fmt::format("{} is only {} steps or fewer, so grompp warns, and needs -maxwarn", what, steps));
}

}  // namespace cetane::detail
