#include "framework/storage/growing_file.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "cetane/errors.hpp"
#include "framework/files/write_failure.hpp"

namespace cetane::detail {

GrowingFile::GrowingFile(const std::filesystem::path& path, std::filesystem::path name)
    : name_(std::move(name)), descriptor_(open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  if (descriptor_ < 0) fail_to_write(name_, errno);
  end_ = length_ = std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0);
}

GrowingFile::~GrowingFile() {
  try {
    if (committed_ > 0) trim();
  } catch (const OutputError&) {
    // The file is whole with its spare room too.
  }
  close(descriptor_);
}

std::string GrowingFile::read(Address address, std::size_t count) const {
  std::string bytes(count, '\0');
  const ssize_t found = pread(descriptor_, bytes.data(), count, static_cast<off_t>(address));
  if (found != std::ssize(bytes)) {
    throw OutputError(name_.string() + ": cannot be read back (" +
                      (found < 0 ? std::strerror(errno) : "it is too short") + "); was it changed during the run?");
  }
  return bytes;
}

void GrowingFile::write(Address address, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(address));
    if (written < 0 && errno != EINTR) fail_to_write(name_, errno);
    if (written < 0) continue;
    bytes.remove_prefix(written);
    address += written;
    length_ = std::max(length_, address);
  }
}

Address GrowingFile::append(std::string_view bytes) {
  write(end_, bytes);
  return std::exchange(end_, end_ + bytes.size());
}

void GrowingFile::amend(Address address, std::string bytes) { amendments_.emplace_back(address, std::move(bytes)); }

/// HDF5 measures a file, then reads how long it claims to be, and refuses it if that is more. So the length stays a
/// stride ahead of the claim, as a hole that takes no space.
void GrowingFile::claim_room() {
  constexpr Address least_stride = 16U << 20U;
  if (end_ > claimed_) write(superblock::claimed_length, encoded(claimed_ = length_, sizeof(Address)));
  if (length_ > claimed_) return;
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &limit);
  const Address wanted = std::min<Address>(length_ + std::max(least_stride, 2 * (end_ - committed_)), limit.rlim_cur);
  // Where the disk cannot do this, the frames still have all the room that is left.
  if (wanted > length_ && ftruncate(descriptor_, static_cast<off_t>(wanted)) == 0) length_ = wanted;
}

void GrowingFile::commit(Address root) {
  claim_room();
  for (const auto& [address, bytes] : std::exchange(amendments_, {})) write(address, bytes);
  // Only waiting for the disk keeps this order through a power cut. Frames that come quickly cannot afford it.
  if (Clock::now() - committed_at_ > std::chrono::seconds(1)) make_durable();
  write(superblock::root, encoded(root, sizeof(Address)));
  committed_ = end_;
  committed_at_ = Clock::now();
}

void GrowingFile::cut_back(Address root, Address end) {
  write(superblock::root, encoded(root, sizeof(Address)));
  committed_ = end;
  trim();
}

void GrowingFile::trim() {
  write(superblock::claimed_length, encoded(committed_, sizeof(Address)));
  end_ = claimed_ = committed_;
  if (ftruncate(descriptor_, static_cast<off_t>(committed_)) != 0) fail_to_write(name_, errno);
  length_ = committed_;
}

void GrowingFile::make_durable() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(name_, errno);
}

}  // namespace cetane::detail
