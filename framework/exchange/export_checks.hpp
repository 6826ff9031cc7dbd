// What an export refuses.
#pragma once

#include <set>
#include <string_view>

#include "cetane/errors.hpp"
#include "framework/exchange/export_measures.hpp"

namespace cetane::detail {

/// Collects all that a program cannot be told, beginning with what neither LAMMPS nor GROMACS can.
class Refusals {
 public:
  Refusals(std::string_view program, const ExportedRun& run);

  /// Each is said once.
  void add_if(bool applies, std::string_view what, std::string_view mend);
  /// Stages count from 0.
  void add_if(bool applies, std::size_t stage, std::string_view what, std::string_view mend);
  void raise() const { problems_.raise(); }

 private:
  void check_external_forces(const ExportedRun& run, std::size_t number);
  void check_stage(const System& system, const ExportedStage& stage, std::size_t number);
  void check_box(const System& system, const ExportedStage& stage, std::size_t number);

  std::string_view program_;
  Problems problems_;
  std::set<std::string> said_;
};

}  // namespace cetane::detail
