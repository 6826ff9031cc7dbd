// Passes a command's messages to one of the package's Watches, and asks that whether to stop.
#pragma once

#include "apps/cetane/console/console.hpp"
#include "apps/python/bindings/conversions.hpp"

namespace cetane::python {

/// The watch must outlive it. Its methods take the interpreter's lock.
class PythonConsole final : public app::Console {
 public:
  explicit PythonConsole(py::handle watch) : watch_(watch) {}

  void say(Kind kind, const std::string& text) override {
    constexpr std::array kinds{"note", "note", "error", "news", "result", "address"};
    const py::gil_scoped_acquire lock;
    watch_.attr("say")(kinds.at(static_cast<std::size_t>(kind)), text_of(text));
  }

  /// A destructor wipes the line, so this must not throw.
  void write_status(const std::string& text) override {
    const py::gil_scoped_acquire lock;
    try {
      watch_.attr("write_status")(text_of(text));
    } catch (const py::error_already_set& error) {
      if (error.matches(PyExc_KeyboardInterrupt)) PyErr_SetInterrupt();
    }
  }

  bool rewrites_lines() const override { return ask<bool>("rewrites_lines"); }
  void catch_stop_signals() override { ask<void>("catch_stop_signals"); }
  int stop_signal() override { return ask<int>("stop_signal"); }
  void allow_interrupt() override { ask<void>("allow_interrupt"); }

 private:
  template <class Answer>
  Answer ask(const char* method) const {
    const py::gil_scoped_acquire lock;
    return watch_.attr(method)().cast<Answer>();
  }

  py::handle watch_;
};

}  // namespace cetane::python
