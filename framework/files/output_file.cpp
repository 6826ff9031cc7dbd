#include "cetane/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "cetane/errors.hpp"
#include "framework/files/write_failure.hpp"

namespace cetane {

using detail::fail_to_write;

void detail::fail_to_write(const std::filesystem::path& path, int error) {
  const bool is_full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw OutputError(
      fmt::format("{}: cannot be written ({}); {}", path.string(), std::strerror(error),
                  is_full ? "free some space, or write elsewhere" : "check the folder and its permissions"));
}

OutputFile::OutputFile(std::filesystem::path path, std::uint64_t keep)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666)), size_(keep) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
  const auto kept = static_cast<off_t>(keep);
  if (const off_t found = lseek(descriptor_, 0, SEEK_END); keep > 0 && found < kept) {
    close(descriptor_);
    throw OutputError(fmt::format("{}: has {} bytes where the checkpoint expects {}; put the file back", path_.string(),
                                  found, keep));
  } else if (found > kept && (ftruncate(descriptor_, kept) != 0 || lseek(descriptor_, kept, SEEK_SET) < 0)) {
    const int error = errno;
    close(descriptor_);
    fail_to_write(path_, error);
  }
}

OutputFile::~OutputFile() { close(descriptor_); }

void OutputFile::write(std::string_view bytes) {
  constexpr std::size_t most_held = 1U << 20U;
  buffer_ += bytes;
  size_ += bytes.size();
  if (buffer_.size() > most_held) flush();
}

void OutputFile::flush() {
  for (std::size_t done = 0; done < buffer_.size();) {
    const ssize_t written = ::write(descriptor_, buffer_.data() + done, buffer_.size() - done);
    if (written > 0) done += written;
    if (written >= 0 || errno == EINTR) continue;
    const int error = errno;
    // A row that is cut short would read as other numbers, so take back what did fit. A pipe cannot.
    const auto before = static_cast<off_t>(size_ - buffer_.size());
    if (ftruncate(descriptor_, before) != 0 || lseek(descriptor_, before, SEEK_SET) < 0) buffer_.erase(0, done);
    fail_to_write(path_, error);
  }
  buffer_.clear();
}

void OutputFile::make_durable() {
  flush();
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
}

void make_durable(const std::filesystem::path& path) {
  const int descriptor = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0) close(descriptor);
  if (error != 0 && error != EINVAL) fail_to_write(path, error);
}

void write_file(const std::filesystem::path& path, const std::function<void(OutputFile&)>& write) {
  std::error_code error;
  // Renaming would replace a device or a pipe, not write to it.
  const bool in_place = std::filesystem::is_other(path, error);
  const std::filesystem::path draft = in_place ? path : std::filesystem::path(path) += ".part";
  try {
    OutputFile file(draft);
    write(file);
    file.flush();
    std::filesystem::rename(draft, path, error);
    if (error && !in_place) fail_to_write(path, error.value());
  } catch (...) {
    if (!in_place) std::filesystem::remove(draft, error);
    throw;
  }
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  write_file(path, [bytes](OutputFile& file) { file.write(bytes); });
}

}  // namespace cetane
