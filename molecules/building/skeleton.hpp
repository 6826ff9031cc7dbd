// A molecule as a chemist draws it.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace cetane::detail {

enum class BondOrder { single = 1, twofold, threefold, aromatic };

struct Skeleton {
  struct Atom {
    std::string element;  ///< empty if it is not known, and "*" where a unit joins the next
    int hydrogens = 0;    ///< whether or not they are atoms of their own
    std::vector<int> neighbours;
    std::vector<BondOrder> orders{};  ///< by neighbour; all single if there are none
    int charge = 0;
    bool is_aromatic = false;
    int ring_size = 0;  ///< of the smallest that it lies in
  };

  /// Seen from the first neighbour, the other three follow each other clockwise.
  struct Hand {
    int centre;
    std::array<int, 4> neighbours;
  };

  /// Four atoms in a row, with a double bond in the middle.
  struct Sides {
    std::array<int, 4> atoms;
    bool is_cis;
  };

  int size() const { return static_cast<int>(atoms.size()); }
  BondOrder order_between(int a, int b) const;
  /// With the hydrogens.
  int connections(int atom) const;
  void join(int a, int b, BondOrder order);

  std::vector<Atom> atoms;
  std::vector<Hand> hands{};
  std::vector<Sides> sides{};
  std::vector<std::vector<int>> rings{};  ///< the smallest through each bond that is in any, each once and in order
};

/// Also sets the atoms' ring sizes.
void find_rings(Skeleton& skeleton);
/// Marks the rings that are drawn with double bonds and are aromatic by Hückel's rule, and their bonds. Needs the
/// rings.
void find_aromatic_rings(Skeleton& skeleton);
/// Where all hydrogens are atoms of their own.
void count_hydrogens(Skeleton& skeleton);
/// Whether some ring has two atoms that may have a hand, of which one has none marked.
bool has_ring_isomers(const Skeleton& skeleton);
/// As in "CH2", "cH" or "NH3+".
std::string formula_of(const Skeleton& skeleton, int number);

}  // namespace cetane::detail
