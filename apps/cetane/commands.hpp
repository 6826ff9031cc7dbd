// The program's commands. Each returns the exit status, or throws.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cetane::app {

struct RunFileArguments {
  std::string path;
  std::vector<std::string> settings;
};

struct RunArguments {
  RunFileArguments file;
  std::string out;
  std::optional<std::int64_t> steps;
};
int run_command(const RunArguments& arguments);

struct StudyArguments {
  RunFileArguments file;
  std::vector<std::string> sweeps;
  std::string out;
  std::int64_t steps = 200;
};
int study_command(const StudyArguments& arguments);

struct BenchArguments {
  std::vector<std::string> names, settings;
  std::optional<std::int64_t> steps;
  std::int64_t largest = 1'000'000;
};
int bench_command(const BenchArguments& arguments);

int energy_command(const RunFileArguments& arguments, bool as_json);

}  // namespace cetane::app
