// Small systems for tests, in reduced units.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <functional>
#include <string>

#include "cetane/data_file.hpp"
#include "cetane/simulation.hpp"

namespace cetane::test {

/// Sites of two types near the points of a cubic lattice, warm, with a cutoff of 2.5 and every bonded form at hand.
Setup lattice_fluid(std::array<int, 3> cells, double spacing = 1.1, std::uint64_t seed = 1);

/// Adds the bonds, and all the angles and torsions that follow from them.
void join(System& system, const std::vector<std::array<SiteIndex, 2>>& bonds, bool with_torsions = true);

/// A lattice fluid whose sites are strung, in their snaking order, into chains of the given lengths in turn.
Setup lattice_chains(std::array<int, 3> cells, const std::vector<int>& lengths, std::uint64_t seed = 1);

/// The paper's base system.
Setup film(double cutoff = 9.8);

/// All the bytes of the positions, the velocities and the totals.
std::string state_bytes(Simulation& simulation);
std::string bytes_after(const Setup& setup, const Stage& stage, const SimulationOptions& options = {});

/// What `work` throws; empty if it does not.
std::string failure_of(const std::function<void()>& work);

inline std::filesystem::path source_dir() { return CETANE_SOURCE_DIR; }

}  // namespace cetane::test

#define CHECK_MENTIONS(text, part) CHECK_MESSAGE(std::string(text).find(part) != std::string::npos, std::string(text))
