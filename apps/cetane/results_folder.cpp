#include "apps/cetane/results_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

std::filesystem::path default_folder(const std::string& stem, ResultsFolder::Use use,
                                     const std::filesystem::path& parent) {
  const auto numbered = [&](int number) { return parent / (number == 1 ? stem : fmt::format("{}-{}", stem, number)); };
  int number = 1;
  for (std::error_code ignored; std::filesystem::exists(numbered(number), ignored);) ++number;
  return numbered(use == ResultsFolder::Use::fresh ? number : std::max(number - 1, 1));
}

}  // namespace

ResultsFolder::ResultsFolder(const std::string& given, const std::string& stem, Use use,
                             const std::filesystem::path& parent)
    : path_(given.empty() ? default_folder(stem, use, parent) : std::filesystem::path(given)) {
  std::error_code error;
  if (use == Use::continued && !std::filesystem::is_directory(path_, error)) {
    throw InputError(path_.string() +
                     ": there is no such folder, and so no checkpoint; check --out, or start without --resume");
  }
  made_ = std::filesystem::create_directories(path_, error);
  if (error || access(path_.c_str(), W_OK | X_OK) != 0 ||
      (descriptor_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0) {
    throw OutputError(fmt::format("{}: cannot be used as a folder for results ({}); name another with --out",
                                  path_.string(), error ? error.message() : std::strerror(errno)));
  }
  // The lock ends with the process, however that ends.
  const bool is_held = flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (is_held || (use == Use::fresh && has_results())) {
    close(descriptor_);
    throw InputError(
        path_.string() +
        (is_held ? ": another run is writing to this folder; wait for it, or name another with --out"
                 : ": the folder is not empty; name another with --out, or go on from its checkpoint with --resume"));
  }
}

ResultsFolder::~ResultsFolder() {
  if (made_) rmdir(path_.c_str());
  close(descriptor_);
}

bool ResultsFolder::has_results() const {
  return std::ranges::any_of(std::filesystem::directory_iterator(path_),
                             [](const auto& entry) { return entry.path().extension() != ".part"; });
}

}  // namespace cetane::app
