// Between Cetane's values and Python's. Arrays cross as bytes: so each owns its memory, and the module does not depend
// on NumPy's version. All of this needs the interpreter's lock.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>
#include <span>

#include "apps/cetane/run_file/document.hpp"
#include "cetane/system.hpp"
#include "cetane/table.hpp"

namespace cetane::python {

namespace py = pybind11;

template <class Range>
py::bytes bytes_of(const Range& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())};
}

/// The package has made the array contiguous, and of T's kind of number.
template <class T>
std::vector<T> vector_of(const py::handle& array) {
  const py::buffer_info buffer = py::reinterpret_borrow<py::buffer>(array).request();
  std::vector<T> values(static_cast<std::size_t>(buffer.size * buffer.itemsize) / sizeof(T));
  if (!values.empty()) std::memcpy(static_cast<void*>(values.data()), buffer.ptr, values.size() * sizeof(T));
  return values;
}

/// Bytes that are not UTF-8, as a file's name may have, survive both ways.
py::str text_of(const std::string& text);
std::string string_of(const py::handle& text);
py::list texts_of(const std::vector<std::string>& texts);

/// A Box's fields, in their order.
py::tuple tuple_of(const Box& box);
Box box_of(const py::handle& fields);

/// All but the box, the positions and the velocities, by the names of the package's System.
py::dict topology_of(const System& system);
/// The name, the unit and the values of each column.
py::list columns_of(const Table& table);

/// From a tree that the package has made plain: dicts, lists, scalars and its Functions.
app::Value value_of(const py::handle& tree, const std::string& origin);

/// A reference that may be copied and dropped on any thread, without the lock.
using Held = std::shared_ptr<py::object>;
Held hold(py::object object);

}  // namespace cetane::python
