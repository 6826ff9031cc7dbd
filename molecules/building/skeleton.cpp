#include "molecules/building/skeleton.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "cetane/text.hpp"

namespace cetane::detail {
namespace {

/// By atom. Stripping the free ends again and again leaves the rings, and what joins them.
std::vector<bool> atoms_on_cycles(const Skeleton& skeleton) {
  std::vector<std::size_t> bonds;
  std::vector<int> ends;
  for (int atom = 0; atom < skeleton.size(); ++atom) {
    if (bonds.emplace_back(skeleton.atoms[atom].neighbours.size()) <= 1) ends.push_back(atom);
  }
  std::vector<bool> is_left(skeleton.size(), true);
  while (!ends.empty()) {
    const int end = ends.back();
    ends.pop_back();
    is_left[end] = false;
    for (const int next : skeleton.atoms[end].neighbours) {
      if (is_left[next] && --bonds[next] == 1) ends.push_back(next);
    }
  }
  return is_left;
}

/// The shortest way from a to b that is not their bond; empty if there is none.
std::vector<int> ring_through(const Skeleton& skeleton, const std::vector<bool>& may_pass, int a, int b) {
  std::map<int, int> came_from{{a, a}};
  std::vector<int> queue{a};
  for (std::size_t k = 0; k < queue.size() && !came_from.contains(b); ++k) {
    for (const int next : skeleton.atoms[queue[k]].neighbours) {
      if (may_pass[next] && (k > 0 || next != b) && came_from.try_emplace(next, queue[k]).second) queue.push_back(next);
    }
  }
  if (!came_from.contains(b)) return {};
  std::vector<int> ring{b};
  while (ring.back() != a) ring.push_back(came_from[ring.back()]);
  return ring;
}

/// That an atom gives to a ring; none if it breaks the conjugation.
std::optional<int> pi_electrons(const Skeleton& skeleton, int number) {
  const Skeleton::Atom& atom = skeleton.atoms[number];
  if (atom.neighbours.size() > 3 || std::ranges::count(atom.orders, BondOrder::threefold) > 0) return {};
  if (const auto order = std::ranges::find(atom.orders, BondOrder::twofold); order != atom.orders.end()) {
    const Skeleton::Atom& partner = skeleton.atoms[atom.neighbours[order - atom.orders.begin()]];
    return partner.ring_size > 0 || partner.element == "C" ? 1 : 0;
  }
  if (atom.element == "C") return atom.charge == 0 ? std::nullopt : std::optional(1 - atom.charge);
  const bool has_lone_pair = atom.element == "N" || atom.element == "O" || atom.element == "S" || atom.element == "P";
  return has_lone_pair ? std::optional(2) : std::nullopt;
}

void set_order(Skeleton::Atom& atom, int neighbour, BondOrder order) {
  atom.orders[std::ranges::find(atom.neighbours, neighbour) - atom.neighbours.begin()] = order;
}

}  // namespace

BondOrder Skeleton::order_between(int a, int b) const {
  const Atom& atom = atoms[a];
  return atom.orders.empty() ? BondOrder::single
                             : atom.orders[std::ranges::find(atom.neighbours, b) - atom.neighbours.begin()];
}

int Skeleton::connections(int atom) const {
  const auto is_heavy = [this](int neighbour) { return atoms[neighbour].element != "H"; };
  return atoms[atom].hydrogens + static_cast<int>(std::ranges::count_if(atoms[atom].neighbours, is_heavy));
}

void Skeleton::join(int a, int b, BondOrder order) {
  for (const auto& [from, to] : {std::pair{a, b}, {b, a}}) {
    atoms[from].neighbours.push_back(to);
    atoms[from].orders.push_back(order);
  }
}

void find_rings(Skeleton& skeleton) {
  const std::vector<bool> may_pass = atoms_on_cycles(skeleton);
  std::set<std::set<int>> known;
  for (int a = 0; a < skeleton.size(); ++a) {
    for (const int b : skeleton.atoms[a].neighbours) {
      if (b < a || !may_pass[a] || !may_pass[b]) continue;
      const std::vector<int> ring = ring_through(skeleton, may_pass, a, b);
      if (ring.empty() || !known.emplace(ring.begin(), ring.end()).second) continue;
      skeleton.rings.push_back(ring);
      for (const int atom : ring) {
        int& size = skeleton.atoms[atom].ring_size;
        if (size == 0 || size > std::ssize(ring)) size = static_cast<int>(ring.size());
      }
    }
  }
}

void find_aromatic_rings(Skeleton& skeleton) {
  // All are judged before any is marked, since a mark replaces the double bonds that a fused ring counts too.
  std::vector<const std::vector<int>*> aromatic;
  for (const std::vector<int>& ring : skeleton.rings) {
    std::optional<int> electrons = 0;
    for (const int atom : ring) {
      const std::optional<int> own = skeleton.atoms[atom].is_aromatic ? std::nullopt : pi_electrons(skeleton, atom);
      electrons = electrons && own ? std::optional(*electrons + *own) : std::nullopt;
    }
    if (electrons && *electrons % 4 == 2) aromatic.push_back(&ring);
  }
  for (const std::vector<int>* ring : aromatic) {
    int before = ring->back();
    for (const int atom : *ring) {
      skeleton.atoms[atom].is_aromatic = true;
      set_order(skeleton.atoms[atom], before, BondOrder::aromatic);
      set_order(skeleton.atoms[before], atom, BondOrder::aromatic);
      before = atom;
    }
  }
}

void count_hydrogens(Skeleton& skeleton) {
  for (Skeleton::Atom& atom : skeleton.atoms) {
    const auto is_hydrogen = [&](int neighbour) { return skeleton.atoms[neighbour].element == "H"; };
    atom.hydrogens = static_cast<int>(std::ranges::count_if(atom.neighbours, is_hydrogen));
  }
}

bool has_ring_isomers(const Skeleton& skeleton) {
  std::vector<bool> is_marked(skeleton.size());
  for (const Skeleton::Hand& hand : skeleton.hands) is_marked[hand.centre] = true;
  return std::ranges::any_of(skeleton.rings, [&](std::vector<int> centres) {
    std::erase_if(centres,
                  [&](int atom) { return skeleton.connections(atom) != 4 || skeleton.atoms[atom].hydrogens > 1; });
    return centres.size() > 1 && !std::ranges::all_of(centres, [&](int atom) -> bool { return is_marked[atom]; });
  });
}

std::string formula_of(const Skeleton& skeleton, int number) {
  const Skeleton::Atom& atom = skeleton.atoms[number];
  std::string formula = atom.is_aromatic ? lower_case(atom.element) : atom.element;
  if (atom.hydrogens > 0) formula += atom.hydrogens == 1 ? "H" : fmt::format("H{}", atom.hydrogens);
  return formula + std::string(std::abs(atom.charge), atom.charge > 0 ? '+' : '-');
}

}  // namespace cetane::detail
