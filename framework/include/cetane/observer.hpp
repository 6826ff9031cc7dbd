// Whoever looks at a run as it goes. A new observer is one method.
#pragma once

#include <string>
#include <vector>

#include "cetane/control.hpp"

namespace cetane {

class Observer {
 public:
  virtual ~Observer() = default;

  /// Called at whole steps, after the controls. Looking changes no bit of the run.
  virtual void observe(Simulation& simulation) = 0;
  virtual Needs needs() const { return {}; }
  /// When the run is over, or stopped.
  virtual void finish(Simulation& /*simulation*/) {}

  /// What a checkpoint must keep for it. An observer that writes a file first makes that durable.
  virtual std::vector<double> save() { return {}; }
  /// Comes before any other call in a resumed run.
  virtual void restore(const std::vector<double>& /*saved*/) {}
};

}  // namespace cetane
