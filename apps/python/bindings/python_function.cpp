#include "apps/python/bindings/python_function.hpp"

#include "apps/python/bindings/state.hpp"

namespace cetane::python {
namespace {

/// Needs the lock.
template <class... Arguments>
py::object call(const Held& weak_function, const char* method, Arguments&&... arguments) {
  return (*weak_function)().attr(method)(std::forward<Arguments>(arguments)...);
}

class PythonFunction final : public app::UserFunction {
 public:
  explicit PythonFunction(const py::handle& function)
      : name_(string_of(py::object(function.attr("name")))), function_(hold(py::weakref(function))) {}

  std::string name() const override { return name_; }

  std::vector<double> energies(std::span<const double> places) const override {
    const py::gil_scoped_acquire lock;
    return vector_of<double>(call(function_, "energies", bytes_of(places)));
  }

  Force as_force(const System& system, std::span<const SiteIndex> sites) const override {
    const py::gil_scoped_acquire first_lock;
    const Held chosen = hold(call(function_, "choose_sites", topology_of(system), bytes_of(sites)));
    return [function = function_, chosen](std::span<const Vec3> positions, const Box& box, double time) {
      const py::gil_scoped_acquire lock;
      return vector_of<ExternalForce::Effect>(
          call(function, "effects", *chosen, bytes_of(positions), tuple_of(box), time));
    };
  }

  std::function<std::vector<int>(std::span<const Vec3>)> as_decomposition(const Space& space) const override {
    return [function = function_, described = describe(space)](std::span<const Vec3> points) {
      const py::gil_scoped_acquire lock;
      return vector_of<int>(call(function, "domains", bytes_of(points), *described));
    };
  }

  std::function<Edges(double)> as_neighbour_graph(const Space& space) const override {
    return [function = function_, described = describe(space)](double reach) {
      const py::gil_scoped_acquire lock;
      return call(function, "neighbours", reach, *described).cast<Edges>();
    };
  }

  Callback as_observer() const override { return lending_to("observe", false); }
  Callback as_control() const override { return lending_to("control", true); }

 private:
  Held describe(const Space& space) const {
    std::vector<Vec3> centres;
    std::vector<double> weights;
    for (const Load& load : space.loads) {
      centres.push_back(load.centre);
      weights.push_back(load.weight);
    }
    const py::gil_scoped_acquire lock;
    return hold(call(function_, "describe_space", space.domains, tuple_of(space.box),
                     bytes_of(std::array{space.bounds.lo, space.bounds.hi}), bytes_of(centres), bytes_of(weights)));
  }

  Callback lending_to(const char* method, bool may_edit) const {
    const py::gil_scoped_acquire first_lock;
    return
        [function = function_, spare = hold(call(function_, "spare_state")), method, may_edit](Simulation& simulation) {
          const py::gil_scoped_acquire lock;
          lend(simulation, may_edit, [&](const py::object& lent) { call(function, method, lent, *spare); });
        };
  }

  std::string name_;
  Held function_;
};

}  // namespace

std::shared_ptr<const app::UserFunction> python_function(const py::handle& function) {
  return std::make_shared<PythonFunction>(function);
}

}  // namespace cetane::python
