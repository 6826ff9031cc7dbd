// The tree by which HDF5 finds the chunks of a dataset: a B-tree of version 1, in its File Format Specification.
#pragma once

#include "framework/storage/catalogue.hpp"

namespace cetane::detail {

/// The library splits a full node, which moves entries from under a reader. Here chunks come in order, so a full node
/// stays as it is and a new one begins beside it: every root that the tree ever had still finds its chunks.
class ChunkIndex {
 public:
  explicit ChunkIndex(const SeriesForm& form);

  /// Goes on from the first `chunks` chunks of the tree at `root`, and erases the entries of later ones. Returns the
  /// address of the last that is kept.
  Address cut_back(GrowingFile& file, Address root, std::uint64_t chunks);
  void add(GrowingFile& file, Address chunk, std::size_t bytes);
  Address root() const { return newest_.back(); }
  /// How many chunks lie side by side in a frame.
  std::uint64_t pieces() const { return pieces_; }

 private:
  std::string key(std::uint64_t chunk, std::size_t bytes = 0) const;
  std::string entry(std::size_t level, std::uint64_t chunk, Address child, std::size_t bytes) const;
  Address entry_at(Address node, std::uint64_t place) const;
  Address append_node(GrowingFile& file, std::size_t level, Address left, const std::string& first_entry) const;
  void link(GrowingFile& file, std::size_t level, Address child, std::size_t bytes);

  std::vector<std::uint64_t> chunk_shape_;
  std::uint64_t pieces_;
  std::uint64_t chunks_ = 0;
  std::vector<Address> newest_;  ///< the rightmost node of each level, from the leaves up
};

}  // namespace cetane::detail
