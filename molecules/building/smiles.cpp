#include "molecules/building/smiles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"
#include "molecules/building/line_notation.hpp"

namespace cetane::detail {
namespace {

/// The counts of bonds that an atom outside brackets is filled up to with hydrogens.
std::vector<int> usual_valences(const std::string& element) {
  static const std::map<std::string, std::vector<int>> valences{{"B", {3}}, {"C", {4}},    {"N", {3, 5}},
                                                                {"O", {2}}, {"P", {3, 5}}, {"S", {2, 4, 6}}};
  const auto found = valences.find(element);
  return found != valences.end() ? found->second : std::vector{1};
}

class SmilesReader {
 public:
  explicit SmilesReader(std::string_view smiles) : whole_(trimmed(smiles)), text_(whole_) {}

  Skeleton read() {
    while (text_.left() > 0) take_next();
    if (skeleton_.atoms.empty()) refuse("it has no atom");
    if (link_) refuse("its last bond leads to no atom");
    if (!branch_points_.empty()) refuse("a branch is not closed; add ')'");
    if (!open_rings_.empty())
      refuse(fmt::format("ring {} is not closed; write its number again", open_rings_.begin()->first));
    find_rings(skeleton_);
    settle_aromatic_bonds();
    add_implied_hydrogens();
    find_aromatic_rings(skeleton_);
    count_hydrogens(skeleton_);
    add_hands();
    add_sides();
    return std::move(skeleton_);
  }

 private:
  /// A bond as it is written. `slope` is 1 for '/', −1 for '\' and else 0.
  struct Link {
    std::optional<BondOrder> order{};
    int slope = 0;
  };
  struct OpenRing {
    int atom;
    std::size_t seat;  ///< among its neighbours, whose order decides its hand
    Link link;
  };
  struct Written {
    bool in_brackets = false;
    int turns = 0;  ///< the count of '@'
  };

  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(fmt::format("the SMILES {} cannot be read: {}", shown(whole_), why));
  }
  [[noreturn]] void refuse_here(const std::string& why) const {
    refuse(fmt::format("at character {}, {}", std::min(whole_.size() - text_.left() + 1, whole_.size()), why));
  }

  void take_next() {
    const bool follows_atom = last_ >= 0 && !link_;
    if (follows_atom && !opens_branch_ && text_.take('(')) {
      branch_points_.push_back(last_);
      opens_branch_ = true;
    } else if (follows_atom && !opens_branch_ && !branch_points_.empty() && text_.take(')')) {
      last_ = branch_points_.back();
      branch_points_.pop_back();
    } else if (const auto order = follows_atom ? text_.take_bond() : std::nullopt) {
      link_ = {order};
    } else if (const auto slash = follows_atom ? text_.take_among("/\\") : std::nullopt) {
      link_ = {BondOrder::single, *slash == '/' ? 1 : -1};
    } else if (const auto number = last_ >= 0 && !opens_branch_ ? take_ring_number() : std::nullopt) {
      take_ring_bond(*number);
    } else if (text_.take('.')) {
      refuse("it has several molecules; give each as a kind of its own");
    } else {
      take_atom();
    }
  }

  std::optional<int> take_ring_number() {
    if (!text_.take('%')) return text_.take_digit();
    const std::array digits{text_.take_digit(), text_.take_digit()};
    if (!digits[0] || !digits[1]) refuse_here("'%' needs two digits");
    return 10 * *digits[0] + *digits[1];
  }

  int add_atom(const std::string& element, bool is_aromatic = false) {
    skeleton_.atoms.push_back({.element = element, .neighbours = {}, .is_aromatic = is_aromatic});
    written_.emplace_back();
    return skeleton_.size() - 1;
  }

  BondOrder order_of(const Link& link, int a, int b) const {
    const bool both_aromatic = skeleton_.atoms[a].is_aromatic && skeleton_.atoms[b].is_aromatic;
    return link.order.value_or(both_aromatic ? BondOrder::aromatic : BondOrder::single);
  }

