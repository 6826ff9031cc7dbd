#include "framework/search/tile_patterns.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace cetane::detail {

void TilePatterns::assign(const PairModel& model, const PairClass* classes, std::span<std::uint16_t> patterns,
                          TileList& list) {
  constexpr std::size_t most_patterns = 64;  // their table then takes a megabyte or two
  const std::size_t bytes_a_pattern =
      model.force_coefficients() * tile_size * (model.is_double ? sizeof(double) : sizeof(float));
  for (std::size_t segment = 0; segment < patterns.size() && !too_many_; ++segment) {
    std::uint64_t pattern = 0;
    std::memcpy(&pattern, classes + segment * segment_size, sizeof(Pattern));
    const auto number = static_cast<std::size_t>(std::find(known_.begin(), known_.end(), pattern) - known_.begin());
    if (number == known_.size()) known_.push_back(pattern);
    patterns[segment] = static_cast<std::uint16_t>(number * bytes_a_pattern / TileList::pattern_unit);
    too_many_ = known_.size() > most_patterns;
  }
  if (too_many_) {
    std::fill(patterns.begin(), patterns.end(), 0);
    list.patterns = 0;
    list.coefficients = {};
  } else if (list.patterns != known_.size()) {
    list.patterns = known_.size();
    model.is_double ? tabulate(model, list.coefficients.full) : tabulate(model, list.coefficients.mixed);
  }
}

template <class Real>
void TilePatterns::tabulate(const PairModel& model, Column<Real>& table) const {
  table.resize(known_.size() * known_.size() * model.force_coefficients() * tile_size);
  Real* next = table.data();
  for (const std::uint64_t row : known_) {
    for (const std::uint64_t partner : known_) {
      for (std::size_t coefficient = 0; coefficient < model.force_coefficients(); ++coefficient) {
        for (const PairClass a : std::bit_cast<Pattern>(row)) {
          for (const PairClass b : std::bit_cast<Pattern>(partner)) {
            *next++ = model.coefficients.get<Real>()[model.place_of(coefficient, a * model.classes + b)];
          }
        }
      }
    }
  }
}

}  // namespace cetane::detail
