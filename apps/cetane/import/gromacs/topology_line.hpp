// One line of a topology, word by word.
#pragma once

#include "apps/cetane/import/gromacs/parameters.hpp"

namespace cetane::app::gromacs {

/// Whatever is wrong with it is thrown as an InputError without a place.
class TopologyLine {
 public:
  TopologyLine(std::string_view text, Place where, Findings& findings);

  std::size_t size() const { return words_.size(); }
  /// `wanted` says what the word stands for, should it be missing or of the wrong kind.
  std::string word(std::size_t k, std::string_view wanted) const;
  double number(std::size_t k, std::string_view wanted) const;
  std::int64_t integer(std::size_t k, std::string_view wanted) const;
  /// Up to the first word that is no number, where GROMACS stops reading.
  std::vector<double> numbers_from(std::size_t k) const;
  /// The function whose number is word `k`; function 1 if the line ends before.
  const Function& function(std::string_view section, std::size_t k) const;
  /// State A's, from word `k` on. None if the line gives none.
  std::vector<double> parameters(const Function& function, std::size_t k) const;

  const Place place;

 private:
  std::vector<std::string_view> words_;
  Findings& findings_;
};

/// Throws an InputError if there is none.
const AtomType& atom_type_named(std::string_view name, const Parameters& parameters);

/// The headings of the force field's tables.
std::vector<std::string> table_sections();
void read_table_line(std::string_view section, const TopologyLine& line, Parameters& parameters);

}  // namespace cetane::app::gromacs
