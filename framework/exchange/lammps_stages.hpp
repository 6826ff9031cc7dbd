#pragma once

#include "cetane/exchange.hpp"
#include "framework/exchange/exported_text.hpp"

namespace cetane::detail {

/// The part of a LAMMPS script that runs the stages. It needs the groups `mobile` and, if any site is, `frozen`.
std::string lammps_stages(const Setup& setup, const std::vector<ExportedStage>& stages, std::uint64_t seed,
                          ExportNotes& notes);

}  // namespace cetane::detail
