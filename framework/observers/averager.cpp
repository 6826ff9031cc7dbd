#include <fmt/format.h>

#include <bit>
#include <utility>

#include "cetane/analysis.hpp"
#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "cetane/simulation.hpp"
#include "framework/observers/block_errors.hpp"

namespace cetane {
namespace {

/// The first number of a saved memory. Format 1 has its count of frames there, which is never negative.
constexpr double format_2_mark = -2;

// A block holds the sums of the analysis' samples, after that of the box's volume, which is NaN if it is not known.

/// Long samples get fewer, to bound the memory.
std::size_t most_blocks(std::size_t sample_size) { return sample_size > 30'000 ? 64 : 128; }

void add_to(std::vector<double>& sums, const std::vector<double>& terms) {
  sums.resize(std::max(sums.size(), terms.size()));
  for (std::size_t k = 0; k < terms.size(); ++k) sums[k] += terms[k];
}

std::vector<double> means_of(std::vector<double> sums, std::size_t frames, const std::vector<double>& left_out = {}) {
  for (std::size_t k = 0; k < left_out.size(); ++k) sums[k] -= left_out[k];
  for (double& sum : sums) sum /= static_cast<double>(frames);
  sums.erase(sums.begin());
  return sums;
}

/// Averages over a box that is still settling are off by more than any scatter among them shows.
void note_changing_box(std::span<const std::vector<double>> whole_blocks, std::vector<std::string>& notes) {
  std::vector<double> volumes;
  for (const std::vector<double>& block : whole_blocks) {
    if (!std::isnan(block[0])) volumes.push_back(block[0]);
  }
  if (!detail::is_drifting(volumes)) return;
  const double change = volumes.back() / volumes.front() - 1;
  notes.push_back(fmt::format(
      "the box has not settled: its volume {} by {:.3g}% over the counted frames, so these are averages over a "
      "changing state, and their errors do not cover that; begin later with `from`, and run longer",
      change < 0 ? "falls" : "rises", 100 * std::abs(change)));
}

/// Vapour leaves most of a histogram empty. So numbers are saved in runs: a count of zeros, a count of others, and
/// those.
void save_in_runs(std::span<const double> numbers, std::vector<double>& saved) {
  constexpr int shortest_gap = 3;
  const auto is_zero = [](double number) { return std::bit_cast<std::uint64_t>(number) == 0; };
  saved.push_back(static_cast<double>(numbers.size()));
  for (auto rest = numbers.begin(); rest != numbers.end();) {
    const auto first = std::find_if_not(rest, numbers.end(), is_zero);
    const auto end = std::search_n(first, numbers.end(), shortest_gap, 0.0,
                                   [&](double number, double /*zero*/) { return is_zero(number); });
    saved.insert(saved.end(), {static_cast<double>(first - rest), static_cast<double>(end - first)});
    saved.insert(saved.end(), first, end);
    rest = end;
  }
}

/// The first row, and the one after the last, that the frames reached: a lag may be longer than the run.
std::pair<std::size_t, std::size_t> reached_rows(const Table& table, bool at_both_ends) {
  const Table::Column& key = table.columns.at(0);
  std::size_t first = 0;
  std::size_t end = table.rows();
  while (end > 1 && key.words.empty() && std::isnan(key.values[end - 1])) --end;
  while (at_both_ends && first + 1 < end && key.words.empty() && std::isnan(key.values[first])) ++first;
  return {first, end};
}

void keep_rows(Table& table, std::pair<std::size_t, std::size_t> rows) {
  const auto cut = [&](auto& cells) {
    const auto at = [&](std::size_t row) {
      return cells.begin() + static_cast<std::ptrdiff_t>(std::min(row, cells.size()));
    };
    cells = {at(rows.first), at(rows.second)};
  };
  for (Table::Column& column : table.columns) {
    cut(column.values);
    cut(column.errors);
    cut(column.words);
  }
}

class SavedNumbers {
 public:
  explicit SavedNumbers(std::span<const double> numbers) : rest_(numbers) {}

  std::size_t left() const { return rest_.size(); }
  std::vector<double> take(std::size_t size) {
    require(size <= rest_.size());
    const std::span<const double> taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return {taken.begin(), taken.end()};
  }
  std::size_t count(double least = 0) {
    const double number = take(1)[0];
    require(number >= least && number < 0x1p53);
    return static_cast<std::size_t>(number);
  }
  std::vector<double> take_runs() {
    constexpr std::size_t longest_sample = std::size_t{1} << 28U;
    const std::size_t size = count(1);
    require(size <= longest_sample);
    std::vector<double> numbers;
    while (numbers.size() < size) {
      const std::size_t zeros = count();
      const std::vector<double> others = take(count());
      require(zeros + others.size() <= size - numbers.size());
      numbers.resize(numbers.size() + zeros);
      numbers.insert(numbers.end(), others.begin(), others.end());
    }
    return numbers;
  }
  static void require(bool is_sound) {
    if (!is_sound)
      throw InputError("what the checkpoint holds for an analysis is damaged; give it another `name` to start afresh");
  }

 private:
  std::span<const double> rest_;
};

}  // namespace

Averager::Averager(std::shared_ptr<const Analysis> analysis, std::int64_t first_step, std::filesystem::path csv)
    : analysis_(std::move(analysis)), first_step_(first_step), csv_(std::move(csv)) {}

void Averager::add(const Frame& frame) {
  if (analysis_->needs() && frame.simulation == nullptr)
    throw InputError("this analysis needs the forces, and so the run file");
  std::vector<double> sample = analysis_->sample(frame, memory_);
  sample.insert(sample.begin(), frame.system.box.volume());
  if (!blocks_.empty() && sample.size() != blocks_[0].size() && !analysis_->grows()) {
    throw InputError(
        "an analysis gave another count of numbers than for its first frame; if it means to, override `grows`");
  }
  if (frames_ % frames_a_block_ == 0 && blocks_.size() >= most_blocks(sample.size())) merge_blocks();
  if (frames_++ % frames_a_block_ == 0) blocks_.emplace_back();
  add_to(blocks_.back(), sample);
}

void Averager::merge_blocks() {
  for (std::size_t k = 0; k < blocks_.size(); k += 2) {
    if (k + 1 < blocks_.size()) add_to(blocks_[k], blocks_[k + 1]);
    blocks_[k / 2].swap(blocks_[k]);
  }
  blocks_.resize((blocks_.size() + 1) / 2);
  frames_a_block_ *= 2;
}

Table Averager::results() const {
  if (frames_ == 0 && dropped_frames_ == 0) return {};
  if (frames_ == 0) {
    return {
        {},
        {fmt::format("all {} frames were measured by an earlier release, which was wrong for this system, and so is "
                     "the table that it wrote; run further, or measure a trajectory afresh with `cetane analyse`",
                     dropped_frames_)}};
  }
  std::vector<double> total;
  for (const std::vector<double>& block : blocks_) add_to(total, block);
  Table table = analysis_->results(means_of(total, frames_));
  const auto rows = reached_rows(table, analysis_->grows());
  keep_rows(table, rows);
  std::vector<Table> left_out(frames_ > frames_a_block_ ? frames_ / frames_a_block_ : 0);
  for (std::size_t block = 0; block < left_out.size(); ++block) {
    left_out[block] = analysis_->results(means_of(total, frames_ - frames_a_block_, blocks_[block]));
    keep_rows(left_out[block], rows);
  }
  detail::find_errors(table, left_out, frames_, frames_a_block_);
  note_changing_box(std::span(blocks_).first(left_out.size()), table.notes);
  if (doubtful_frames_ + dropped_frames_ > 0) {
    table.notes.push_back(fmt::format(
        "the first {} frames were measured by an earlier release, which {}; `cetane analyse` measures a trajectory "
        "afresh",
        doubtful_frames_ + dropped_frames_,
        dropped_frames_ > 0 ? "was wrong for this system, so they are left out"
                            : "could be wrong for this system, and they are counted"));
  }
  return table;
}

void Averager::observe(Simulation& simulation) {
  if (simulation.step() >= first_step_) add({simulation.system(), simulation.time(), &simulation});
}

void Averager::finish(Simulation& /*simulation*/) {
  if (csv_.empty()) return;
  if (frames_ > 0) {
    write_table(csv_, results());
  } else if (dropped_frames_ > 0) {
    write_file(std::filesystem::path(csv_).replace_extension(".notes.txt"), results().notes.at(0) + "\n");
  }
}

std::vector<double> Averager::save() {
  std::vector<double> saved{format_2_mark};
  for (const std::size_t count : {doubtful_frames_, dropped_frames_, frames_, frames_a_block_})
    saved.push_back(static_cast<double>(count));
  saved.push_back(static_cast<double>(memory_.size()));
  saved.insert(saved.end(), memory_.begin(), memory_.end());
  for (const std::vector<double>& block : blocks_) save_in_runs(block, saved);
  return saved;
}

/// Format 1 lacks the first three numbers, and its blocks share what follows the memory equally.
void Averager::restore(const std::vector<double>& saved) {
  const bool is_old = saved.empty() || saved[0] != format_2_mark;
  SavedNumbers numbers{std::span(saved).subspan(is_old ? 0 : 1)};
  doubtful_frames_ = is_old ? 0 : numbers.count();
  dropped_frames_ = is_old ? 0 : numbers.count();
  frames_ = numbers.count();
  frames_a_block_ = numbers.count(1);
  memory_ = numbers.take(numbers.count());
  const std::size_t blocks = (frames_ + frames_a_block_ - 1) / frames_a_block_;
  SavedNumbers::require(blocks <= most_blocks(0));
  blocks_.clear();
  for (std::size_t k = 0; k < blocks; ++k)
    blocks_.push_back(is_old ? numbers.take(numbers.left() / (blocks - k)) : numbers.take_runs());
  if (is_old) upgrade();
}

void Averager::upgrade() {
  using OldSums = Analysis::OldSums;
  OldSums worst = OldSums::sound;
  for (std::size_t k = 0; k < blocks_.size(); ++k) {
    const std::size_t frames = std::min(frames_a_block_, frames_ - k * frames_a_block_);
    worst = std::max(worst, analysis_->upgrade_sums(blocks_[k], static_cast<double>(frames)));
    blocks_[k].insert(blocks_[k].begin(), std::nan(""));
  }
  if (worst == OldSums::doubtful) doubtful_frames_ = frames_;
  if (worst != OldSums::useless) return;
  dropped_frames_ = std::exchange(frames_, 0);
  frames_a_block_ = 1;
  blocks_.clear();
  memory_.clear();
}

}  // namespace cetane
