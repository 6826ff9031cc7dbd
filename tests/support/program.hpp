// Files and processes for tests.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace cetane::test {

/// A fresh folder, removed at the end.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string operator/(const std::string& name) const { return path_ / name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_bytes(const std::filesystem::path& path);
/// Numeric columns by heading.
std::map<std::string, std::vector<double>> read_csv(const std::filesystem::path& path);
std::string replaced(std::string text, const std::string& from, const std::string& to);

struct Outcome {
  int status;  ///< as a shell gives it
  std::string out, err;
};

class Process {
 public:
  explicit Process(const std::vector<std::string>& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void send(int signal) const;
  std::string err_so_far() const { return read_bytes(scratch_ / "err"); }
  Outcome wait();

 private:
  Scratch scratch_;
  int id_ = 0;
};

/// The command line of the cetane program.
std::vector<std::string> program(std::vector<std::string> arguments);
inline Outcome run_program(std::vector<std::string> arguments) { return Process(program(std::move(arguments))).wait(); }
/// As `run_program`, for one that must succeed. Returns its standard output.
std::string output_of(std::vector<std::string> arguments);

}  // namespace cetane::test
