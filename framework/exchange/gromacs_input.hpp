// What the files of a GROMACS export share as they are written.
#pragma once

#include <map>

#include "framework/exchange/export_checks.hpp"
#include "framework/exchange/exported_text.hpp"
#include "framework/exchange/gromacs_units.hpp"

namespace cetane::detail {

class GromacsInput {
 public:
  explicit GromacsInput(const ExportedRun& its_run);

  /// Its name in the index file. A new one is called after its role.
  std::string group(const SiteFlags& sites, std::string_view role);
  /// With the sites in the order of the molecules.
  std::string index_text(const Molecules& molecules) const;

  const ExportedRun& run;
  const System& system;
  Box box;  ///< GROMACS's, which leaves a gap along open axes
  GromacsUnits unit;
  Refusals refusals;
  ExportNotes notes;

 private:
  std::vector<std::pair<std::string, SiteFlags>> groups_;
  std::map<std::string_view, int> counts_;
};

/// The parameters of one stage.
struct MdpText : ExportedText {
  MdpText(GromacsInput& its_input, std::size_t its_number)
      : input(its_input), system(its_input.system), stage(its_input.run.stages[its_number]), number(its_number) {}

  void refuse_if(bool applies, std::string_view what, std::string_view mend) {
    input.refusals.add_if(applies, number, what, mend);
  }
  /// grompp stops at a time that spans too few steps, unless it is told to go on.
  void expect_warning_if_under(int steps, double time, std::string_view what);

  GromacsInput& input;
  const System& system;
  const ExportedStage& stage;
  std::size_t number;
  int warnings = 0;
};

}  // namespace cetane::detail
