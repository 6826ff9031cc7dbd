// Finds the domains whose bounds meet a window, without comparing every domain with every other.
#pragma once

#include <span>
#include <vector>

#include "cetane/geometry.hpp"

namespace cetane::detail {

class BoundsTree {
 public:
  struct Entry {
    Bounds bounds;
    int label;
  };

  BoundsTree() = default;
  explicit BoundsTree(std::vector<Entry> entries) {
    if (!entries.empty()) add(entries);
  }

  /// Of all.
  Bounds bounds() const { return nodes_.empty() ? Bounds() : nodes_[0].bounds; }

  template <class Each>
  void for_each_meeting(const Bounds& window, Each each) const {
    for (std::size_t at = 0; at < nodes_.size();) {
      const Node& node = nodes_[at];
      const bool meets = Bounds{window.lo - node.bounds.edges(), window.hi}.contains(node.bounds.lo);
      if (meets && node.end == at + 1) each(node.label);
      at = meets ? at + 1 : node.end;
    }
  }

 private:
  /// Depth first, so that those below a node follow it, up to its `end`.
  struct Node {
    Bounds bounds;
    std::size_t end;
    int label;
  };

  void add(std::span<Entry> entries) {
    const std::size_t at = nodes_.size();
    Bounds bounds;
    Bounds centres;
    for (const Entry& entry : entries) {
      bounds.include(entry.bounds.lo);
      bounds.include(entry.bounds.hi);
      centres.include(entry.bounds.centre());
    }
    nodes_.push_back({bounds, 0, entries[0].label});
    if (const std::size_t half = entries.size() / 2; half > 0) {
      std::ranges::nth_element(
          entries, entries.begin() + static_cast<std::ptrdiff_t>(half), {},
          [axis = centres.longest_axis()](const Entry& entry) { return entry.bounds.centre()[axis]; });
      add(entries.first(half));
      add(entries.subspan(half));
    }
    nodes_[at].end = nodes_.size();
  }

  std::vector<Node> nodes_;
};

}  // namespace cetane::detail
