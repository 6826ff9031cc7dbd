#include "molecules/building/site_pattern.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::detail {

std::optional<SitePattern::Test> SitePattern::take_test(NotationText& text, Atom& atom) {
  if (const auto charge = text.take_charge())
    return [wanted = *charge](const Skeleton& skeleton, int at) { return skeleton.atoms[at].charge == wanted; };
  const std::optional<char> letter = text.take_among("HXRr");
  const std::optional<int> digit = letter ? text.take_digit() : std::nullopt;
  const int count = digit.value_or(1);
  if (letter == 'H') {
    atom.counts_hydrogens = true;
    return [count](const Skeleton& skeleton, int at) { return skeleton.atoms[at].hydrogens == count; };
  }
  if (letter == 'X' && digit) {
    atom.counts_connections = true;
    return [count](const Skeleton& skeleton, int at) { return skeleton.connections(at) == count; };
  }
  if (letter == 'R' && count <= 1)
    return [count](const Skeleton& skeleton, int at) { return (skeleton.atoms[at].ring_size > 0) == (count == 1); };
  if (letter == 'r' && digit)
    return [count](const Skeleton& skeleton, int at) { return skeleton.atoms[at].ring_size == count; };
  return {};
}

std::optional<SitePattern::Atom> SitePattern::take_atom(NotationText& text) {
  Atom atom;
  const bool in_brackets = text.take('[');
  if (const auto element = text.take_element(in_brackets)) {
    atom = {element->symbol, element->is_aromatic};
  } else if (text.take('H')) {
    atom.element = "H";
  } else if (!text.take('*')) {
    return {};
  }
  while (in_brackets && !text.take(']')) {
    text.take(';');
    const std::optional<Test> test = take_test(text, atom);
    if (!test) return {};
    atom.tests.push_back(*test);
  }
  return atom;
}

SitePattern::SitePattern(std::string_view whole) {
  // Matching tries every arrangement of the branches.
  constexpr std::size_t most_atoms = 16;
  const auto refusal = [&] {
    return InputError(fmt::format(
        "{} is no pattern; write up to {} atoms such as *, C, c, [CH2] or [OX2], with branches in parentheses, as in "
        "[CH3][CH]([CH3])C",
        shown(whole), most_atoms));
  };
  NotationText text(whole);
  std::vector<int> branch_points;
  int last = -1;
  while (text.left() > 0) {
    if (!branch_points.empty() && text.take(')')) {
      last = branch_points.back();
      branch_points.pop_back();
      continue;
    }
    if (last >= 0 && text.take('(')) branch_points.push_back(last);
    const std::optional<BondOrder> order = last >= 0 ? text.take_bond() : std::nullopt;
    std::optional<Atom> atom = take_atom(text);
    if (!atom || atoms_.size() == most_atoms) throw refusal();
    atom->parent = std::exchange(last, static_cast<int>(atoms_.size()));
    atom->order = order;
    atoms_.push_back(*atom);
  }
  if (atoms_.empty() || !branch_points.empty()) throw refusal();
}

int SitePattern::conditions() const {
  std::size_t count = 0;
  for (const Atom& atom : atoms_)
    count += 1 + (atom.element.empty() ? 0 : 1) + atom.tests.size() + (atom.order ? 1 : 0);
  return static_cast<int>(count);
}

bool SitePattern::fits(const Atom& wanted, const Skeleton& skeleton, int atom) {
  const Skeleton::Atom& found = skeleton.atoms[atom];
  const bool is_of_element = wanted.element.empty()
                                 ? found.element != "H"
                                 : wanted.element == found.element && wanted.is_aromatic == found.is_aromatic;
  // So that a table of alkanes does not take the CH2 of a double bond for its own.
  const bool is_saturated =
      wanted.element == "C" && !wanted.is_aromatic && wanted.counts_hydrogens && !wanted.counts_connections;
  return is_of_element && (!is_saturated || skeleton.connections(atom) == 4) &&
         std::ranges::all_of(wanted.tests, [&](const Test& test) { return test(skeleton, atom); });
}

bool SitePattern::matches(const Skeleton& skeleton, int atom) const {
  std::vector<int> matched;
  return completes(skeleton, matched, atom);
}

bool SitePattern::completes(const Skeleton& skeleton, std::vector<int>& matched, int candidate) const {
  const Atom& wanted = atoms_[matched.size()];
  if (!fits(wanted, skeleton, candidate) || std::ranges::count(matched, candidate) > 0 ||
      (wanted.order && wanted.order != skeleton.order_between(matched[wanted.parent], candidate)))
    return false;
  matched.push_back(candidate);
  if (matched.size() == atoms_.size()) return true;
  for (const int next : skeleton.atoms[matched[atoms_[matched.size()].parent]].neighbours) {
    if (completes(skeleton, matched, next)) return true;
  }
  matched.pop_back();
  return false;
}

}  // namespace cetane::detail
