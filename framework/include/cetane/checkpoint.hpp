// All that is needed to go on with a run, bit for bit.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "cetane/simulation.hpp"

namespace cetane {

struct Checkpoint {
  System system;
  Progress progress;
  std::map<std::string, std::string> notes;  ///< the caller's own, such as the run file
  std::string version;                       ///< of the Cetane that wrote it
};

/// `checkpoint.h5` gives `checkpoint.previous.h5`.
std::filesystem::path previous_checkpoint(const std::filesystem::path& path);

/// The file is whole or absent, even after a power cut, and the one that it replaces is kept as the previous one.
void write_checkpoint(const std::filesystem::path& path, const System& system, const Progress& progress,
                      const std::map<std::string, std::string>& notes = {});

/// Throws an InputError if the file's checksum does not match.
Checkpoint read_checkpoint(const std::filesystem::path& path);

}  // namespace cetane
