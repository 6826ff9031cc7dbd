// The compiled part of the package, and what becomes of Cetane's exceptions in Python.
#include <filesystem>

#include "apps/python/bindings/state.hpp"
#include "cetane/errors.hpp"
#include "cetane/version.hpp"

namespace cetane::python {
namespace {

template <class... Arguments>
void raise_in_python(const char* name, Arguments&&... arguments) {
  const py::object kind = py::module_::import("cetane.errors").attr(name);
  PyErr_SetObject(kind.ptr(), kind(std::forward<Arguments>(arguments)...).ptr());
}

void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const InputError& error) {
    raise_in_python("InputError", *texts_of(error.problems()));
  } catch (const Instability& error) {
    raise_in_python("Instability", text_of(error.what()), error.step(), error.site_ids());
  } catch (const OutputError& error) {
    raise_in_python("OutputError", text_of(error.what()));
  } catch (const std::filesystem::filesystem_error& error) {
    raise_in_python("OutputError", text_of(error.what()));
  }
}

py::dict unit_system(const Units& units) {
  using namespace py::literals;
  return py::dict("name"_a = units.name, "boltzmann"_a = units.boltzmann,
                  "kinetic_to_energy"_a = units.kinetic_to_energy, "length"_a = units.length, "time"_a = units.time,
                  "energy"_a = units.energy, "temperature"_a = units.temperature, "pressure"_a = units.pressure,
                  "density"_a = units.density);
}

}  // namespace
}  // namespace cetane::python

PYBIND11_MODULE(_core, module) {
  using namespace cetane;
  pybind11::register_local_exception_translator(python::translate);
  module.attr("version") = std::string(version());
  module.def("unit_systems", [] {
    return std::array{python::unit_system(Units::real()), python::unit_system(Units::metal()),
                      python::unit_system(Units::lj())};
  });
  python::bind_state(module);
  python::bind_session(module);
  python::bind_commands(module);
}
