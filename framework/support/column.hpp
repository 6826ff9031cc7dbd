// Arrays for the vector kernels.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>

#include "framework/support/pages.hpp"

namespace cetane::detail {

/// An aligned array of plain values, with a few vectors of readable padding behind it.
/// Values that it gains by growing are zero, or else what it held there before.
template <class T>
class Column {
 public:
  static constexpr std::size_t padding = 32;

  void resize(std::size_t size) {
    if ((size + padding) * sizeof(T) > pages_.size()) {
      Pages larger((size + size / 2 + padding) * sizeof(T));
      std::copy_n(pages_.data(), size_ * sizeof(T), larger.data());
      pages_ = std::move(larger);
    }
    size_ = size;
  }
  void assign(const Column& other, std::size_t size) {
    resize(size);
    std::copy_n(other.data(), size, data());
  }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return reinterpret_cast<T*>(pages_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(pages_.data()); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }

 private:
  static_assert(std::is_trivially_copyable_v<T>);
  Pages pages_;
  std::size_t size_ = 0;
};

template <class T>
using Axes = std::array<T*, 3>;

template <class T>
Axes<T> operator+(Axes<T> axes, std::size_t offset) {
  return {axes[0] + offset, axes[1] + offset, axes[2] + offset};
}

template <class T>
Axes<const T> as_const(Axes<T> axes) {
  return {axes[0], axes[1], axes[2]};
}

/// One column an axis.
template <class T>
struct Columns : std::array<Column<T>, 3> {
  void resize(std::size_t size) {
    for (Column<T>& column : *this) column.resize(size);
  }
  /// Copies the first `size` of another's entries.
  void assign(const Columns& other, std::size_t size) {
    for (int axis = 0; axis < 3; ++axis) (*this)[axis].assign(other[axis], size);
  }
  Axes<T> axes() { return {(*this)[0].data(), (*this)[1].data(), (*this)[2].data()}; }
  Axes<const T> axes() const { return {(*this)[0].data(), (*this)[1].data(), (*this)[2].data()}; }
};

/// Storage in the run's precision, for code that only passes it on to the kernels. The other half stays empty.
template <template <class> class Storage>
struct InPrecision {
  Storage<float> mixed;
  Storage<double> full;

  template <class Real>
  auto& get() {
    if constexpr (std::is_same_v<Real, float>) {
      return mixed;
    } else {
      return full;
    }
  }
  template <class Real>
  const auto& get() const {
    return const_cast<InPrecision*>(this)->get<Real>();
  }
};

/// A table of coefficients, rounded to the run's precision.
inline InPrecision<Column> rounded(std::span<const double> values, bool full_precision) {
  InPrecision<Column> table;
  const auto fill = [&]<class Real>(Column<Real>& column) {
    column.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) column[i] = static_cast<Real>(values[i]);
  };
  full_precision ? fill(table.full) : fill(table.mixed);
  return table;
}

}  // namespace cetane::detail
