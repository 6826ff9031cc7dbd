// What the fuzzers share. An InputError is the right answer to most inputs; all else that escapes is a finding.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "cetane/errors.hpp"

namespace cetane::test {

/// A file of this process's own, removed at the end.
class InputFile {
 public:
  InputFile(const std::string& ending, const std::uint8_t* bytes, std::size_t size)
      : path(std::filesystem::temp_directory_path() / ("cetane-fuzz-" + std::to_string(getpid()) + ending)) {
    std::ofstream(path, std::ios::binary)
        .write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(size));
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { unlink(path.c_str()); }

  const std::filesystem::path path;
};

template <class Read>
int fuzz(Read read) {
  try {
    read();
  } catch (const InputError& error) {
    if (error.problems().empty()) std::abort();
  }
  return 0;
}

}  // namespace cetane::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size);
