// Turns a data file's coefficients of bonded terms into the types of a force field.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cetane/listed_pairs.hpp"
#include "framework/files/data_contents.hpp"
#include "framework/files/data_styles.hpp"

namespace cetane::detail {
namespace {

/// Settles the form of each type of one kind of term, between the file and the options.
template <class Type>
class TermTypes {
 public:
  /// `key` is the kind's name in run files.
  TermTypes(const DataContents& contents, DataKind kind, std::string_view key, const ReadOptions::Terms& given,
            Findings& findings)
      : section_(contents.coefficients[kind]),
        commented_(contents.commented_types[kind]),
        terms_(contents.terms[kind]),
        kind_(kind),
        count_(static_cast<int>(contents.types[kind])),
        word_(kind_words[kind]),
        key_(key),
        given_(given),
        findings_(findings) {}

  std::vector<Type> read() {
    if (!given_.coefficients.empty() && given_.coefficients.rbegin()->first >= count_) {
      findings_.complain(1, fmt::format("forces.{}.coefficients has type {}, and the file has {} {} types; remove it",
                                        key_, given_.coefficients.rbegin()->first + 1, count_, word_));
    }
    if (terms_.empty()) {
      if (!given_.style.empty() || !given_.coefficients.empty())
        findings_.note(1, fmt::format("forces.{} has no effect, since the file has no {}s", key_, word_));
      if (!section_.rows.empty())
        findings_.note(section_.line, fmt::format("these coefficients have no effect, since there are no {}s", word_));
      return {};
    }
    std::set<int> used;
    for (const DataContents::TermRow& term : terms_) used.insert(term.type);
    std::vector<std::optional<Type>> found(count_);
    weights.resize(count_);
    for (int type = 0; type < count_; ++type) found[type] = read_type(type, used.contains(type));
    for (const std::string& remark : remarks_) findings_.note(line(), remark);

    // A type that no term uses may lack coefficients. It takes after a real one, so that it adds no style.
    const std::optional<Type> stand_in = found[*used.begin()];
    if (!stand_in) return {};
    std::vector<Type> types;
    types.reserve(count_);
    for (const std::optional<Type>& type : found) types.push_back(type.value_or(*stand_in));
    return types;
  }

  std::vector<double> weights;  ///< of each torsion type's 1-4 pair

 private:
  std::size_t line() const { return section_.line > 0 ? section_.line : terms_[0].line; }

  bool is_done(std::string_view style) const {
    return std::ranges::count(styles_, style) > 0 && !is_own_style(kind_, style);
  }
  std::string choice() const { return fmt::format("one of {}", fmt::join(styles_, ", ")); }

  Type made(int type, Form form) {
    if (kind_ == torsion_kind) weights[type] = take_charmm_weight(form);
    return Type(std::move(form));
  }

  std::optional<Type> read_type(int type, bool is_used) {
    const auto given = given_.coefficients.find(type);
    const auto entry = section_.rows.find({type, type});
    const bool is_given = given != given_.coefficients.end();
    const DataContents::Row* const row = entry != section_.rows.end() ? &entry->second
                                         : commented_.contains(type)  ? &commented_.at(type)
                                                                      : nullptr;
    std::string place = findings_.place(line());
    try {
      if (is_given) {
        const std::string style = style_of_given(type, row);
        place = fmt::format("forces.{}.coefficients.{}: ", key_, type + 1);
        return made(type, {style, given->second});
      }
      if (row == nullptr) {
        throw InputError(fmt::format(
            "{0} type {1} has no coefficients; give them in the file or as forces.{2}.coefficients{3}", word_, type + 1,
            key_,
            given_.style.empty() && !is_done(section_.style) ? fmt::format(", and set forces.{}.style", key_) : ""));
      }
      const std::string style = style_of_row(*row);
      place = findings_.place(row->line);
      return made(type, {style, row->numbers()});
    } catch (const InputError& error) {
      if (is_used || is_given) {
        findings_.problems.add(error, place);
      } else if (row != nullptr) {
        remarks_.insert(
            fmt::format("coefficients that cannot be read are left out, for {} types that are not used", word_));
      }
    }
    return {};
  }

  std::string style_of_given(int type, const DataContents::Row* row) const {
    if (!given_.style_of(type).empty()) return given_.style_of(type);
    const std::string& named = row != nullptr ? row->style : section_.style;
    if (!is_done(named) && (row == nullptr || !row->is_comment))
      throw InputError(
          fmt::format("forces.{0}.coefficients need a style; set forces.{0}.style to {1}", key_, choice()));
    return named;
  }

  /// The options can name the style of a row that has none, but never give its numbers another meaning.
  std::string style_of_row(const DataContents::Row& row) {
    const std::string& chosen = given_.style;
    const bool has_own_style = !row.style.empty() && row.style != section_.style;
    if (is_done(row.style) || row.is_comment) {
      if (chosen.empty() || chosen == row.style) return row.style;
      if (has_own_style) {
        remarks_.insert(fmt::format("rows that name their own style keep it, whatever forces.{}.style says", key_));
        return row.style;
      }
      throw InputError(
          fmt::format("the file's {0} coefficients are of the style {1}, and forces.{2}.style is {3}; remove that key, "
                      "or give every type's own as forces.{2}.coefficients",
                      word_, shown(row.style), key_, shown(chosen)));
    }
    if (row.style == "table") {
      throw InputError(fmt::format(
          "a row cannot name a table; give this type under forces.{}.coefficients as [\"table\", FILE, SECTION]",
          key_));
    }
    if (has_own_style || is_term_style(word_, row.style)) {
      throw InputError(fmt::format(
          "the {0} style {1} is not one that Cetane does{4}, and its numbers fit no other; set forces.{2}.style "
          "to {3}, and give new forces.{2}.coefficients for each type that has it",
          word_, shown(row.style), key_, choice(), is_own_style(kind_, row.style) ? " in LAMMPS's sense" : ""));
    }
    if (chosen.empty()) {
      const std::string cause = is_hybrid(section_.style) ? "a row of this hybrid section names no style"
                                : row.style.empty()       ? fmt::format("the file does not name its {} style", word_)
                                                    : fmt::format("{} names no {} style", shown(row.style), word_);
      throw InputError(
          fmt::format("{}; set forces.{}.style to the style that the numbers are for, {}", cause, key_, choice()));
    }
    if (!row.style.empty())
      remarks_.insert(fmt::format("{} names no {} style, so the rows are read as {}", shown(row.style), word_, chosen));
    return chosen;
  }

  const DataContents::Coefficients& section_;
  const std::map<int, DataContents::Row>& commented_;
  const std::vector<DataContents::TermRow>& terms_;
  DataKind kind_;
  int count_;
  std::string_view word_, key_;
  const ReadOptions::Terms& given_;
  Findings& findings_;
  std::vector<std::string_view> styles_ = Type::styles();
  std::set<std::string> remarks_;
};

}  // namespace

std::vector<double> adopt_terms(const DataContents& contents, const ReadOptions& options, ForceField& forces,
                                Findings& findings) {
  forces.bonds = TermTypes<BondType>(contents, bond_kind, "bonds", options.bonds, findings).read();
  forces.angles = TermTypes<AngleType>(contents, angle_kind, "angles", options.angles, findings).read();
  TermTypes<TorsionType> torsions(contents, torsion_kind, "torsions", options.torsions, findings);
  forces.torsions = torsions.read();
  forces.impropers = TermTypes<ImproperType>(contents, improper_kind, "impropers", options.impropers, findings).read();
  return torsions.weights;
}

}  // namespace cetane::detail
