// HDF5's C interface, with handles that close themselves and failures that throw.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <functional>
#include <mutex>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "cetane/system.hpp"

namespace cetane::detail::h5 {

struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs `work` alone in the library, which has one state for the whole process. A Failure becomes an OutputError when
/// writing, and an InputError when reading.
void writing(const std::filesystem::path& path, const std::function<void()>& work);
void reading(const std::filesystem::path& path, const std::function<void()>& work);

void check(herr_t status);

class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(id) { check(id < 0 ? -1 : 0); }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();
  operator hid_t() const { return id_; }

 private:
  hid_t id_ = -1;
};

using Shape = std::vector<hsize_t>;

inline std::size_t count_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
}

template <class T>
hid_t native() {
  if constexpr (std::is_same_v<T, float>) return H5T_NATIVE_FLOAT;
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  return sizeof(T) == 8 ? H5T_NATIVE_INT64 : H5T_NATIVE_INT32;
}

inline hid_t real_of(std::size_t bytes) { return bytes == sizeof(float) ? native<float>() : native<double>(); }

/// Without locks, so that others can read a file while it grows.
Handle create_file(const std::filesystem::path& path, hid_t creation = H5P_DEFAULT);
Handle open_file(const std::filesystem::path& path, bool writable);
Handle create_group(hid_t parent, const std::string& name);
Handle open(hid_t parent, const std::string& name);
bool exists(hid_t parent, const std::string& name);
Shape shape_of(hid_t dataset);

void write_array(hid_t parent, const std::string& name, hid_t type, const Shape& shape, const void* values);
void write_text(hid_t parent, const std::string& name, const std::string& text);
std::string read_text(hid_t parent, const std::string& name);
void read_all(hid_t dataset, hid_t type, void* values);
/// The count of values in a dataset, once it is known that the file really holds so many.
std::size_t stored_count(hid_t dataset);

/// Each row is a structure of so many `Field`s.
template <class Field, class Row>
void write_rows(hid_t parent, const std::string& name, const std::vector<Row>& rows) {
  write_array(parent, name, native<Field>(),
              // NOLINTNEXTLINE(bugprone-sizeof-expression): a row may be a single number
              std::is_same_v<Row, Field> ? Shape{rows.size()} : Shape{rows.size(), sizeof(Row) / sizeof(Field)},
              rows.data());
}
template <class Field, class Row = Field>
std::vector<Row> read_rows(hid_t parent, const std::string& name) {
  constexpr std::size_t row_bytes = sizeof(Row);
  const Handle dataset = open(parent, name);
  const std::size_t bytes = stored_count(dataset) * sizeof(Field);
  if (bytes % row_bytes != 0) throw Failure(name + " has the wrong shape");
  std::vector<Row> rows(bytes / row_bytes);
  if (!rows.empty()) read_all(dataset, native<Field>(), rows.data());
  return rows;
}

/// One string is a scalar. H5MD wants fixed lengths for most, and variable ones for units.
void set_attribute(hid_t object, const std::string& name, const std::vector<std::string>& texts,
                   bool fixed_length = true);
void set_attribute(hid_t object, const std::string& name, const std::vector<std::int32_t>& numbers);

/// A dataset that grows by one frame of `shape` at a time.
Handle create_series(hid_t parent, const std::string& name, hid_t type, const Shape& shape, bool compressed);
/// Throws a Failure if any of the frame is missing.
void read_frame(hid_t series, hsize_t frame, hid_t type, void* values);

/// The units, box, types, sites and terms: all of a system but its positions and velocities.
void write_topology(hid_t parent, const System& system);
System read_topology(hid_t parent);

void write_format(hid_t group, const std::string& kind);
/// Returns the group's format, and throws a Failure unless this version reads it.
int require_format(hid_t file, const std::string& group, const std::string& kind);

}  // namespace cetane::detail::h5
