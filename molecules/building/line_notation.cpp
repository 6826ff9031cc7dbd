#include "molecules/building/line_notation.hpp"

#include <fmt/format.h>

namespace cetane::detail {

std::optional<NotationText::Element> NotationText::take_element(bool in_brackets) {
  constexpr std::string_view organic = " B C N O P S F Cl Br I b c n o p s ";
  constexpr std::string_view others =
      " H He Li Be Ne Na Mg Al Si Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag "
      "Cd In Sn Sb Te Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Th U se "
      "as ";
  for (const std::size_t length : {2, 1}) {
    std::string symbol(rest_.substr(0, length));
    const auto is_in = [&](std::string_view list) {
      return list.find(fmt::format(" {} ", symbol)) != std::string_view::npos;
    };
    if (symbol.size() < length || !(is_in(organic) || (in_brackets && is_in(others)))) continue;
    rest_.remove_prefix(length);
    const bool is_aromatic = symbol[0] >= 'a';
    if (is_aromatic) symbol[0] = static_cast<char>(symbol[0] - 'a' + 'A');
    return Element{symbol, is_aromatic};
  }
  return {};
}

std::optional<int> NotationText::take_charge() {
  const std::optional<char> sign = take_among("+-");
  if (!sign) return {};
  const std::optional<int> given = take_digit();
  int size = given.value_or(1);
  while (!given && size < 9 && take(*sign)) ++size;
  return *sign == '+' ? size : -size;
}

std::optional<BondOrder> NotationText::take_bond() {
  constexpr std::string_view signs = "-=#:";
  const std::optional<char> sign = take_among(signs);
  return sign ? std::optional(static_cast<BondOrder>(signs.find(*sign) + 1)) : std::nullopt;
}

}  // namespace cetane::detail
