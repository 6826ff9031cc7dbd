// Turns a data file's Coeffs sections into a force field.
#include <fmt/format.h>

#include <set>

#include "framework/files/data_contents.hpp"

namespace cetane::detail {
namespace {

std::vector<double> numbers_of(const DataContents::Row& row) {
  std::vector<double> numbers;
  for (const std::string& word : row.words) {
    const auto number = parse_number(word);
    if (!number) throw InputError(fmt::format("{} is not a finite number; correct it", shown(word)));
    numbers.push_back(*number);
  }
  return numbers;
}

/// With no charges, the Coulomb variants are plain Lennard-Jones.
bool is_lennard_jones(const std::string& hint) {
  return hint.empty() || hint == "lj" || hint == "lj/cut" || hint == "lj/cut/coul/cut" || hint == "lj/cut/coul/long" ||
         hint == "lj/cut/coul/dsf" || hint == "lj/cut/coul/wolf" || hint == "lj/cut/coul/msm" ||
         hint == "lj/cut/coul/debye";
}

PairRule pair_rule(const std::string& hint, const std::vector<double>& c) {
  const std::size_t count = hint == "morse" ? 3 : hint == "mie/cut" ? 4 : 2;
  if (c.size() != count && c.size() != count + 1) {
    throw InputError(
        fmt::format("the row has {} pair coefficients, and {} takes {} and perhaps a cutoff; correct it, or override "
                    "it with [[forces.pair]]",
                    c.size(), hint.empty() ? "Lennard-Jones" : hint, count));
  }
  return {count == 3   ? morse(c[0], c[1], c[2])
          : count == 4 ? mie(c[0], c[1], c[2], c[3])
                       : LennardJones{c[0], c[1]},
          c.size() > count ? std::optional(c.back()) : std::nullopt};
}

void adopt_pairs(const DataContents::Coefficients& section, const LineReader& reader, Setup& setup,
                 Problems& problems) {
  bool assumed_cutoff = false;
  for (const auto& [types, row] : section.rows) {
    if (setup.forces.pairs.contains(types)) continue;
    if (!is_lennard_jones(section.hint) && section.hint != "morse" && section.hint != "mie/cut") {
      problems.add(
          fmt::format("{}: the pair style {} is not one that Cetane does; use lj/cut, morse or mie/cut, or give every "
                      "pair as [[forces.pair]]",
                      reader.place(section.line), shown(section.hint)));
      return;
    }
    try {
      const PairRule rule = pair_rule(section.hint, numbers_of(row));
      assumed_cutoff = assumed_cutoff || (section.hint.empty() && rule.cutoff);
      setup.forces.pairs.emplace(types, rule);
    } catch (const InputError& error) {
      problems.add(error, reader.place(row.line) + ": ");
    }
  }
  if (assumed_cutoff)
    setup.notes.push_back(reader.place(section.line) +
                          ": no pair style is named, so the columns are read as epsilon, sigma and cutoff");
}

struct TermSource {
  const DataContents& contents;
  DataKind kind;
  std::string_view key;  ///< in run files
  const ReadOptions::Terms& options;
};

/// A type that no term uses may lack coefficients, and gets `idle`.
template <class Type>
std::vector<Type> term_types(const TermSource& source, const Type& idle, const LineReader& reader, Problems& problems) {
  const DataContents::Coefficients& section = source.contents.coefficients[source.kind];
  const std::vector<DataContents::TermRow>& terms = source.contents.terms[source.kind];
  const std::int64_t count = source.contents.types[source.kind];
  const std::string_view word = kind_words[source.kind];
  if (!source.options.coefficients.empty() && source.options.coefficients.rbegin()->first >= count) {
    problems.add(fmt::format("{}: forces.{}.coefficients has type {}, and the file has {} {} types", reader.place(1),
                             source.key, source.options.coefficients.rbegin()->first + 1, count, word));
  }
  if (terms.empty()) return {};
  const std::string place = reader.place(section.line > 0 ? section.line : terms[0].line);
  const std::string style = source.options.style.empty() ? section.hint : source.options.style;
  const std::vector<std::string_view> styles = Type::styles();
  if (std::find(styles.begin(), styles.end(), style) == styles.end()) {
    problems.add(fmt::format("{}: {}; set forces.{}.style to one of {}", place,
                             style.empty()
                                 ? fmt::format("the file does not name its {} style", word)
                                 : fmt::format("the {} style {} is not one that Cetane does", word, shown(style)),
                             source.key, fmt::join(styles, ", ")));
    return {};
  }

  std::set<int> used;
  for (const DataContents::TermRow& term : terms) used.insert(term.type);
  std::vector<Type> types(count, idle);
  for (int type = 0; type < count; ++type) {
    const auto given = source.options.coefficients.find(type);
    const auto row = section.rows.find({type, type});
    const bool is_given = given != source.options.coefficients.end();
    try {
      if (is_given || row != section.rows.end()) {
        types[type] = Type({style, is_given ? given->second : numbers_of(row->second)});
      } else if (used.contains(type)) {
        problems.add(
            fmt::format("{}: {} type {} has no coefficients; give them in the file or as forces.{}.coefficients", place,
                        word, type + 1, source.key));
      }
    } catch (const InputError& error) {
      problems.add(error, is_given ? fmt::format("forces.{}.coefficients.{}: ", source.key, type + 1)
                                   : reader.place(row->second.line) + ": ");
    }
  }
  // An idle type takes after a real one, so that the file is written back in one style.
  for (int type = 0; type < count; ++type) {
    if (types[type].form() == idle.form() && !used.contains(type)) types[type] = types[*used.begin()];
  }
  return types;
}

}  // namespace

void adopt_coefficients(const DataContents& contents, const ReadOptions& options, const LineReader& reader,
                        Setup& setup, Problems& problems) {
  adopt_pairs(contents.cross_pairs, reader, setup, problems);
  adopt_pairs(contents.coefficients[atom_kind], reader, setup, problems);
  setup.forces.bonds =
      term_types({contents, bond_kind, "bonds", options.bonds}, BondType::harmonic(0, 0), reader, problems);
  setup.forces.angles =
      term_types({contents, angle_kind, "angles", options.angles}, AngleType::cosine(0), reader, problems);
  setup.forces.torsions = term_types({contents, torsion_kind, "torsions", options.torsions},
                                     TorsionType::opls(0, 0, 0, 0), reader, problems);
}

}  // namespace cetane::detail
