// The object headers that lead from the root of an HDF5 file to its growing datasets, and say how long those are.
#pragma once

#include <map>
#include <optional>

#include "framework/storage/growing_file.hpp"

namespace cetane::detail {

/// What its header says of a dataset that grows. The first axis counts frames.
struct SeriesForm {
  std::vector<std::uint64_t> shape, chunk;
  std::size_t value_bytes = 0;
  bool compressed = false;
  Address index = no_address;  ///< the root of the tree of its chunks
};

/// Each commit has a fresh copy of these headers, so a reader sees one length in every dataset, however late it opens
/// them. To keep a copy small, all that never changes in a header lies in a continuation that the copies share.
/// The layouts are those of the HDF5 File Format Specification for headers of version 2.
class FileCatalogue {
 public:
  /// The headers that the library wrote have no shared continuations yet, so these are appended.
  enum class Source { library, copy };
  FileCatalogue(GrowingFile& file, Address root, Source source);

  /// By a path such as "/group/value".
  std::optional<SeriesForm> series(const std::string& path) const;
  void set_series(const std::string& path, std::uint64_t frames, Address index);
  /// Returns the root of the copy.
  Address append_copy(GrowingFile& file);

 private:
  struct Message {
    std::uint8_t type, flags;
    std::string body;
    std::optional<std::size_t> target{};  ///< of a link, among `headers_`
  };
  struct Header {
    std::vector<Message> messages;
    std::optional<SeriesForm> series;
  };
  struct Walk;

  std::vector<Header> headers_;  ///< each after those that it links to
  std::map<std::string, std::size_t> paths_;
};

}  // namespace cetane::detail
