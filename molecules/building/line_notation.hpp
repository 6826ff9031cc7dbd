// What SMILES and patterns share: taking their text apart.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "molecules/building/skeleton.hpp"

namespace cetane::detail {

/// Each `take` moves on past what it gives, and else stays.
class NotationText {
 public:
  struct Element {
    std::string symbol;
    bool is_aromatic;
  };

  explicit NotationText(std::string_view text) : rest_(text) {}

  std::size_t left() const { return rest_.size(); }
  bool take(char wanted) { return take_among({&wanted, 1}).has_value(); }
  std::optional<char> take_among(std::string_view characters) {
    if (rest_.empty() || characters.find(rest_[0]) == std::string_view::npos) return {};
    return std::exchange(rest_, rest_.substr(1))[0];
  }
  std::optional<int> take_digit() {
    const auto digit = take_among("0123456789");
    return digit ? std::optional(*digit - '0') : std::nullopt;
  }
  /// Outside brackets only the organic ones are known, so that "Cn" is two atoms there.
  std::optional<Element> take_element(bool in_brackets);
  /// As in "+", "--" or "+2".
  std::optional<int> take_charge();
  std::optional<BondOrder> take_bond();

 private:
  std::string_view rest_;
};

}  // namespace cetane::detail
