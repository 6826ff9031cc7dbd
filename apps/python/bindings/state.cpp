#include "apps/python/bindings/state.hpp"

#include <thread>

#include "apps/cetane/file_names.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "apps/cetane/running/summary.hpp"
#include "apps/python/session/edits.hpp"
#include "cetane/at_scope_end.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/thermo_log.hpp"

namespace cetane::python {
namespace {

using app::Access;

class LentState final : public State, private Access {
 public:
  LentState(Simulation& simulation, bool may_edit) : simulation_(&simulation), may_edit_(may_edit) {}

  void take_back() { simulation_ = nullptr; }
  /// After a failure the engine is of no more use, even if the function has caught the exception.
  void rethrow_any_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Access& access() override { return *this; }
  void require_usable() const override {
    if (simulation_ == nullptr)
      throw std::runtime_error(
          "this state was lent for one call, which is over; keep the arrays that you need instead");
    if (std::this_thread::get_id() != thread_)
      throw std::runtime_error("the simulation is at work on another thread; look at it from an observer");
    rethrow_any_failure();
  }

  const System& system() override { return simulation_->system(); }
  std::int64_t step() override { return simulation_->step(); }
  double time() override { return simulation_->time(); }
  void read(const Work& work) override {
    try {
      work(*simulation_);
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }
  void edit(const Work& work) override {
    if (!may_edit_) throw InputError("an observer only looks; change the sites from a `control`");
    read([&](Simulation& simulation) {
      work(simulation);
      // A state that has no forces must fail here, before anyone keeps it as good.
      simulation.visit([](const Sites& /*sites*/) {}, Needs{}, each_site);
    });
  }

  Simulation* simulation_;
  bool may_edit_;
  std::thread::id thread_ = std::this_thread::get_id();
  std::exception_ptr failure_;
};

template <class Reading>
auto read_from(Access& access, Reading reading) {
  std::invoke_result_t<Reading, Simulation&> result;
  access.read([&](Simulation& simulation) { result = reading(simulation); });
  return result;
}

template <class Reading>
auto read_from(State& state, Reading reading) {
  return state.with([&](Access& access) { return read_from(access, reading); });
}

ForceField acting_forces(Access& access) {
  return read_from(access, [](Simulation& simulation) { return simulation.force_field(); });
}

py::dict topology(State& state) {
  return state.with([](Access& access) {
    const System& system = access.system();
    const py::gil_scoped_acquire lock;
    return topology_of(system);
  });
}

py::list thermo(State& state) {
  return columns_of(read_from(state, [](Simulation& simulation) {
    Table row;
    add_thermo_row(row, simulation);
    return row;
  }));
}

py::bytes draw(State& state, const py::dict& keys) {
  const app::Value tree = value_of(keys, "picture()");
  View view = state.usual_view();
  Problems problems;
  app::read_view(app::Field(&tree, "", tree.origin, problems), view);
  app::report_unknown_keys(tree, problems);
  problems.raise();
  return state.with([&](Access& access) {
    const std::vector<int> owners =
        view.colouring == Colouring::domain ? read_from(access, std::mem_fn(&Simulation::owners)) : std::vector<int>();
    const ForceField forces = acting_forces(access);
    return Scenery(access.system(), forces).draw(access.system(), view, owners);
  });
}

void write_state(State& state, const py::str& name, bool overwrite) {
  const std::filesystem::path path = string_of(name);
  if (!overwrite) app::require_free(path);
  const Format format = app::format_to_write(path);
  state.with([&](Access& access) {
    if (format != Format::data)
      return write_file(
          path, [&](OutputFile& file) { write_frame(file, format, access.system(), access.step(), access.time()); });
    const ForceField forces = restarted_at(access.time(), acting_forces(access));
    write_data(path, access.system(), forces);
  });
}

}  // namespace

void lend(Simulation& simulation, bool may_edit, const std::function<void(const py::object&)>& use) {
  const auto state = std::make_shared<LentState>(simulation, may_edit);
  const detail::AtScopeEnd at_the_end([&] { state->take_back(); });
  use(py::cast(std::shared_ptr<State>(state)));
  state->rethrow_any_failure();
}

void bind_state(py::module_& module) {
  using py::arg;
  const auto of_system = [](auto member) {
    return [member](State& state) {
      return bytes_of(state.with([&](Access& access) { return access.system().*member; }));
    };
  };
  const auto array_from = [](auto method) {
    return [method](State& state) { return bytes_of(read_from(state, std::mem_fn(method))); };
  };
  py::class_<State, std::shared_ptr<State>>(module, "State")
      .def("step", [](State& state) { return state.with(std::mem_fn(&Access::step)); })
      .def("time", [](State& state) { return state.with(std::mem_fn(&Access::time)); })
      .def("units", [](State& state) { return state.with([](Access& access) { return access.system().units.name; }); })
      .def("box", [](State& state) { return tuple_of(state.with([](Access& access) { return access.system().box; })); })
      .def("topology", topology)
      .def("positions", of_system(&System::positions))
      .def("velocities", of_system(&System::velocities))
      .def("forces", array_from(&Simulation::forces))
      .def("virial", array_from(&Simulation::virial))
      .def("domains", array_from(&Simulation::owners))
      .def("thermo", thermo)
      .def("summary",
           [](State& state) {
             return read_from(state, [](Simulation& running) { return app::summary_json(running, {}); });
           })
      .def("cutoff",
           [](State& state) {
             return read_from(state, [](Simulation& running) { return app::longest_cutoff(running.force_field()); });
           })
      .def("has_rigid_bonds",
           [](State& state) {
             return read_from(state, [](Simulation& running) {
               return running.force_field().has_constraints() && !running.topology().bonds.empty();
             });
           })
      .def("draw", draw, arg("keys"))
      .def("write", write_state, arg("path"), arg("overwrite"))
      .def("stop",
           [](State& state) {
             state.with(
                 [](Access& access) { access.read([](Simulation& running) { running.stop_at(running.step()); }); });
           })
      .def(
          "set_positions",
          [](State& state, const py::buffer& array, const py::object& fields) {
            std::vector<Vec3> positions = vector_of<Vec3>(array);
            const std::optional<Box> box = fields.is_none() ? std::nullopt : std::optional(box_of(fields));
            state.with([&](Access& access) { app::set_positions(access, std::move(positions), box); });
          },
          arg("positions"), arg("box"))
      .def(
          "set_velocities",
          [](State& state, const py::buffer& array) {
            const std::vector<Vec3> velocities = vector_of<Vec3>(array);
            state.with([&](Access& access) { app::set_velocities(access, velocities); });
          },
          arg("velocities"));
}

}  // namespace cetane::python
