#include "framework/storage/growing_series.hpp"

#include <zlib.h>

#include <functional>
#include <numeric>

namespace cetane::detail {
namespace {

/// HDF5's filters `shuffle`, which puts the first bytes of all values first, and `deflate`.
std::string shuffled_and_deflated(std::string_view values, std::size_t value_bytes) {
  const std::size_t count = values.size() / value_bytes;
  std::vector<Bytef> shuffled(values.size());
  for (std::size_t byte = 0; byte < value_bytes; ++byte) {
    for (std::size_t k = 0; k < count; ++k) shuffled[byte * count + k] = values[k * value_bytes + byte];
  }
  uLongf size = compressBound(shuffled.size());
  std::string deflated(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(deflated.data()), &size, shuffled.data(), shuffled.size(), 1) != Z_OK)
    throw std::bad_alloc();
  deflated.resize(size);
  return deflated;
}

}  // namespace

GrowingSeries::GrowingSeries(GrowingFile& file, const SeriesForm& form)
    : form_(form),
      frame_bytes_(std::accumulate(form.shape.begin() + 1, form.shape.end(), form.value_bytes, std::multiplies<>())),
      chunk_bytes_(std::accumulate(form.chunk.begin(), form.chunk.end(), form.value_bytes, std::multiplies<>())),
      index_(form) {
  const std::uint64_t frames = form.shape[0];
  if (frames == 0) return;
  last_chunk_ = index_.cut_back(file, form.index, ((frames - 1) / form.chunk[0] + 1) * index_.pieces());
  if (const std::size_t filled = frames % form.chunk[0] * frame_bytes_; filled > 0)
    file.amend(last_chunk_ + filled, std::string(chunk_bytes_ - filled, '\0'));
}

void GrowingSeries::append(GrowingFile& file, std::string_view frame) {
  if (const std::uint64_t place = form_.shape[0]++ % form_.chunk[0]; place > 0) {
    file.amend(last_chunk_ + place * frame_bytes_, std::string(frame));
    return;
  }
  for (std::size_t at = 0; at < frame.size(); at += chunk_bytes_) append_chunk(file, frame.substr(at, chunk_bytes_));
}

void GrowingSeries::append_chunk(GrowingFile& file, std::string_view values) {
  std::string changed;
  if (values.size() < chunk_bytes_) values = changed.assign(values).append(chunk_bytes_ - values.size(), '\0');
  if (form_.compressed) values = changed = shuffled_and_deflated(values, form_.value_bytes);
  last_chunk_ = file.append(values);
  index_.add(file, last_chunk_, values.size());
}

}  // namespace cetane::detail
