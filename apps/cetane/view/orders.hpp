// What the page may ask of a run.
#pragma once

#include <optional>
#include <string>

#include "cetane/engine_settings.hpp"
#include "cetane/units.hpp"

namespace cetane::app {

struct Order {
  enum class Action { pause, resume, step, checkpoint, temperature, engine };

  Action action = Action::pause;
  double temperature = 0;
  EngineSettings engine{};  ///< only its decomposition, domains, balance and sync
};

/// Throws an InputError for anything unknown or absurd.
Order parse_order(const std::string& json, const Units& units);

}  // namespace cetane::app
