// What went wrong with the physics, in words.
#pragma once

#include <string>
#include <vector>

#include "framework/domains/fault.hpp"

namespace cetane::detail {

enum class Occasion {
  placing,  ///< at the start, or in a minimisation, where no timestep is to blame
  stepping,
};

/// The sites, the cause and a mend.
std::string explain(Fault::Kind kind, const std::vector<std::int32_t>& ids, Occasion occasion);

}  // namespace cetane::detail
