#include "molecules/building/site_pattern.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::detail {
namespace {

/// Takes the first character off the text, if it lies in the range.
std::optional<char> take_character(std::string_view& text, char first, char last) {
  if (text.empty() || text[0] < first || text[0] > last) return {};
  const char taken = text[0];
  text.remove_prefix(1);
  return taken;
}

bool take_character(std::string_view& text, char wanted) { return take_character(text, wanted, wanted).has_value(); }

}  // namespace

std::optional<SitePattern::Atom> SitePattern::take_atom(std::string_view& text) {
  Atom atom;
  const bool in_brackets = take_character(text, '[');
  if (const auto letter = take_character(text, 'A', 'Z')) {
    atom.element = *letter;
    if (const auto second = in_brackets ? take_character(text, 'a', 'z') : std::nullopt) atom.element += *second;
  } else if (!take_character(text, '*')) {
    return {};
  }
  if (in_brackets && take_character(text, 'H')) atom.hydrogens = take_character(text, '0', '4').value_or('1') - '0';
  if (in_brackets && !take_character(text, ']')) return {};
  return atom;
}

SitePattern::SitePattern(std::string_view text) {
  // Matching tries every arrangement of the branches.
  constexpr std::size_t most_atoms = 16;
  const auto refusal = [&, whole = text] {
    return InputError(
        fmt::format("{} is no pattern; write up to {} atoms such as *, C or [CH2], with branches in parentheses, as in "
                    "[CH3][CH]([CH3])C",
                    shown(whole), most_atoms));
  };
  std::vector<int> branch_points;
  int last = -1;
  while (!text.empty()) {
    if (!branch_points.empty() && take_character(text, ')')) {
      last = branch_points.back();
      branch_points.pop_back();
      continue;
    }
    if (last >= 0 && take_character(text, '(')) branch_points.push_back(last);
    std::optional<Atom> atom = take_atom(text);
    if (!atom || atoms_.size() == most_atoms) throw refusal();
    atom->parent = last;
    last = static_cast<int>(atoms_.size());
    atoms_.push_back(*atom);
  }
  if (atoms_.empty() || !branch_points.empty()) throw refusal();
}

int SitePattern::conditions() const {
  int count = 0;
  for (const Atom& atom : atoms_) count += 1 + (atom.element.empty() ? 0 : 1) + (atom.hydrogens ? 1 : 0);
  return count;
}

bool SitePattern::matches(const Skeleton& skeleton, int atom) const {
  std::vector<int> matched;
  return completes(skeleton, matched, atom);
}

bool SitePattern::completes(const Skeleton& skeleton, std::vector<int>& matched, int candidate) const {
  const Atom& wanted = atoms_[matched.size()];
  const Skeleton::Atom& found = skeleton.atoms[candidate];
  if ((!wanted.element.empty() && wanted.element != found.element) ||
      wanted.hydrogens.value_or(found.hydrogens) != found.hydrogens ||
      std::find(matched.begin(), matched.end(), candidate) != matched.end())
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
