// The bytes of an HDF5 file that grows while others read it, and that is whole at every moment.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cetane::detail {

using Address = std::uint64_t;
constexpr Address no_address = UINT64_MAX;

/// HDF5's integers are little-endian, and have any width.
inline std::string encoded(std::uint64_t number, std::size_t width) {
  std::string bytes(width, '\0');
  for (std::size_t k = 0; k < width; ++k) bytes[k] = static_cast<char>(number >> (8 * k));
  return bytes;
}
inline std::uint64_t decoded(std::string_view bytes, std::size_t at, std::size_t width) {
  std::uint64_t number = 0;
  for (std::size_t k = 0; k < width; ++k)
    number |= std::uint64_t{static_cast<std::uint8_t>(bytes.at(at + k))} << (8 * k);
  return number;
}

/// Places in a superblock of version 0. It has no checksum, so each of these can change alone.
namespace superblock {
constexpr Address claimed_length = 40, root = 64, root_cache_type = 72, size = 96;
}

/// A reader finds everything from the address of the root group, which it reads once. So nothing that is written here
/// counts until `commit` changes those eight bytes, and whatever the old root led to must stay true.
class GrowingFile {
 public:
  /// Errors speak of `name`.
  GrowingFile(const std::filesystem::path& path, std::filesystem::path name);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  /// Drops what was not committed.
  ~GrowingFile();

  Address end() const { return end_; }
  std::string read(Address address, std::size_t count) const;
  Address append(std::string_view bytes);
  /// Changes bytes that the file has. This waits for the commit, when all that they name has found room on the disk.
  void amend(Address address, std::string bytes);
  void commit(Address root);

  /// Returns to an earlier commit. What has been amended since is for the caller to put back.
  void cut_back(Address root, Address end);
  /// Gives up the room that is kept ahead of the last commit.
  void trim();
  void make_durable() const;

 private:
  using Clock = std::chrono::steady_clock;

  void write(Address address, std::string_view bytes);
  void claim_room();

  std::filesystem::path name_;
  int descriptor_;
  /// Once anything is committed: committed_ ≤ claimed_ ≤ length_, and committed_ ≤ end_ ≤ length_.
  Address committed_ = 0, end_ = 0, claimed_ = 0, length_ = 0;
  std::vector<std::pair<Address, std::string>> amendments_;
  Clock::time_point committed_at_ = Clock::now();
};

}  // namespace cetane::detail
