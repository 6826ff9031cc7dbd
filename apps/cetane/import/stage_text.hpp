// A stage as keys of a run file.
#pragma once

#include "apps/cetane/import/toml_text.hpp"
#include "cetane/exchange.hpp"

namespace cetane::app {

/// All but its `forces`. Throws an InputError for what no key can say.
TomlKeys stage_keys(const ExportedStage& stage, const KindNames& names);

}  // namespace cetane::app
