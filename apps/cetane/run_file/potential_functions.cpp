// Turns a user's energy function into a table, with one call.
#include <fmt/format.h>

#include "apps/cetane/run_file/functions.hpp"
#include "apps/cetane/run_file/user_function.hpp"
#include "cetane/maths.hpp"

namespace cetane::app {
namespace {

/// A spline would turn a jump into a narrow spike of force.
void refuse_jumps(const std::vector<double>& places, const std::vector<double>& energies, double negligible) {
  constexpr double steeper = 10, single_precision = 1e-6;
  const auto rise = [&](std::size_t k) { return k < energies.size() - 1 ? energies[k + 1] - energies[k] : 0; };
  for (std::size_t k = 0; k + 1 < energies.size(); ++k) {
    const bool stands_out =
        std::abs(rise(k)) > negligible + steeper * std::max(std::abs(rise(k - 1)), std::abs(rise(k + 1)));
    // On a slope, a jump shows as a rise that does not lie between its neighbours', as a kink's would.
    const double excess =
        std::max(rise(k) - std::max(rise(k - 1), rise(k + 1)), std::min(rise(k - 1), rise(k + 1)) - rise(k));
    const double bend = std::max(std::abs(rise(k - 1) - rise(k - 2)), std::abs(rise(k + 2) - rise(k + 1)));
    const bool is_inside = k >= 2 && k + 3 < energies.size();
    if (!stands_out && !(is_inside && excess > negligible + single_precision * std::abs(energies[k]) + steeper * bend))
      continue;
    throw InputError(
        fmt::format("the energy jumps from {:.4g} to {:.4g} near {:.4g}, which no force can follow; join "
                    "the two parts, or end a pair potential there with its `cutoff`",
                    energies[k], energies[k + 1], places[k]));
  }
}

PairPotential sampled_pair(const UserFunction& function, double cutoff, const Units& units) {
  // In equal ratios, these give Lennard-Jones's force to two parts in ten million.
  constexpr int intervals = 4000;
  constexpr double nearest_share = 0.01;
  std::vector<double> distances(intervals + 1);
  for (int k = 0; k <= intervals; ++k)
    distances[k] = cutoff * maths::pow(nearest_share, static_cast<double>(intervals - k) / intervals);
  // The function may end at the cutoff by itself.
  distances.back() = cutoff * (1 - 1e-14);
  std::vector<double> energies = function.energies(distances);
  distances.back() = cutoff;

  // No pair gets over a wall this high, so what lies behind it does not matter.
  const double thermal = units.boltzmann * units.room_temperature;
  const double insurmountable = 1e12 * thermal;
  std::ptrdiff_t first = std::ssize(energies);
  while (first > 0 && std::abs(energies[first - 1]) < insurmountable) --first;
  const bool ends_at_wall = first + 4 < std::ssize(energies) && energies[first] > 1e-6 * insurmountable;
  if (first > 0 && !ends_at_wall && distances[first - 1] > cutoff / 4) {
    throw InputError(
        fmt::format("the energy is {:.4g} at r = {:.4g}; it must be finite, or rise there as a smooth wall",
                    energies[first - 1], distances[first - 1]));
  }
  distances.erase(distances.begin(), distances.begin() + first);
  energies.erase(energies.begin(), energies.begin() + first);
  refuse_jumps(distances, energies, 1e-6 * thermal);
  return tabulated(distances, energies);
}

/// The last angle is one interval short of the first.
void refuse_jump_at_trans(const std::vector<double>& energies, double negligible) {
  constexpr double steeper = 10;
  const double beside = std::max(std::abs(energies[1] - energies[0]), std::abs(energies.back() - energies.end()[-2]));
  if (std::abs(energies.back() - energies[0]) <= negligible + steeper * beside) return;
  throw InputError(fmt::format("the energy is {:.4g} at −π and {:.4g} at π, which are the same angle; make it periodic",
                               energies[0], energies.back()));
}

/// `make` is run once to learn where it looks, and again with the energies there.
template <class Make>
std::vector<double> sampled_term(const UserFunction& function, Make make, bool is_periodic = false) {
  std::vector<double> places;
  make([&](double place) { return places.emplace_back(place); });
  const std::vector<double> energies = function.energies(places);
  std::size_t next = 0;
  const Form form = make([&](double /*place*/) { return energies[next++]; }).form();
  const double negligible = 1e-9 * (std::ranges::max(energies) - std::ranges::min(energies)) + 1e-12;
  refuse_jumps(places, energies, negligible);
  if (is_periodic) refuse_jump_at_trans(energies, negligible);
  return form.coefficients;
}

}  // namespace

std::optional<PairPotential> read_pair_function(const Field& energy, double cutoff, const Units& units) {
  const auto function = energy.function();
  std::optional<PairPotential> potential;
  if (function && cutoff > 0) energy.attempt([&] { potential = sampled_pair(*function, cutoff, units); });
  return potential;
}

std::vector<double> read_term_function(const Field& entry, std::string_view kind) {
  const auto function = (entry.is_table() ? entry["energy"].required("a function") : entry).function();
  std::vector<double> coefficients;
  if (kind == "bonds") {
    if (!entry.is_table()) {
      entry.complain("give the function as `energy`, beside the `range` of lengths that it holds for");
      return {};
    }
    const Field range = entry["range"].required("the shortest length and the longest");
    const auto ends = range.items(2).empty() ? std::nullopt : range.numbers(not_negative);
    if (!function || !ends) return {};
    const auto make = [&](const auto& energy) { return BondType::from_function(energy, ends->front(), ends->back()); };
    entry.attempt([&] { coefficients = sampled_term(*function, make); });
  } else if (kind == "impropers") {
    entry.complain("an improper cannot be a function; give it one of its styles");
  } else if (function) {
    entry.attempt([&] {
      coefficients = kind == "angles" ? sampled_term(*function, AngleType::from_function)
                                      : sampled_term(*function, TorsionType::from_function, true);
    });
  }
  return coefficients;
}

}  // namespace cetane::app
