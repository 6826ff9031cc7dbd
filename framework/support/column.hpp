// Arrays for the vector kernels.
#pragma once

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

namespace cetane::detail {

inline constexpr std::size_t vector_bytes = 64;

/// An aligned array with a few vectors of readable padding behind it. It grows by little, since memory is counted.
template <class T>
class Column {
 public:
  static constexpr std::size_t padding = 32;

  void resize(std::size_t size) {
    if (size + padding > values_.capacity()) values_.reserve(size + size / 32 + padding);
    if (size + padding > values_.size()) values_.resize(size + padding);
    size_ = size;
  }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return values_.data(); }
  const T* data() const { return values_.data(); }
  T& operator[](std::size_t i) { return values_[i]; }
  const T& operator[](std::size_t i) const { return values_[i]; }

 private:
  std::vector<T, boost::alignment::aligned_allocator<T, vector_bytes>> values_;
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
