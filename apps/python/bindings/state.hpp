// A simulation's state as Python holds it: one's own, or one that is lent to a function for the time of a call.
#pragma once

#include "apps/python/bindings/conversions.hpp"
#include "apps/python/session/access.hpp"
#include "cetane/at_scope_end.hpp"
#include "cetane/picture.hpp"

namespace cetane::python {

class State {
 public:
  virtual ~State() = default;

  /// Does the work without the interpreter's lock, and keeps all others from the simulation meanwhile.
  template <class Work>
  auto with(Work work) {
    require_usable();
    if (is_busy_)
      throw std::runtime_error(
          "the simulation is at work, on another thread or in the middle of a step; look at it from an observer");
    is_busy_ = true;
    const detail::AtScopeEnd when_done([this] { is_busy_ = false; });
    const py::gil_scoped_release unlocked;
    return work(access());
  }

  /// How pictures look unless they are told otherwise.
  virtual View usual_view() const { return {}; }

 protected:
  virtual app::Access& access() = 0;
  virtual void require_usable() const {}

 private:
  bool is_busy_ = false;  ///< guarded by the interpreter's lock
};

/// Needs the lock. The state that `use` gets refuses all calls afterwards.
void lend(Simulation& simulation, bool may_edit, const std::function<void(const py::object& state)>& use);

void bind_state(py::module_& module);
void bind_session(py::module_& module);
void bind_commands(py::module_& module);

/// A file's tree, or the given one, with each of the (key, value) `changes` applied. None takes a key out.
app::Value document_of(const std::string& path, const py::object& tree, const py::list& changes,
                       const std::string& origin);

}  // namespace cetane::python
