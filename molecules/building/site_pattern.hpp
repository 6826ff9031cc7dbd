// The patterns by which a table chooses a site from its element and neighbours.
#pragma once

#include <functional>

#include "molecules/building/line_notation.hpp"

namespace cetane::detail {

/// A part of SMARTS, which docs/force-fields.md describes. The first atom is the one that is chosen.
class SitePattern {
 public:
  /// Throws an InputError if the text is no such pattern.
  explicit SitePattern(std::string_view whole);

  bool matches(const Skeleton& skeleton, int atom) const;
  /// How many atoms it asks for, and things of them.
  int conditions() const;
  bool is_for_carbon() const { return atoms_[0].element == "C"; }

 private:
  using Test = std::function<bool(const Skeleton&, int atom)>;

  struct Atom {
    std::string element;  ///< empty for any but hydrogen
    bool is_aromatic = false;
    std::vector<Test> tests{};
    bool counts_hydrogens = false, counts_connections = false;
    int parent = -1;
    std::optional<BondOrder> order{};  ///< of the bond to its parent
  };

  static std::optional<Atom> take_atom(NotationText& text);
  static std::optional<Test> take_test(NotationText& text, Atom& atom);
  static bool fits(const Atom& wanted, const Skeleton& skeleton, int atom);
  /// Whether `candidate` can follow the atoms that are `matched` so far, and the rest of the pattern follow it.
  bool completes(const Skeleton& skeleton, std::vector<int>& matched, int candidate) const;

  std::vector<Atom> atoms_;
};

}  // namespace cetane::detail
