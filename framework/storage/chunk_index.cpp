#include "framework/storage/chunk_index.hpp"

namespace cetane::detail {
namespace {

/// A node is "TREE", its kind, level, count of entries and two siblings; then keys and children in turn, and a last
/// key.
namespace tree_node {
constexpr Address level_at = 5, count_at = 6, right_sibling_at = 16, entries_at = 24;
/// A superblock of version 0 implies this.
constexpr std::uint64_t capacity = 64;
}  // namespace tree_node

std::uint64_t chunks_under_entry(std::size_t level) {
  return level == 0 ? 1 : tree_node::capacity * chunks_under_entry(level - 1);
}

}  // namespace

ChunkIndex::ChunkIndex(const SeriesForm& form)
    : chunk_shape_(form.chunk), pieces_(form.shape.size() > 1 ? (form.shape[1] - 1) / form.chunk[1] + 1 : 1) {}

/// A chunk's size, a mask of skipped filters, and where it begins along each axis and within a value.
std::string ChunkIndex::key(std::uint64_t chunk, std::size_t bytes) const {
  std::string key = encoded(bytes, 4) + encoded(0, 4) + encoded(chunk / pieces_ * chunk_shape_[0], 8);
  if (pieces_ > 1) key += encoded(chunk % pieces_ * chunk_shape_[1], 8);
  key.resize(8 + 8 * (chunk_shape_.size() + 1));
  return key;
}

/// The key after the child covers all that the child will ever hold, so a new chunk changes only its own leaf.
std::string ChunkIndex::entry(std::size_t level, std::uint64_t chunk, Address child, std::size_t bytes) const {
  return key(chunk, bytes) + encoded(child, sizeof(Address)) + key(chunk + chunks_under_entry(level));
}

Address ChunkIndex::entry_at(Address node, std::uint64_t place) const {
  return node + tree_node::entries_at + place * (key(0).size() + sizeof(Address));
}

Address ChunkIndex::append_node(GrowingFile& file, std::size_t level, Address left,
                                const std::string& first_entry) const {
  std::string node =
      "TREE\1" + encoded(level, 1) + encoded(1, 2) + encoded(left, 8) + encoded(no_address, 8) + first_entry;
  node.resize(entry_at(0, tree_node::capacity) + key(0).size());
  return file.append(node);
}

void ChunkIndex::link(GrowingFile& file, std::size_t level, Address child, std::size_t bytes) {
  std::string added = entry(level, chunks_, child, bytes);
  if (const std::uint64_t place = chunks_ / chunks_under_entry(level) % tree_node::capacity; place > 0) {
    // In this order, a reader never counts an entry that is not there.
    file.amend(entry_at(newest_[level], place), std::move(added));
    file.amend(newest_[level] + tree_node::count_at, encoded(place + 1, 2));
  } else if (newest_.empty()) {
    newest_.push_back(append_node(file, level, no_address, added));
  } else {
    const Address full = newest_[level];
    newest_[level] = append_node(file, level, full, added);
    file.amend(full + tree_node::right_sibling_at, encoded(newest_[level], sizeof(Address)));
    if (level + 1 == newest_.size())
      newest_.push_back(append_node(file, level + 1, no_address, entry(level + 1, 0, full, 0)));
    link(file, level + 1, newest_[level], 0);
  }
}

void ChunkIndex::add(GrowingFile& file, Address chunk, std::size_t bytes) {
  link(file, 0, chunk, bytes);
  ++chunks_;
}

Address ChunkIndex::cut_back(GrowingFile& file, Address root, std::uint64_t chunks) {
  chunks_ = chunks;
  newest_.resize(decoded(file.read(root + tree_node::level_at, 1), 0, 1) + 1);
  Address node = root;
  for (std::size_t level = newest_.size(); level-- > 0;) {
    newest_[level] = node;
    const std::uint64_t last = (chunks - 1) / chunks_under_entry(level);
    const std::uint64_t kept = last % tree_node::capacity + 1;
    std::string rest = key((last + 1) * chunks_under_entry(level));
    rest.resize(rest.size() + entry_at(node, tree_node::capacity) - entry_at(node, kept));
    file.amend(node + tree_node::count_at, encoded(kept, 2));
    file.amend(node + tree_node::right_sibling_at, encoded(no_address, sizeof(Address)));
    file.amend(entry_at(node, kept), std::move(rest));
    node = decoded(file.read(entry_at(node, kept) - sizeof(Address), sizeof(Address)), 0, sizeof(Address));
  }
  return node;
}

}  // namespace cetane::detail
