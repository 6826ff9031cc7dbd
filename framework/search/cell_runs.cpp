#include "framework/search/cell_runs.hpp"

#include <algorithm>
#include <numeric>

namespace cetane::detail {
namespace {

/// Cells are thinner along the axis that runs follow, which trims the runs' ends at no cost in their count.
constexpr std::int32_t cells_in_reach = 3;

}  // namespace

CellRuns::CellRuns(const Neighbourhood& near, double reach, Workspace& workspace) {
  const std::span<Entry> room = workspace.take<Entry>(near.blocks() * block_size);
  // In a plane, runs follow y. The offset makes the index positive, so that truncation rounds down.
  const std::array<int, 3> axes = near.model.box.dimensions == 2 ? std::array{2, 0, 1} : std::array{0, 1, 2};
  const Vec3 per_length = Vec3{1, 1, cells_in_reach} / reach;
  constexpr double offset = 0x1p30;
  std::size_t count = 0;
  for (std::uint32_t block = 0; block < near.blocks(); ++block) {
    const SlotPositions position(near, near.halo.blocks[block]);
    for (std::uint32_t slot = block * block_size; slot < block * block_size + near.halo.blocks[block].size; ++slot) {
      Entry& entry = room[count++];
      entry.slot = slot;
      for (int k = 0; k < 3; ++k) {
        entry.index[k] =
            static_cast<std::int32_t>(position(axes[k], near.slots.coarse[axes[k]][slot]) * per_length[k] + offset);
      }
    }
  }
  slots_ = workspace.take<std::uint32_t>(count);
  cells_ = workspace.take<Cell>(count + 1);
  sort_by_cell(room.first(count), workspace);
  moving_before_ = workspace.take<std::uint32_t>(count + 1);
  moving_before_[0] = 0;
  for (std::size_t k = 0; k < count; ++k)
    moving_before_[k + 1] = moving_before_[k] + (slots_[k] < near.halo.moving * block_size ? 1 : 0);
}

void CellRuns::sort_by_cell(std::span<Entry> entries, Workspace& workspace) {
  Index lo{INT32_MAX, INT32_MAX, INT32_MAX};
  Index hi{};
  for (const Entry& entry : entries) {
    for (int k = 0; k < 3; ++k) {
      lo[k] = std::min(lo[k], entry.index[k]);
      hi[k] = std::max(hi[k], entry.index[k]);
    }
  }
  const Vec3 extent{1.0 + hi[0] - lo[0], 1.0 + hi[1] - lo[1], 1.0 + hi[2] - lo[2]};
  std::size_t occupied = 0;
  if (entries.empty() || extent.x * extent.y * extent.z > 16.0 * static_cast<double>(entries.size())) {
    std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.index < b.index; });
    for (std::uint32_t k = 0; k < entries.size(); ++k) {
      slots_[k] = entries[k].slot;
      if (k == 0 || entries[k].index != entries[k - 1].index) cells_[occupied++] = {entries[k].index, k};
    }
  } else {
    const Workspace::Scope scope(workspace);
    const auto rows = static_cast<std::size_t>(extent.y);
    const auto row_length = static_cast<std::size_t>(extent.z);
    const auto cell_of = [&](const Index& index) {
      return ((index[0] - lo[0]) * rows + (index[1] - lo[1])) * row_length + (index[2] - lo[2]);
    };
    const std::span<std::uint32_t> starts = workspace.take_filled<std::uint32_t>(cell_of(hi) + 2, 0);
    for (const Entry& entry : entries) ++starts[cell_of(entry.index) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    const std::uint32_t* start = starts.data();
    for (std::int32_t x = lo[0]; x <= hi[0]; ++x) {
      for (std::int32_t y = lo[1]; y <= hi[1]; ++y) {
        for (std::int32_t z = lo[2]; z <= hi[2]; ++z, ++start) {
          cells_[occupied] = {{x, y, z}, start[0]};
          occupied += start[1] > start[0] ? 1 : 0;
        }
      }
    }
    for (const Entry& entry : entries) slots_[starts[cell_of(entry.index)]++] = entry.slot;
  }
  cells_[occupied] = {{INT32_MAX, 0, 0}, static_cast<std::uint32_t>(entries.size())};
  cells_ = cells_.first(occupied + 1);
}

/// Cells are visited in order, so each edge of the stencil only ever moves on.
std::uint32_t CellRuns::first_from(std::size_t& cursor, const Index& index) const {
  while (cells_[cursor].index < index) ++cursor;
  return cells_[cursor].begin;
}

std::span<const Run> CellRuns::next() {
  constexpr std::array<std::array<std::int32_t, 2>, 4> rows_ahead{{{0, 1}, {1, -1}, {1, 0}, {1, 1}}};
  constexpr std::size_t runs_a_batch = 512;
  runs_.clear();
  for (; runs_.size() < runs_a_batch && next_cell_ + 1 < cells_.size(); ++next_cell_) {
    const auto [x, y, z] = cells_[next_cell_].index;
    const std::uint32_t begin = cells_[next_cell_].begin;
    const std::uint32_t end = cells_[next_cell_ + 1].begin;
    // Imports need not meet each other.
    const bool moves = holds_moving_site(begin, end);
    std::array<Range, rows_ahead.size()> ranges{};
    std::size_t count = 0;
    for (std::size_t row = 0; row < rows_ahead.size(); ++row) {
      const auto [dx, dy] = rows_ahead[row];
      ranges[count] = {first_from(cursors_[2 * row], {x + dx, y + dy, z - cells_in_reach}),
                       first_from(cursors_[2 * row + 1], {x + dx, y + dy, z + cells_in_reach + 1})};
      count +=
          (moves ? ranges[count].end > ranges[count].begin : holds_moving_site(ranges[count].begin, ranges[count].end))
              ? 1
              : 0;
    }
    const std::uint32_t own_row_end = first_from(cursors_.back(), {x, y, z + cells_in_reach + 1});
    for (std::uint32_t site = begin; site < end; ++site) {
      if (holds_moving_site(site, own_row_end)) runs_.push_back({site, site + 1, own_row_end});
      for (std::size_t k = 0; k < count; ++k) runs_.push_back({site, ranges[k].begin, ranges[k].end});
    }
  }
  return runs_;
}

}  // namespace cetane::detail
