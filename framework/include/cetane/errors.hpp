// What Cetane throws.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace cetane {

/// Bad input. Each problem names its place, its cause and the mend; `what()` gives one a line.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& problem) : InputError(std::vector<std::string>{problem}) {}
  explicit InputError(std::vector<std::string> problems);
  const std::vector<std::string>& problems() const { return problems_; }

 private:
  std::vector<std::string> problems_;
};

/// Collects mistakes, so that all of an input's are reported together.
class Problems {
 public:
  void add(std::string problem);
  /// Adds another error's problems, each behind `prefix`.
  void add(const InputError& error, const std::string& prefix = "");
  bool any() const { return count_ > 0; }
  /// Throws an InputError if there are any.
  void raise() const;

 private:
  std::vector<std::string> first_;
  std::size_t count_ = 0;
};

/// The run cannot go on: a force is not finite, a bond broke, or a site ran away.
class Instability : public std::runtime_error {
 public:
  Instability(std::int64_t step, std::vector<std::int32_t> site_ids, const std::string& cause);
  std::int64_t step() const { return step_; }
  const std::vector<std::int32_t>& site_ids() const { return site_ids_; }
  const std::string& cause() const { return cause_; }

 private:
  std::int64_t step_;
  std::vector<std::int32_t> site_ids_;
  std::string cause_;
};

/// A result could not be written.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cetane
