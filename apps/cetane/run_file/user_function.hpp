// A function of the user's, which a host such as Python has put into a run file's tree. The key that holds it decides
// which of these it is used as. Each takes all its sites or places in one call.
#pragma once

#include "cetane/decomposition.hpp"
#include "cetane/external_force.hpp"

namespace cetane {
class Simulation;
}

namespace cetane::app {

class UserFunction {
 public:
  using Force = std::function<std::vector<ExternalForce::Effect>(std::span<const Vec3>, const Box&, double time)>;
  using Callback = std::function<void(Simulation&)>;

  virtual ~UserFunction() = default;
  virtual std::string name() const = 0;

  /// One for each distance or angle.
  virtual std::vector<double> energies(std::span<const double> places) const = 0;
  /// From the positions of these sites to an effect for each.
  virtual Force as_force(const System& system, std::span<const SiteIndex> sites) const = 0;
  virtual std::function<std::vector<int>(std::span<const Vec3>)> as_decomposition(const Space& space) const = 0;
  virtual std::function<Edges(double reach)> as_neighbour_graph(const Space& space) const = 0;
  /// Each of these serves one system.
  virtual Callback as_observer() const = 0;
  virtual Callback as_control() const = 0;
};

}  // namespace cetane::app
