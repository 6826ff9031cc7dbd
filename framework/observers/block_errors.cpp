#include "framework/observers/block_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cetane/geometry.hpp"

namespace cetane::detail {
namespace {

constexpr std::size_t least_blocks_for_an_error = 4;
constexpr std::size_t least_blocks_for_a_correlation = 32;
/// A run that has not relaxed at all shows a correlation time of about a tenth of its own length, and of under a
/// fortieth only once in a hundred times.
constexpr double least_correlation_times = 40;
/// In place of an error that is still to be found.
constexpr double out_of_verdict = -Bounds::far;

double mean_of(std::span<const double> series) {
  return std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
}

struct SeriesError {
  double error = 0;             ///< of the mean
  double correlation_time = 0;  ///< in steps of the series
  double independent_samples = Bounds::far;
};

/// Adds up the autocovariances in pairs, as long as they stay positive, and lets none exceed the one before: Geyer's
/// initial monotone sequence. Negative correlation earns no credit.
SeriesError error_of_mean(std::vector<double> series) {
  const auto count = static_cast<double>(series.size());
  const double mean = mean_of(series);
  for (double& value : series) value -= mean;
  const auto covariance = [&](std::size_t lag) {
    return std::inner_product(series.begin() + static_cast<std::ptrdiff_t>(lag), series.end(), series.begin(), 0.0) /
           count;
  };
  const double variance = covariance(0);
  if (!(variance > 0)) return {};
  double sum = variance;
  double lag_weighted_sum = 0;
  double window = 0;
  double pair = Bounds::far;
  for (std::size_t lag = 1; lag < series.size() / 3; lag += 2) {
    pair = std::min(pair, covariance(lag) + covariance(lag + 1));
    // Counts can make a pair exactly zero, and rounding must not decide what follows.
    if (pair <= 1e-9 * variance) break;
    sum += 2 * pair;
    lag_weighted_sum += 2 * pair * (static_cast<double>(lag) + 0.5);
    window += 2;
  }
  // The divisor makes up for what taking off the series' own mean took from each covariance. The mean lag shows a slow
  // drift even under much fast noise, where the integrated time stays short.
  return {std::sqrt(sum * count / ((count - window) * (count - window - 1))),
          std::max(lag_weighted_sum / sum, sum / variance / 2), count * variance / sum};
}

struct CellError {
  SeriesError series{std::nan("")};
  bool judged = false;  ///< whether it varies, in enough blocks to show a correlation
  bool too_short = false;
};

/// `blocks` counts the open last block by its share of frames.
CellError error_of_cell(double value, const std::vector<double>& left_out, double blocks) {
  constexpr double rounding = 1e-12;
  // What is constant but for the tolerance of rigid bonds needs no warning, however that wanders.
  constexpr double negligible = 1e-7;
  const auto is_finite = [](double number) { return std::isfinite(number); };
  if (left_out.size() < least_blocks_for_an_error || !is_finite(value) || !std::ranges::all_of(left_out, is_finite))
    return {};
  // A block that has no bearing on the value, such as one in which no long lag ends, is no part of its series.
  std::vector<double> changes;
  for (const double other : left_out) {
    if (std::abs(other - value) > rounding * std::abs(value)) changes.push_back(other - value);
  }
  if (changes.empty()) return {.series = {}};
  if (changes.size() < least_blocks_for_an_error) return {};
  const auto count = static_cast<double>(changes.size());
  const double with_open_block = count * blocks / static_cast<double>(left_out.size());
  CellError cell{error_of_mean(changes)};
  cell.series.error *= (with_open_block - 1) * std::sqrt(count / with_open_block);
  if (cell.series.error <= negligible * std::abs(value)) return cell;
  cell.judged = changes.size() >= least_blocks_for_a_correlation;
  cell.too_short = left_out.size() < least_blocks_for_a_correlation ||
                   (cell.judged && count < least_correlation_times * cell.series.correlation_time);
  return cell;
}

/// Among many rows, a few seem too short by chance. A column is named if many do, or one does beyond any doubt.
class ColumnVerdict {
 public:
  void add(const CellError& cell) {
    constexpr double hopeless_samples = 6;
    if (!cell.judged) return;
    ++judged_;
    if (!cell.too_short) return;
    ++too_short_;
    hopeless_ = hopeless_ || cell.series.independent_samples < hopeless_samples;
    longest_time_ = std::max(longest_time_, cell.series.correlation_time);
  }
  bool warns() const { return hopeless_ || 4 * too_short_ >= std::max<std::size_t>(judged_, 1); }
  double longest_time() const { return longest_time_; }
  std::string describe(const Table::Column& column) const {
    return column.size() == 1 ? column.name : fmt::format("{} ({} of {} rows)", column.name, too_short_, column.size());
  }