  void keep_slope(const Link& link, int from, int to) {
    if (link.slope == 0) return;
    slopes_[{from, to}] = link.slope;
    slopes_[{to, from}] = -link.slope;
  }

  void take_atom() {
    const bool in_brackets = text_.take('[');
    if (in_brackets && text_.take_digit())
      refuse("it has an isotope; leave that out, and give the site its mass in a table");
    const auto element = text_.take('*') ? NotationText::Element{"*", false} : text_.take_element(in_brackets);
    if (!element)
      refuse_here("an atom should stand; any but B, C, N, O, P, S and the halogens goes in brackets, as in [Si]");
    const int atom = add_atom(element->symbol, element->is_aromatic);
    if (const Link link = std::exchange(link_, std::nullopt).value_or(Link{}); last_ >= 0) {
      skeleton_.join(last_, atom, order_of(link, last_, atom));
      keep_slope(link, last_, atom);
    }
    last_ = atom;
    opens_branch_ = false;
    if (!in_brackets) return;
    written_[atom].in_brackets = true;
    while (written_[atom].turns < 2 && text_.take('@')) ++written_[atom].turns;
    for (int count = text_.take('H') ? text_.take_digit().value_or(1) : 0; count > 0; --count)
      skeleton_.join(atom, add_atom("H"), BondOrder::single);
    skeleton_.atoms[atom].charge = text_.take_charge().value_or(0);
    // A label, as in [*:1], says nothing of the molecule.
    for (bool is_label = text_.take(':'); is_label;) is_label = text_.take_digit().has_value();
    if (!text_.take(']')) refuse_here("']' should stand");
  }

  void take_ring_bond(int number) {
    const Link link = std::exchange(link_, std::nullopt).value_or(Link{});
    Skeleton::Atom& atom = skeleton_.atoms[last_];
    if (const auto [open, is_new] = open_rings_.try_emplace(number, OpenRing{last_, atom.neighbours.size(), link});
        is_new) {
      atom.neighbours.push_back(-1);
      atom.orders.push_back(BondOrder::single);
      return;
    }
    const OpenRing first = open_rings_.extract(number).mapped();
    if (first.atom == last_ || std::ranges::count(atom.neighbours, first.atom) > 0)
      refuse(fmt::format("ring {} has fewer than three atoms", number));
    if (link.order && first.link.order && link.order != first.link.order)
      refuse(fmt::format("the two ends of ring {} give different bonds", number));
    const BondOrder order = order_of(link.order ? link : first.link, first.atom, last_);
    skeleton_.atoms[first.atom].neighbours[first.seat] = last_;
    skeleton_.atoms[first.atom].orders[first.seat] = order;
    atom.neighbours.push_back(first.atom);
    atom.orders.push_back(order);
    keep_slope(first.link, first.atom, last_);
    keep_slope(link, last_, first.atom);
  }

  /// Only a bond within an aromatic ring is aromatic, and not the one that joins two such rings.
  void settle_aromatic_bonds() {
    std::vector<std::vector<int>> partners(skeleton_.size());
    for (const std::vector<int>& ring : skeleton_.rings) {
      if (!std::ranges::all_of(ring, [&](int atom) { return skeleton_.atoms[atom].is_aromatic; })) continue;
      for (std::size_t k = 0; k < ring.size(); ++k) {
        partners[ring[k]].push_back(ring[(k + 1) % ring.size()]);
        partners[ring[(k + 1) % ring.size()]].push_back(ring[k]);
      }
    }
    for (int number = 0; number < skeleton_.size(); ++number) {
      Skeleton::Atom& atom = skeleton_.atoms[number];
      if (atom.is_aromatic && partners[number].empty())
        refuse(fmt::format("an aromatic {} lies in no aromatic ring; write it as a capital", lower_case(atom.element)));
      for (std::size_t k = 0; k < atom.orders.size(); ++k) {
        if (atom.orders[k] == BondOrder::aromatic && std::ranges::count(partners[number], atom.neighbours[k]) == 0)
          atom.orders[k] = BondOrder::single;
      }
    }
  }

