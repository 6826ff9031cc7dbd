// Turns a data file's pair coefficients into pair rules.
#include <fmt/format.h>

#include <set>

#include "framework/files/data_contents.hpp"

namespace cetane::detail {
namespace {

using TypePair = std::pair<int, int>;

/// With no charges, the Coulomb variants are plain Lennard-Jones.
bool is_lennard_jones(const std::string& style) {
  static const std::set<std::string> styles{"",
                                            "lj",
                                            "lj/cut",
                                            "lj/cut/coul/cut",
                                            "lj/cut/coul/long",
                                            "lj/cut/coul/dsf",
                                            "lj/cut/coul/wolf",
                                            "lj/cut/coul/msm",
                                            "lj/cut/coul/debye"};
  return styles.contains(style);
}

bool is_pair_style_done(const std::string& style) {
  return is_lennard_jones(style) || style == "morse" || style == "mie/cut";
}

PairRule pair_rule(const DataContents::Row& row) {
  if (!is_pair_style_done(row.style)) {
    throw InputError(
        fmt::format("{} is not a pair style that Cetane does; if the numbers are those of lj/cut, morse or mie/cut, "
                    "write that in its place, and if not, give each row as [[forces.pair]] with its type numbers",
                    shown(row.style)));
  }
  const std::vector<double> c = row.numbers();
  const std::size_t count = row.style == "morse" ? 3 : row.style == "mie/cut" ? 4 : 2;
  if (c.size() != count && c.size() != count + 1) {
    throw InputError(
        fmt::format("the row has {} pair coefficients, and {} takes {} and perhaps a cutoff; correct it, or override "
                    "it with [[forces.pair]] and its type numbers",
                    c.size(), row.style.empty() ? "Lennard-Jones" : row.style, count));
  }
  return {count == 3   ? morse(c[0], c[1], c[2])
          : count == 4 ? mie(c[0], c[1], c[2], c[3])
                       : LennardJones{c[0], c[1]},
          c.size() > count ? std::optional(c.back()) : std::nullopt};
}

class PairAdopter {
 public:
  PairAdopter(const ReadOptions& options, ForceField& forces, Findings& findings)
      : options_(options), forces_(forces), findings_(findings) {}

  /// The sections come in the order in which they hold over each other.
  void adopt(const DataContents::Coefficients& section) {
    std::optional<std::size_t> unnamed_columns;
    for (const auto& [types, row] : section.rows) {
      const auto [holding, is_first] = rows_.emplace(types, &row);
      const bool is_given = options_.forces.pairs.contains(types);
      if (!is_first && !is_given && holding->second->words != row.words) {
        findings_.note(row.line, fmt::format("line {} has coefficients for the same types, and holds over this one",
                                             holding->second->line));
      }
      if (!is_first) continue;
      try {
        const PairRule rule = pair_rule(row);
        cutoffs_.insert(rule.cutoff);
        if (is_given) continue;
        forces_.pairs.emplace(types, rule);
        if (rule.cutoff) with_cutoff_.push_back(types);
        if (row.style.empty()) unnamed_columns = std::max(unnamed_columns.value_or(0), row.words.size());
      } catch (const InputError& error) {
        const bool is_of_section = !is_pair_style_done(row.style) && row.style == section.style;
        if (!is_given) findings_.problems.add(error, findings_.place(is_of_section ? section.line : row.line));
      }
    }
    if (unnamed_columns) {
      findings_.note(section.line,
                     fmt::format("no pair style is named, so the columns are read as Lennard-Jones {}",
                                 *unnamed_columns > 2 ? "epsilon, sigma and cutoff" : "epsilon and sigma"));
    }
  }

  std::size_t rows() const { return rows_.size(); }

  /// LAMMPS writes its global cutoff into every row of PairIJ Coeffs, so one that all share is a setting. Several are
  /// a model.
  void settle_cutoffs(bool may_replace) {
    std::set<double> others;
    for (const TypePair& types : with_cutoff_) others.insert(forces_.pairs.at(types).cutoff.value_or(0));
    others.erase(forces_.cutoff);
    const bool replaces = may_replace && options_.cutoff_given && cutoffs_.size() == 1;
    for (const TypePair& types : with_cutoff_) {
      if (replaces) forces_.pairs.at(types).cutoff.reset();
    }
    if (others.empty() || forces_.cutoff == 0) return;
    const std::string range = others.size() == 1 ? fmt::format("{}", *others.begin())
                                                 : fmt::format("{} to {}", *others.begin(), *others.rbegin());
    findings_.note(rows_.at(with_cutoff_.front())->line,
                   replaces
                       ? fmt::format("forces.cutoff = {} holds over the cutoff of {} that the file gives all pairs",
                                     forces_.cutoff, range)
                       : fmt::format("pairs with a cutoff of their own ({}) keep it in place of forces.cutoff = "
                                     "{}; to change one, give that pair as [[forces.pair]]",
                                     range, forces_.cutoff));
  }

 private:
  const ReadOptions& options_;
  ForceField& forces_;
  Findings& findings_;
  std::map<TypePair, const DataContents::Row*> rows_;  ///< those that hold within the file
  std::set<std::optional<double>> cutoffs_;            ///< of those rows
  std::vector<TypePair> with_cutoff_;                  ///< the adopted rules that have their own
};

}  // namespace

void adopt_pairs(const DataContents& contents, const ReadOptions& options, ForceField& forces, Findings& findings) {
  PairAdopter adopter(options, forces, findings);
  adopter.adopt(contents.commented_pairs);
  adopter.adopt(contents.cross_pairs);
  adopter.adopt(contents.coefficients[atom_kind]);
  // Pair Coeffs and Cetane's comments have a cutoff only where someone meant the pair to have its own.
  adopter.settle_cutoffs(contents.commented_pairs.rows.empty() && adopter.rows() == contents.cross_pairs.rows.size());

  const auto types = static_cast<std::size_t>(contents.types[atom_kind]);
  if (forces.mixing != ForceField().mixing && types > 1 && contents.cross_pairs.rows.size() == types * (types + 1) / 2)
    findings.note(contents.cross_pairs.line, "forces.mixing has no effect, since the file lists every pair of types");
}

}  // namespace cetane::detail
