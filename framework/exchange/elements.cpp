#include "framework/exchange/elements.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

namespace cetane::detail {
namespace {

using Named = std::pair<std::string_view, double>;

/// Standard atomic weights of the elements that short-range models use.
constexpr std::array<Named, 44> elements{
    {{"H", 1.008},    {"He", 4.0026},  {"Li", 6.94},    {"C", 12.011},   {"N", 14.007},   {"O", 15.999},
     {"F", 18.998},   {"Ne", 20.180},  {"Na", 22.990},  {"Mg", 24.305},  {"Al", 26.982},  {"Si", 28.085},
     {"P", 30.974},   {"S", 32.06},    {"Cl", 35.45},   {"Ar", 39.948},  {"K", 39.098},   {"Ca", 40.078},
     {"Ti", 47.867},  {"V", 50.942},   {"Cr", 51.996},  {"Mn", 54.938},  {"Fe", 55.845},  {"Co", 58.933},
     {"Ni", 58.693},  {"Cu", 63.546},  {"Zn", 65.38},   {"Ge", 72.630},  {"Br", 79.904},  {"Kr", 83.798},
     {"Zr", 91.224},  {"Nb", 92.906},  {"Mo", 95.95},   {"Rh", 102.906}, {"Pd", 106.42},  {"Ag", 107.868},
     {"Sn", 118.71},  {"Xe", 131.293}, {"Ta", 180.948}, {"W", 183.84},   {"Ir", 192.217}, {"Pt", 195.084},
     {"Au", 196.967}, {"Pb", 207.2}}};
constexpr std::array<Named, 4> united_atoms{{{"CH", 13.019}, {"CH2", 14.027}, {"CH3", 15.035}, {"CH4", 16.043}}};

template <std::size_t N>
const Named* find_named(const std::array<Named, N>& table, std::string_view name) {
  const auto* const found =
      std::find_if(table.begin(), table.end(), [name](const Named& entry) { return entry.first == name; });
  return found == table.end() ? nullptr : found;
}

}  // namespace

std::string_view element_of(std::string_view name) {
  const bool has_two_letters = name.size() > 1 && std::islower(static_cast<unsigned char>(name[1])) != 0;
  const Named* const element = find_named(elements, name.substr(0, has_two_letters ? 2 : 1));
  return element != nullptr ? element->first : "X";
}

std::optional<double> mass_of(std::string_view name) {
  const Named* found = find_named(united_atoms, name);
  if (found == nullptr) found = find_named(elements, name);
  return found != nullptr ? std::optional(found->second) : std::nullopt;
}

}  // namespace cetane::detail
