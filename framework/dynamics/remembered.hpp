// A control's memory as a structure with names.
#pragma once

#include <algorithm>
#include <cstring>
#include <type_traits>
#include <vector>

namespace cetane::detail {

/// `Fields` holds doubles alone. Checkpoints store them in order, so new ones go at the end, where an older
/// checkpoint leaves them at their defaults. They are written back when this goes out of scope.
template <class Fields>
class Remembered {
 public:
  static_assert(std::is_trivially_copyable_v<Fields> && sizeof(Fields) % sizeof(double) == 0);

  explicit Remembered(std::vector<double>& memory) : memory_(memory) {
    const std::size_t known = std::min(memory.size() * sizeof(double), sizeof(Fields));
    memory.resize(sizeof(Fields) / sizeof(double));
    std::memcpy(static_cast<void*>(&fields_), memory.data(), known);
  }
  Remembered(const Remembered&) = delete;
  Remembered& operator=(const Remembered&) = delete;
  ~Remembered() { std::memcpy(memory_.data(), &fields_, sizeof(Fields)); }

  Fields* operator->() { return &fields_; }
  Fields& operator*() { return fields_; }

 private:
  std::vector<double>& memory_;
  Fields fields_{};
};

}  // namespace cetane::detail
