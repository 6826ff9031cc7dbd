// Finds how far ahead of the sites it pays to make the lists. Where velocities soon turn, as hydrogen's do, it is less.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

namespace cetane::detail {

class LeadChooser {
 public:
  /// For the next list: how much of the skin the fastest site is expected to fly. Under a half, or it would not hold.
  double begin_list() {
    constexpr std::size_t lists_between_tries = 16;
    const auto best = static_cast<std::size_t>(std::ranges::max_element(lives_) - lives_.begin());
    const bool tries_another = ++lists_ % lists_between_tries == 0;
    in_use_ = tries_another ? (best + 1 + lists_ / lists_between_tries % 2) % shares.size() : best;
    return shares[*in_use_];
  }
  /// `life` is how far the fastest site could have flown meanwhile, over the skin. None if the list was given up early.
  void end_list(std::optional<double> life) {
    if (life && in_use_)
      lives_[*in_use_] += (lives_[*in_use_] == untried ? 1 : weight_of_latest) * (*life - lives_[*in_use_]);
    in_use_.reset();
  }

 private:
  static constexpr std::array shares{0.3, 0.15, 0.0};
  static constexpr double untried = 1e6, weight_of_latest = 0.3;

  std::array<double, shares.size()> lives_{untried, untried, untried};
  std::optional<std::size_t> in_use_;
  std::size_t lists_ = 0;
};

}  // namespace cetane::detail
