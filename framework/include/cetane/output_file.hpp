// Files whose every failure is reported, as an OutputError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace cetane {

class OutputFile {
 public:
  /// Keeps the first `keep` bytes that the file has, and writes on from there.
  explicit OutputFile(std::filesystem::path path, std::uint64_t keep = 0);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Drops what was not flushed.
  ~OutputFile();

  void write(std::string_view bytes);
  void flush();
  /// Flushes, and waits for the disk.
  void make_durable();
  std::uint64_t size() const { return size_; }

 private:
  std::filesystem::path path_;
  int descriptor_;
  std::string buffer_;
  std::uint64_t size_;
};

/// Writes under another name and renames, so that the file is whole or as it was.
void write_file(const std::filesystem::path& path, const std::function<void(OutputFile&)>& write);
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Waits until a file's or a folder's content is on the disk.
void make_durable(const std::filesystem::path& path);

}  // namespace cetane