 private:
  std::size_t judged_ = 0, too_short_ = 0;
  bool hopeless_ = false;
  double longest_time_ = 0;
};

std::string too_few_blocks(std::size_t frames, std::size_t blocks) {
  return fmt::format(
      "the run is too short to tell the errors: it has {} {}{}, and a correlation time takes {}. {}; run longer, or "
      "take frames more often",
      blocks, blocks == frames ? "frame" : "saved block", blocks == 1 ? "" : "s", least_blocks_for_a_correlation,
      blocks < least_blocks_for_an_error ? "None are given" : "The true errors may be many times those given");
}

/// A fitted line's rise, in units of its standard error. That is √12 times the error of the mean of what is left.
double steady_drift(std::span<const double> means) {
  const auto count = static_cast<double>(means.size());
  const auto time = [count](std::size_t k) { return (static_cast<double>(k) + 0.5) / count - 0.5; };
  double rise = 0;
  for (std::size_t k = 0; k < means.size(); ++k) rise += 12 * count / (count * count - 1) * time(k) * means[k];
  std::vector<double> left(means.begin(), means.end());
  for (std::size_t k = 0; k < left.size(); ++k) left[k] -= rise * time(k);
  return std::abs(rise) / (std::sqrt(12.0) * error_of_mean(left).error);
}

/// How far the start lies from the second half, in that half's standard deviations. A line misses a quick settling.
double starting_offset(std::span<const double> means) {
  const std::span<const double> late = means.subspan(means.size() / 2);
  const double mean = mean_of(late);
  double squares = 0;
  for (const double value : late) squares += (value - mean) * (value - mean);
  return std::abs(means[0] - mean) / std::sqrt(squares / static_cast<double>(late.size() - 1));
}

}  // namespace

void keep_last_row_out_of_verdict(Table& table) {
  for (Table::Column& column : table.columns) {
    if (!column.errors.empty()) column.errors.back() = out_of_verdict;
  }
}

bool is_drifting(std::span<const double> means) {
  constexpr std::size_t least_blocks_for_a_drift = 16;
  if (means.size() < least_blocks_for_a_drift) return false;
  // A level series of 40 correlation times passes one of these limits about once in a hundred times.
  const auto [least, most] = std::ranges::minmax(means);
  return most - least > 1e-9 * std::abs(most) && (steady_drift(means) > 3.5 || starting_offset(means) > 4);
}

void find_errors(Table& table, std::span<const Table> left_out, std::size_t frames, std::size_t frames_a_block) {
  const double blocks = static_cast<double>(frames) / static_cast<double>(frames_a_block);
  std::vector<std::string> unsettled;
  double longest_time = 0;
  bool has_errors = false;
  std::vector<double> others(left_out.size());
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    Table::Column& column = table.columns[k];
    column.too_short.assign(column.errors.size(), false);
    ColumnVerdict verdict;
    for (std::size_t row = 0; row < column.errors.size(); ++row) {
      for (std::size_t block = 0; block < left_out.size(); ++block)
        others[block] = left_out[block].columns.at(k).values.at(row);
      const CellError cell = error_of_cell(column.values[row], others, blocks);
      if (column.errors[row] != out_of_verdict) verdict.add(cell);
      column.errors[row] = cell.series.error;
      column.too_short[row] = cell.too_short;
      has_errors = has_errors || std::isfinite(column.values[row]);
    }
    if (!verdict.warns()) continue;
    unsettled.push_back(verdict.describe(column));
    longest_time = std::max(longest_time, verdict.longest_time());
  }
  if (has_errors && left_out.size() < least_blocks_for_a_correlation)
    table.notes.push_back(too_few_blocks(frames, frames / frames_a_block));
  if (unsettled.empty()) return;
  table.notes.push_back(fmt::format(
      "the run is too short to tell the errors of {}: its {} frames stay correlated over {:.0f} or more, and an error "
      "takes {} such times. The true errors may be many times those given; run longer, or leave out a drift at the "
      "start with `from`",
      fmt::join(unsettled, ", "), frames, std::ceil(longest_time * static_cast<double>(frames_a_block)),
      least_correlation_times));
}

}  // namespace cetane::detail
