// Linked cells in contiguous storage: sites sorted by cell, and the half stencil as five runs a site.
#pragma once

#include "framework/search/site_order.hpp"

namespace cetane::detail {

/// Only occupied cells exist, so vacuum and far strays cost nothing. It lives in a workspace.
class CellRuns final : public RunSource {
 public:
  CellRuns(const Neighbourhood& near, double reach, Workspace& workspace);

  /// The occupied slots, by cell. Places in the runs are places in this list.
  std::span<const std::uint32_t> slots() const { return slots_; }
  std::span<const Run> next() override;

 private:
  using Index = std::array<std::int32_t, 3>;
  struct Cell {
    Index index;
    std::uint32_t begin;
  };
  struct Entry {
    Index index;
    std::uint32_t slot;
  };

  void sort_by_cell(std::span<Entry> entries, Workspace& workspace);
  std::uint32_t first_from(std::size_t& cursor, const Index& index) const;
  bool holds_moving_site(std::uint32_t begin, std::uint32_t end) const {
    return moving_before_[end] > moving_before_[begin];
  }

  std::span<std::uint32_t> slots_;
  std::span<std::uint32_t> moving_before_;  ///< how many of the sites before a place are own and moving
  std::span<Cell> cells_;                   ///< with one more that closes the last
  std::array<std::size_t, 9> cursors_{};
  std::size_t next_cell_ = 0;
  std::vector<Run> runs_;
};

}  // namespace cetane::detail
