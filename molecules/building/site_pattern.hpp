// The patterns by which a table chooses a site from its element and neighbours.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cetane::detail {

/// A molecule as patterns see it. Hydrogens are counted, and are no atoms of their own.
struct Skeleton {
  struct Atom {
    std::string element;  ///< empty if it is not known
    int hydrogens = 0;
    std::vector<int> neighbours;
  };
  std::vector<Atom> atoms;
};

/// A part of SMARTS: atoms such as `*`, `C` and `[CH2]`, each bonded to the one before, with branches in parentheses.
/// The first atom is the one that is chosen.
class SitePattern {
 public:
  /// Throws an InputError if the text is no such pattern.
  explicit SitePattern(std::string_view text);

  bool matches(const Skeleton& skeleton, int atom) const;
  /// How many atoms, elements and counts of hydrogens it asks for.
  int conditions() const;

 private:
  struct Atom {
    std::string element;  ///< empty for any
    std::optional<int> hydrogens;
    int parent = -1;
  };

  static std::optional<Atom> take_atom(std::string_view& text);
  /// Whether `candidate` can follow the atoms that are `matched` so far, and the rest of the pattern follow it.
  bool completes(const Skeleton& skeleton, std::vector<int>& matched, int candidate) const;

  std::vector<Atom> atoms_;
};

}  // namespace cetane::detail
