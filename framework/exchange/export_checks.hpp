// What an export refuses.
#pragma once

#include <string_view>
#include <vector>

#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"

namespace cetane::detail {

/// Collects all that a program cannot be told, beginning with what neither LAMMPS nor GROMACS can.
class Refusals {
 public:
  Refusals(std::string_view program, const Setup& setup, const std::vector<ExportedStage>& stages);

  void add_if(bool applies, std::string_view what, std::string_view mend);
  /// Stages count from 0.
  void add_if(bool applies, std::size_t stage, std::string_view what, std::string_view mend);
  void raise() const { problems_.raise(); }

 private:
  void check_stage(const System& system, const ExportedStage& stage, std::size_t number);

  std::string_view program_;
  Problems problems_;
};

}  // namespace cetane::detail
