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

int energy_command(const RunFileArguments& arguments, bool as_json);

}  // namespace cetane::app
