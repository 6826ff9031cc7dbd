#include "apps/cetane/import/gromacs/topology_line.hpp"

#include <fmt/format.h>

#include "cetane/text.hpp"

namespace cetane::app::gromacs {

TopologyLine::TopologyLine(std::string_view text, Place where, Findings& findings)
    : place(std::move(where)), findings_(findings) {
  split_words(text, words_);
}

std::string TopologyLine::word(std::size_t k, std::string_view wanted) const {
  if (k >= size()) throw InputError(fmt::format("the line ends where {} should be; add it", wanted));
  return std::string(words_[k]);
}

double TopologyLine::number(std::size_t k, std::string_view wanted) const {
  const auto value = parse_number(word(k, wanted));
  if (!value) {
    throw InputError(fmt::format("{} stands where {} should be; give a number, with a point for decimals",
                                 shown(words_[k]), wanted));
  }
  return *value;
}

std::int64_t TopologyLine::integer(std::size_t k, std::string_view wanted) const {
  const auto value = parse_integer(word(k, wanted));
  if (!value)
    throw InputError(fmt::format("{} stands where {} should be; give a whole number", shown(words_[k]), wanted));
  return *value;
}

std::vector<double> TopologyLine::numbers_from(std::size_t k) const {
  std::vector<double> values;
  for (; k < size(); ++k) {
    const std::size_t digit = words_[k].find_first_not_of("+-.");
    if (digit == std::string_view::npos || std::isdigit(static_cast<unsigned char>(words_[k][digit])) == 0) {
      findings_.left_out.add(
          place, shown(words_[k]) + " is no number and no macro, so the line is read up to it, as in GROMACS", "text");
      break;
    }
    values.push_back(number(k, "a parameter"));
  }
  return values;
}

const Function& TopologyLine::function(std::string_view section, std::size_t k) const {
  const std::int64_t number = k < size() ? integer(k, "the function's number") : 1;
  const Function* found = find_function(section, number);
  if (found == nullptr) throw InputError(fmt::format("[ {} ] has no function {}; correct it", section, number));
  return *found;
}

std::vector<double> TopologyLine::parameters(const Function& function, std::size_t k) const {
  if (function.parameters == 0) return {};
  std::vector<double> values = numbers_from(k);
  if (values.empty() || (values.size() == 1 && function.kind == Kind::pair_with_charges)) return values;
  if (values.size() != function.parameters && values.size() != function.parameters + function.perturbed) {
    throw InputError(fmt::format("{} take {} parameters, and this line has {}; correct it", function.described(),
                                 function.parameters, values.size()));
  }
  values.resize(function.parameters);
  return values;
}

const AtomType& atom_type_named(std::string_view name, const Parameters& parameters) {
  const auto found = parameters.atom_types.find(name);
  if (found == parameters.atom_types.end())
    throw InputError(fmt::format("the atom type {} is not known; add it to [ atomtypes ]", shown(name)));
  return found->second;
}

}  // namespace cetane::app::gromacs