  void add_implied_hydrogens() {
    int wanting_double_bonds = 0;
    for (int number = 0, written = skeleton_.size(); number < written; ++number) {
      const Skeleton::Atom atom = skeleton_.atoms[number];
      int bonds = 0;
      for (const BondOrder order : atom.orders) bonds += order == BondOrder::aromatic ? 1 : static_cast<int>(order);
      const std::vector<int> valences = usual_valences(atom.element);
      const int usual = valences[0] + (atom.element == "C" ? -std::abs(atom.charge) : atom.charge);
      const bool has_double_bond = atom.is_aromatic && bonds < usual;
      wanting_double_bonds += has_double_bond ? 1 : 0;
      bonds += has_double_bond ? 1 : 0;
      const bool is_bounded = !written_[number].in_brackets || atom.element == "C" || atom.element == "H";
      const auto valence = std::ranges::lower_bound(valences, bonds);
      if (is_bounded && valence == valences.end())
        refuse(fmt::format("a {} has {} bonds, and can have {}", atom.element, bonds, valences.back()));
      if (written_[number].in_brackets || atom.element == "*") continue;
      for (; bonds < *valence; ++bonds) skeleton_.join(number, add_atom("H"), BondOrder::single);
    }
    if (wanting_double_bonds % 2 == 1)
      refuse("its aromatic atoms cannot all have a double bond; write a nitrogen that has a hydrogen as [nH]");
  }

  void add_hands() {
    for (int number = 0; number < skeleton_.size(); ++number) {
      if (written_[number].turns == 0) continue;
      const std::vector<int>& around = skeleton_.atoms[number].neighbours;
      if (around.size() != 4) refuse(fmt::format("an atom with '@' has {} neighbours, and needs 4", around.size()));
      const bool is_clockwise = written_[number].turns == 2;
      skeleton_.hands.push_back(
          {number, {around[0], around[1], around[is_clockwise ? 2 : 3], around[is_clockwise ? 3 : 2]}});
    }
  }

  /// A neighbour that is marked as lying above or below, with 1 or −1 for which.
  std::optional<std::pair<int, int>> marked_neighbour(int atom) const {
    std::optional<std::pair<int, int>> found;
    for (const int neighbour : skeleton_.atoms[atom].neighbours) {
      const auto slope = slopes_.find({atom, neighbour});
      if (slope == slopes_.end()) continue;
      if (found && found->second == slope->second)
        refuse("its slashes put two neighbours on one side of a double bond");
      found = {neighbour, slope->second};
    }
    return found;
  }

  void add_sides() {
    const auto is_at_double_bond = [&](int atom) {
      return std::ranges::count(skeleton_.atoms[atom].orders, BondOrder::twofold) > 0;
    };
    for (const auto& [ends, slope] : slopes_) {
      if (!is_at_double_bond(ends.first) && !is_at_double_bond(ends.second))
        refuse("a slash stands beside no double bond; leave it out");
    }
    for (int a = 0; a < skeleton_.size(); ++a) {
      for (const int b : skeleton_.atoms[a].neighbours) {
        if (b < a || skeleton_.order_between(a, b) != BondOrder::twofold) continue;
        const auto before = marked_neighbour(a);
        const auto after = marked_neighbour(b);
        if (before && after)
          skeleton_.sides.push_back({{before->first, a, b, after->first}, before->second == after->second});
      }
    }
  }

  std::string_view whole_;
  NotationText text_;
  Skeleton skeleton_;
  std::vector<Written> written_;  ///< by atom
  int last_ = -1;                 ///< the atom that the next is bonded to
  std::optional<Link> link_;      ///< to the next, if it is written
  bool opens_branch_ = false;     ///< whether no atom has followed the last '('
  std::vector<int> branch_points_;
  std::map<int, OpenRing> open_rings_;
  std::map<std::pair<int, int>, int> slopes_;  ///< 1 if the second atom lies above the first
};

}  // namespace

Skeleton read_smiles(std::string_view text) { return SmilesReader(text).read(); }

}  // namespace cetane::detail
