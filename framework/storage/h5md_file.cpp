#include "framework/storage/h5md_file.hpp"

#include <zlib.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "framework/files/write_failure.hpp"
#include "framework/storage/hdf5.hpp"

namespace cetane::detail {
namespace {

template <class T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}

std::uint64_t add_to_sum(std::uint64_t sum, std::string_view bytes) {
  return crc32_z(sum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::uint64_t add_to_sum(std::uint64_t sum, const GrowingFile& file, Address begin, Address end) {
  constexpr Address most_at_once = 1U << 20U;
  for (; begin < end; begin += most_at_once)
    sum = add_to_sum(sum, file.read(begin, std::min(most_at_once, end - begin)));
  return sum;
}

GrowingFile empty_trajectory(const std::filesystem::path& draft, const std::filesystem::path& name,
                             const System& topology, const TrajectoryHeader& header) {
  h5::writing(name, [&] { write_empty_trajectory(draft, topology, header); });
  return {draft, name};
}

}  // namespace

std::vector<double> TrajectoryMark::numbers() const {
  const std::array all{frames, head_end, catalogue, root, end, structure_sum, frame_sum};
  return {all.begin(), all.end()};
}

std::optional<TrajectoryMark> TrajectoryMark::from(const std::vector<double>& numbers) {
  if (numbers.size() != TrajectoryMark().numbers().size()) return {};
  const std::vector<std::uint64_t> all(numbers.begin(), numbers.end());
  return TrajectoryMark{all[0], all[1], all[2], all[3], all[4], all[5], all[6]};
}

/// Some sites from all over the system are enough to tell runs apart.
std::uint64_t sum_of(const StoredFrame& frame) {
  const std::string_view positions = frame.positions;
  std::uint64_t sum = add_to_sum(0, bytes_of(frame.heading.when.step));
  for (std::size_t at = 0; at < positions.size(); at += positions.size() / 16 + 1)
    sum = add_to_sum(sum, positions.substr(at, 3 * sizeof(double)));
  return sum;
}

H5mdFile::Draft::~Draft() {
  std::error_code ignored;
  if (!path.empty()) std::filesystem::remove(path, ignored);
}

H5mdFile::H5mdFile(const std::filesystem::path& path, const System& topology, const TrajectoryHeader& header)
    : path_(path),
      draft_{path.string() + ".part"},
      file_(empty_trajectory(draft_.path, path, topology, header)),
      catalogue_(file_, decoded(file_.read(0, superblock::size), superblock::root, sizeof(Address)),
                 FileCatalogue::Source::library),
      mark_{.head_end = file_.end()} {
  open_series();
}

H5mdFile::H5mdFile(const std::filesystem::path& path, const TrajectoryMark& mark)
    : path_(path), file_(path, path), catalogue_(file_, mark.root, FileCatalogue::Source::copy), mark_(mark) {
  file_.cut_back(mark.root, mark.end);
  open_series();
  file_.commit(mark.root);
}

bool H5mdFile::passes_through(const std::filesystem::path& path, const TrajectoryMark& mark) {
  if (std::error_code error; std::filesystem::file_size(path, error) < mark.end || error) return false;
  const GrowingFile file(path, path);
  return add_to_sum(add_to_sum(0, file, superblock::size, mark.head_end), file, mark.catalogue, mark.end) ==
         mark.structure_sum;
}

void H5mdFile::open_series() {
  head_sum_ = add_to_sum(0, file_, superblock::size, mark_.head_end);
  for (const char* path : {series_path::step, series_path::time, series_path::position, series_path::velocity,
                           series_path::edges, series_path::origin}) {
    if (const auto form = catalogue_.series(path)) series_.try_emplace(path, file_, *form);
  }
}

void H5mdFile::append(const StoredFrame& frame) {
  if (frame.positions.size() != series_.at(series_path::position).frame_bytes())
    throw InputError(path_.string() + ": holds another number of sites than this run; give each run its own file");
  const auto add = [this](const std::string& path, std::string_view values) {
    GrowingSeries& series = series_.at(path);
    series.append(file_, values);
    catalogue_.set_series(path, mark_.frames + 1, series.index());
  };
  add(series_path::step, bytes_of(frame.heading.when.step));
  add(series_path::time, bytes_of(frame.heading.when.time));
  add(series_path::edges, bytes_of(frame.heading.edges));
  add(series_path::origin, bytes_of(frame.heading.origin));
  add(series_path::position, frame.positions);
  if (has_velocities()) add(series_path::velocity, frame.velocities);
  const Address catalogue = file_.end();
  const Address root = catalogue_.append_copy(file_);
  file_.commit(root);
  mark_ = {mark_.frames + 1, mark_.head_end,
           catalogue,        root,
           file_.end(),      add_to_sum(head_sum_, file_, catalogue, file_.end()),
           sum_of(frame)};
}

/// A reader of the file that had the name keeps that one.
void H5mdFile::publish() {
  file_.make_durable();
  std::error_code error;
  std::filesystem::rename(draft_.path, path_, error);
  if (error) fail_to_write(path_, error.value());
  draft_.path.clear();
  make_durable(path_.parent_path());
}

const TrajectoryMark& H5mdFile::mark() const {
  file_.make_durable();
  if (std::error_code ignored; !std::filesystem::exists(path_, ignored))
    throw OutputError(path_.string() + ": was moved or removed during the run; put it back, and resume");
  return mark_;
}

}  // namespace cetane::detail
