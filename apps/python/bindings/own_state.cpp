// A session, as Python holds it.
#include "apps/python/bindings/python_console.hpp"
#include "apps/python/bindings/state.hpp"
#include "apps/python/session/session.hpp"

namespace cetane::python {
namespace {

using app::Session;

class OwnState final : public State {
 public:
  template <class... Arguments>
  explicit OwnState(Arguments&&... arguments) : session_(std::forward<Arguments>(arguments)...) {}

  template <class Work>
  auto with_session(Work work) {
    return with([&](app::Access& /*the same*/) { return work(session_); });
  }
  View usual_view() const override { return session_.view(); }

 private:
  app::Access& access() override { return session_; }

  Session session_;
};

std::shared_ptr<OwnState> open_session(const py::str& name, const py::object& tree, const py::list& changes,
                                       const py::str& scratch, const py::object& watch) {
  const std::string path = string_of(name);
  const std::string folder = string_of(scratch);
  app::Value document = document_of(path, tree, changes, "Simulation()");
  PythonConsole console(watch);
  const py::gil_scoped_release unlocked;
  return std::make_shared<OwnState>(app::load_run_document(path, std::move(document), console), folder, console);
}

/// For a method that takes one path.
auto with_path(void (Session::*method)(const std::filesystem::path&)) {
  return [method](OwnState& state, const py::str& name) {
    state.with_session([method, path = string_of(name)](Session& session) { (session.*method)(path); });
  };
}

void bind_planning(py::class_<OwnState, State, std::shared_ptr<OwnState>>& own) {
  using py::arg;
  own.def("place",
          [](OwnState& state) {
            const app::Place place = state.with_session(std::mem_fn(&Session::place));
            return std::pair(place.stages, place.steps);
          })
      .def("has_stages_left",
           [](OwnState& state) { return state.with_session(std::mem_fn(&Session::has_stages_left)); })
      .def("steps_left", [](OwnState& state) { return state.with_session(std::mem_fn(&Session::steps_left)); })
      .def(
          "add_stage",
          [](OwnState& state, const py::dict& keys) {
            return texts_of(state.with_session(
                [tree = value_of(keys, "run()")](Session& session) { return session.add_stage(tree); }));
          },
          arg("keys"))
      .def(
          "repeat_addition",
          [](OwnState& state, const py::dict& keys, const py::str& name, std::pair<std::size_t, std::int64_t> place) {
            state.with_session([&place, tree = value_of(keys, "run()"), folder = string_of(name)](Session& session) {
              session.repeat_addition(tree, folder, {place.first, place.second});
            });
          },
          arg("keys"), arg("folder"), arg("place"))
      .def(
          "change_engine",
          [](OwnState& state, const py::dict& keys) {
            state.with_session(
                [tree = value_of(keys, "set_engine()")](Session& session) { session.change_engine(tree); });
          },
          arg("keys"))
      .def(
          "advance",
          [](OwnState& state, std::optional<std::int64_t> steps, const py::object& watch) {
            PythonConsole console(watch);
            state.with_session([&](Session& session) { session.advance(steps, console); });
          },
          arg("steps"), arg("watch"));
}

void bind_measuring(py::class_<OwnState, State, std::shared_ptr<OwnState>>& own) {
  using py::arg;
  own.def("findings",
          [](OwnState& state) {
            const auto found = state.with_session([](Session& session) { return session.measurements().findings(); });
            return py::make_tuple(texts_of(found.tables), texts_of(found.notes));
          })
      .def("take_thermo",
           [](OwnState& state) {
             return columns_of(
                 state.with_session([](Session& session) { return session.measurements().take_thermo(); }));
           })
      .def(
          "begin_trajectory",
          [](OwnState& state, const py::str& name, std::int64_t every, bool velocities, bool compress) {
            state.with_session([&, path = string_of(name)](Session& session) {
              session.begin_trajectory(path, every, velocities, compress);
            });
          },
          arg("path"), arg("every"), arg("velocities"), arg("compress"))
      .def("end_trajectory", with_path(&Session::end_trajectory), arg("path"));
}

}  // namespace

void bind_session(py::module_& module) {
  using py::arg;
  py::class_<OwnState, State, std::shared_ptr<OwnState>> own(module, "Session");
  own.def(
         "twin",
         [](OwnState& state, const py::str& scratch) {
           return state.with_session([folder = string_of(scratch)](const Session& session) {
             return std::make_shared<OwnState>(session, folder);
           });
         },
         arg("scratch"))
      .def("save", with_path(&Session::save), arg("path"))
      .def("restore", with_path(&Session::restore), arg("path"));
  bind_planning(own);
  bind_measuring(own);
  module.def("open_session", open_session, arg("path"), arg("tree"), arg("changes"), arg("scratch"), arg("watch"));
}

}  // namespace cetane::python
