// A dataset that gains a frame at a time.
#pragma once

#include "framework/storage/chunk_index.hpp"

namespace cetane::detail {

/// Small frames share a chunk, and fill it beyond the length that readers know. A large one is one chunk or several.
class GrowingSeries {
 public:
  /// Goes on from the length that `form` gives, and erases all trace of later frames.
  GrowingSeries(GrowingFile& file, const SeriesForm& form);

  void append(GrowingFile& file, std::string_view frame);
  Address index() const { return index_.root(); }
  std::size_t frame_bytes() const { return frame_bytes_; }
  const SeriesForm& form() const { return form_; }

 private:
  void append_chunk(GrowingFile& file, std::string_view values);

  SeriesForm form_;
  std::size_t frame_bytes_, chunk_bytes_;
  ChunkIndex index_;
  Address last_chunk_ = no_address;
};

}  // namespace cetane::detail
