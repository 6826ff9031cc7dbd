#include "apps/cetane/run_file/lammps_table.hpp"

#include <fmt/format.h>

#include <numbers>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

class TableFile {
 public:
  TableFile(const std::filesystem::path& path, const Units& units) : path_(path), reader_(path), units_(units) {}

  TablePoints read(const std::string& keyword) {
    do {
      if (!next_row())
        throw InputError(fmt::format("{} has no table {}; name one that it has", path_.string(), shown(keyword)));
    } while (words_[0] != keyword);
    read_parameters();
    TablePoints points;
    for (std::int64_t k = 0; k < count_; ++k) {
      if (!next_row()) fail(fmt::format("the table ends after {} of its {} points; correct N", k, count_));
      points.places.push_back(place_of(k));
      points.energies.push_back(number(2));
      if (has_forces_) points.forces.push_back(number(3) / to_degrees_);
    }
    return points;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(reader_.place() + ": " + cause); }

  bool next_row() {
    while (const auto line = reader_.next()) {
      text_ = plain_punctuation(*line);
      if (reader_.line_number() == 1) require_same_units();
      split_words(std::string_view(text_).substr(0, text_.find('#')), words_);
      if (!words_.empty()) return true;
    }
    return false;
  }

  void require_same_units() {
    split_words(text_, words_);
    const auto tag = std::ranges::find(words_, "UNITS:");
    if (tag != words_.end() && tag + 1 != words_.end() && *(tag + 1) != units_.name)
      fail(fmt::format("the table is in {} units; convert it to {}", shown(*(tag + 1)), units_.name));
  }

  double number(std::size_t column) const {
    if (column >= words_.size()) fail("a number is missing; add it");
    const auto value = parse_number(words_[column]);
    if (!value) fail(shown(words_[column]) + " is not a finite number; correct it");
    return *value;
  }

  void read_parameters() {
    if (!next_row()) words_.clear();
    for (std::size_t k = 0; k < words_.size(); ++k) {
      const std::string_view key = words_[k];
      if (key == "N") {
        count_ = static_cast<std::int64_t>(std::clamp(number(++k), 0.0, 1e9));
      } else if (key == "R" || key == "RSQ") {
        reach_ = std::array{number(k + 1), number(k + 2)};
        is_even_in_square_ = key == "RSQ";
        k += 2;
      } else if (key == "FPRIME" || key == "FP") {
        k += 2;
      } else if (key == "EQ" || key == "CHECKU" || key == "CHECKF") {
        ++k;
      } else if (key == "NOF") {
        has_forces_ = false;
      } else if (key == "RADIANS") {
        to_degrees_ = 180 / std::numbers::pi;
      } else if (key != "DEGREES") {
        fail(shown(key) + " is no parameter of a table that Cetane reads; write it with N, and R or RSQ");
      }
    }
    if (count_ < 2) fail("the table has no count N of 2 or more points; give it");
  }

  double place_of(std::int64_t point) const {
    if (!reach_) return number(1) * to_degrees_;
    const auto [first, last] = *reach_;
    const double share = static_cast<double>(point) / static_cast<double>(count_ - 1);
    return is_even_in_square_ ? std::sqrt(std::lerp(first * first, last * last, share)) : std::lerp(first, last, share);
  }

  std::filesystem::path path_;
  LineReader reader_;
  Units units_;
  std::string text_;
  std::vector<std::string_view> words_;
  std::int64_t count_ = 0;
  std::optional<std::array<double, 2>> reach_;
  bool is_even_in_square_ = false, has_forces_ = true;
  double to_degrees_ = 1;
};

/// Drops the core that no pair can reach, whose huge energies would make the spline ring. Returns where forces end.
double trim_core(TablePoints& points, const Units& units) {
  constexpr std::size_t fewest = 4;
  const double unreachable = 1e9 * units.boltzmann * units.room_temperature;
  std::size_t first = 0;
  std::size_t last = 0;
  for (std::size_t k = 0; k < points.places.size(); ++k) {
    if (points.energies[k] > unreachable && k + fewest <= points.places.size()) first = k;
    if (points.energies[k] != 0 || points.forces[k] != 0) last = k;
  }
  const double reach = points.places[std::min(last + 1, points.places.size() - 1)];
  for (std::vector<double>* column : {&points.places, &points.energies, &points.forces})
    column->erase(column->begin(), column->begin() + static_cast<std::ptrdiff_t>(first));
  return reach;
}

/// LAMMPS moves by the forces of a table, and Cetane by the slope of its energies. Kinks spoil only a few points.
void require_forces_of_energies(const TablePoints& points, const PairPotential& potential) {
  std::size_t wrong = 0;
  std::size_t judged = 0;
  for (std::size_t k = 0; k < points.places.size(); ++k) {
    const double r = points.places[k];
    if (points.energies[k] == 0 && points.forces[k] == 0) continue;
    const double force = -2 * r * potential.slope(r * r);
    ++judged;
    if (std::abs(force - points.forces[k]) > 0.2 * std::max(std::abs(force), std::abs(points.forces[k]))) ++wrong;
  }
  if (2 * wrong > judged) {
    throw InputError(
        "the table's forces are not the slope of its energies, which is what Cetane moves by; make them agree");
  }
}

}  // namespace

TablePoints read_table_section(const std::filesystem::path& path, const std::string& keyword, const Units& units) {
  return TableFile(path, units).read(keyword);
}

PairRule pair_from_table(TablePoints points, const Units& units) {
  if (points.forces.empty()) throw InputError("the table has no forces, so it is none of pairs; name another");
  const auto is_zero = [](double value) { return value == 0; };
  if (std::ranges::all_of(points.energies, is_zero) && std::ranges::all_of(points.forces, is_zero))
    return {LennardJones{0, 0}, points.places.back()};
  const double reach = trim_core(points, units);
  const PairPotential potential = tabulated(points.places, points.energies);
  require_forces_of_energies(points, potential);
  return {potential, reach};
}

}  // namespace cetane::app
