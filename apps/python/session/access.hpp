// A way to a simulation's present state.
#pragma once

#include "cetane/simulation.hpp"

namespace cetane::app {

class Access {
 public:
  using Work = std::function<void(Simulation&)>;

  virtual ~Access() = default;

  /// These need no engine, and so can be read whatever has gone wrong.
  virtual const System& system() = 0;
  virtual std::int64_t step() = 0;
  virtual double time() = 0;

  /// For work that leaves the sites and the box as they are.
  virtual void read(const Work& work) = 0;
  /// For work that changes them. It throws if the new state has no forces.
  virtual void edit(const Work& work) = 0;
};

}  // namespace cetane::app
