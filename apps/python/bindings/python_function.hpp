#pragma once

#include "apps/cetane/run_file/user_function.hpp"
#include "apps/python/bindings/conversions.hpp"

namespace cetane::python {

/// From one of the package's Functions, which the package must keep alive. A strong reference here would hide from the
/// garbage collector the cycle through a function that names its own simulation.
std::shared_ptr<const app::UserFunction> python_function(const py::handle& function);

}  // namespace cetane::python
