#include "cetane/analysis.hpp"
#include "cetane/errors.hpp"
#include "cetane/maths.hpp"
#include "cetane/output_file.hpp"
#include "cetane/simulation.hpp"

namespace cetane {
namespace {

constexpr std::size_t most_blocks = 16;
constexpr std::size_t least_blocks_for_errors = 4;

void add_to(std::vector<double>& sums, const std::vector<double>& terms) {
  if (sums.size() != terms.size())
    throw InputError("an analysis gave another count of numbers than for its first frame");
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += terms[k];
}

}  // namespace

Averager::Averager(std::shared_ptr<const Analysis> analysis, std::int64_t first_step, std::filesystem::path csv)
    : analysis_(std::move(analysis)), first_step_(first_step), csv_(std::move(csv)) {}

void Averager::add(const Frame& frame) {
  if (analysis_->needs() && frame.simulation == nullptr)
    throw InputError("this analysis needs the forces, and so the run file");
  const std::vector<double> sample = analysis_->sample(frame, memory_);
  if (frames_ == most_blocks * frames_a_block_) {
    for (std::size_t k = 0; k < most_blocks / 2; ++k) {
      add_to(blocks_[2 * k], blocks_[2 * k + 1]);
      std::swap(blocks_[k], blocks_[2 * k]);
    }
    blocks_.resize(most_blocks / 2);
    frames_a_block_ *= 2;
  }
  if (frames_++ % frames_a_block_ == 0) blocks_.emplace_back(blocks_.empty() ? sample.size() : blocks_[0].size());
  add_to(blocks_.back(), sample);
}

std::vector<double> Averager::means_without(std::size_t left_out) const {
  std::vector<double> means(blocks_[0].size());
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    if (block != left_out) add_to(means, blocks_[block]);
  }
  for (double& mean : means) mean /= static_cast<double>(frames_ - (left_out < blocks_.size() ? frames_a_block_ : 0));
  return means;
}

Table Averager::results() const {
  if (frames_ == 0) return {};
  Table table = analysis_->results(means_without(blocks_.size()));
  const std::size_t whole_blocks = frames_ / frames_a_block_;
  std::vector<Table> partial;
  for (std::size_t block = 0; block < whole_blocks && whole_blocks >= least_blocks_for_errors; ++block)
    partial.push_back(analysis_->results(means_without(block)));
  const auto count = static_cast<double>(whole_blocks);
  // Those left out are a smaller share of the frames than of the whole blocks, by the frames of the last, open one.
  const double all_blocks = static_cast<double>(frames_) / static_cast<double>(frames_a_block_);
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    for (std::size_t row = 0; row < table.columns[column].errors.size(); ++row) {
      double mean = 0;
      for (const Table& other : partial) mean += other.columns[column].values[row] / count;
      double spread = 0;
      for (const Table& other : partial) spread += maths::square(other.columns[column].values[row] - mean);
      table.columns[column].errors[row] =
          partial.empty() ? std::nan("") : (all_blocks - 1) * std::sqrt(spread / ((count - 1) * all_blocks));
    }
  }
  // Rows that the frames never reached, such as lags longer than the run, are dropped.
  const Table::Column& key = table.columns.at(0);
  std::size_t rows = table.rows();
  while (rows > 1 && key.words.empty() && std::isnan(key.values[rows - 1])) --rows;
  for (Table::Column& column : table.columns) {
    for (std::vector<double>* numbers : {&column.values, &column.errors})
      numbers->resize(std::min(numbers->size(), rows));
  }
  return table;
}

void Averager::observe(Simulation& simulation) {
  if (simulation.step() >= first_step_) add({simulation.system(), simulation.time(), &simulation});
}

void Averager::finish(Simulation& /*simulation*/) {
  if (!csv_.empty() && frames_ > 0) write_file(csv_, results().csv());
}

std::vector<double> Averager::save() {
  std::vector<double> saved{static_cast<double>(frames_), static_cast<double>(frames_a_block_),
                            static_cast<double>(memory_.size())};
  saved.insert(saved.end(), memory_.begin(), memory_.end());
  for (const std::vector<double>& block : blocks_) saved.insert(saved.end(), block.begin(), block.end());
  return saved;
}

void Averager::restore(const std::vector<double>& saved) {
  frames_ = static_cast<std::size_t>(saved.at(0));
  frames_a_block_ = static_cast<std::size_t>(saved.at(1));
  auto next = saved.begin() + 3 + static_cast<std::ptrdiff_t>(saved.at(2));
  memory_.assign(saved.begin() + 3, next);
  blocks_.resize((frames_ + frames_a_block_ - 1) / frames_a_block_);
  const std::ptrdiff_t size = blocks_.empty() ? 0 : (saved.end() - next) / static_cast<std::ptrdiff_t>(blocks_.size());
  for (std::vector<double>& block : blocks_) {
    block.assign(next, next + size);
    next += size;
  }
}

}  // namespace cetane
