// Reads a LAMMPS data file section by section.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "framework/files/data_atoms.hpp"
#include "framework/files/data_comments.hpp"
#include "framework/files/data_header.hpp"
#include "framework/files/data_styles.hpp"

namespace cetane::detail {
namespace {

struct Heading {
  enum Content { atoms, velocities, terms, masses, labels, coefficients, cross_pairs, skipped };
  std::string_view name;
  Content content;
  DataKind kind = atom_kind;
};

constexpr std::array<Heading, 18> headings{{
    {"Atoms", Heading::atoms},
    {"Velocities", Heading::velocities},
    {"Masses", Heading::masses},
    {"Bonds", Heading::terms, bond_kind},
    {"Angles", Heading::terms, angle_kind},
    {"Dihedrals", Heading::terms, torsion_kind},
    {"Pair Coeffs", Heading::coefficients},
    {"PairIJ Coeffs", Heading::cross_pairs},
    {"Bond Coeffs", Heading::coefficients, bond_kind},
    {"Angle Coeffs", Heading::coefficients, angle_kind},
    {"Dihedral Coeffs", Heading::coefficients, torsion_kind},
    {"Atom Type Labels", Heading::labels},
    {"Bond Type Labels", Heading::labels, bond_kind},
    {"Angle Type Labels", Heading::labels, angle_kind},
    {"Dihedral Type Labels", Heading::labels, torsion_kind},
    {"Impropers", Heading::terms, improper_kind},
    {"Improper Coeffs", Heading::coefficients, improper_kind},
    {"Improper Type Labels", Heading::labels, improper_kind},
}};
constexpr Heading unknown_heading{"", Heading::skipped};

const Heading& heading_named(const std::string& name) {
  const auto* const known =
      std::ranges::find_if(headings, [&](const Heading& heading) { return lower_case(heading.name) == name; });
  return known == headings.end() ? unknown_heading : *known;
}

std::string mend_for_section(const std::string& name) {
  for (const std::string_view cross_term : {"bondbond", "bondangle", "angleangle", "bondtorsion", "angletorsion"}) {
    if (name.find(cross_term) != std::string::npos)
      return "it belongs to a class2 force field, which Cetane does not do";
  }
  std::vector<std::string> names;
  names.reserve(headings.size());
  for (const Heading& heading : headings) names.emplace_back(heading.name);
  const auto nearest = nearest_name(name, names);
  return nearest ? "did you mean '" + *nearest + "'?" : "remove it if the model does not need it";
}

class Scanner {
 public:
  Scanner(LineReader& reader, const ReadOptions& options, Findings& findings)
      : reader_(reader),
        options_(options),
        findings_(findings),
        header_(contents_, options, findings),
        atoms_(contents_, options, findings) {}

  DataContents scan() {
    const auto title = reader_.next();
    if (!title) throw InputError(findings_.place(1) + "the file is empty; name a LAMMPS data file");
    header_.take_title(*title);
    while (const auto line = reader_.next()) {
      const std::size_t number = reader_.line_number();
      if (!seen_.empty() && number == heading_line_ + 1) {
        skipped_line_ = *line;
      } else {
        take(*line, number);
      }
    }
    end_section();
    for (const Heading& heading : headings) {
      if (heading.content == Heading::atoms || heading.content == Heading::terms) require_section(heading);
    }
    return std::move(contents_);
  }

 private:
  void take(std::string_view raw, std::size_t number) {
    row_.assign(raw, number);
    try {
      if (row_.words.empty()) {
        open_comment(row_, pair_comment) ? take_pair_comment() : take_term_comment(row_, contents_);
      } else if (is_heading()) {
        begin_section();
      } else if (seen_.empty()) {
        take_header_line();
      } else {
        ++rows_;
        take_row();
      }
    } catch (const BadLine& bad) {
      findings_.complain(number, bad.cause);
      contents_.rows_lost = contents_.rows_lost || seen_.empty() || section_->content == Heading::atoms;
    }
  }

  /// A row may begin with a type label, but then a number follows.
  bool is_heading() const {
    return std::ranges::all_of(row_.words, begins_with_letter) &&
           (row_.words.size() == 1 || !contents_.labels[section_->kind].contains(row_.words[0]));
  }

  /// Words before the first section are a stray remark if the header goes on, and an unknown heading if rows follow.
  void take_header_line() {
    if (header_.take(row_)) {
      if (stray_words_) findings_.complain(heading_line_, not_of_the_header(*std::exchange(stray_words_, {})));
    } else if (!stray_words_) {
      throw BadLine{not_of_the_header(row_.phrase())};
    }
  }

  static std::string not_of_the_header(const std::string& text) {
    return shown(text) + " is not a line of a LAMMPS data file's header; correct it, or make it a comment with #";
  }

  void refuse_section(std::size_t line, const std::string& name) {
    findings_.complain(line, fmt::format("the section {} is not one that Cetane reads; {}", shown(name),
                                         mend_for_section(lower_case(name))));
  }

  void begin_section() {
    const std::string name = row_.phrase();
    const std::string style = style_named_by(row_.comment);
    const std::size_t line = row_.line;
    const Heading& heading = heading_named(lower_case(name));
    const bool is_known = &heading != &unknown_heading;
    // A header has a box, so until then the words cannot have been a heading.
    if (stray_words_ && !contents_.bounds[0])
      findings_.complain(heading_line_, not_of_the_header(*std::exchange(stray_words_, {})));
    end_section();

    section_ = &heading;
    heading_line_ = line;
    rows_ = 0;
    if (!is_known && seen_.empty()) {
      stray_words_ = name;
    } else if (!is_known) {
      refuse_section(line, name);
    } else if (!seen_.insert(heading.name).second) {
      findings_.complain(line, fmt::format("there is a second {} section; keep one", heading.name));
      section_ = &unknown_heading;
    } else if (heading.content == Heading::atoms) {
      if (!atoms_.begin(line, style)) section_ = &unknown_heading;
    } else if (heading.content == Heading::coefficients || heading.content == Heading::cross_pairs) {
      coefficients() = {line, style, {}};
    }
  }

  DataContents::Coefficients& coefficients() {
    return section_->content == Heading::cross_pairs ? contents_.cross_pairs : contents_.coefficients[section_->kind];
  }

  void end_section() {
    if (stray_words_) refuse_section(heading_line_, *std::exchange(stray_words_, {}));
    const std::string skipped = std::exchange(skipped_line_, {});
    if (section_->content == Heading::skipped) return;
    const bool is_counted = section_->content == Heading::atoms || section_->content == Heading::velocities ||
                            section_->content == Heading::terms;
    const std::int64_t types = contents_.types[section_->kind];
    const std::int64_t expected = is_counted                                  ? contents_.counts[section_->kind]
                                  : section_->content == Heading::cross_pairs ? types * (types + 1) / 2
                                                                              : types;
    // The line after a heading is skipped whatever it holds, unless the count shows that the blank line is missing.
    row_.assign(skipped, heading_line_ + 1);
    if (!row_.words.empty() && rows_ + 1 == expected && !is_heading()) {
      take(skipped, row_.line);
    } else if (!row_.words.empty()) {
      findings_.note(row_.line, shown(row_.phrase()) + " is skipped, as LAMMPS skips the line after a heading");
    }
    if (!is_counted || rows_ == expected || section_->content == Heading::skipped) return;
    findings_.complain(heading_line_, fmt::format("{} has {} rows, and the header counts {} {}s; {}", section_->name,
                                                  rows_, expected, kind_words[section_->kind],
                                                  rows_ < expected ? "is the file cut short?" : "correct the count"));
    contents_.rows_lost = contents_.rows_lost || (rows_ < expected && section_->content == Heading::atoms);
  }

  void require_section(const Heading& heading) {
    if (seen_.contains(heading.name) || (contents_.counts[heading.kind] == 0 && heading.kind != atom_kind)) return;
    findings_.complain(reader_.line_number(),
                       fmt::format("the file ends with no {} section; is it a whole LAMMPS data file?", heading.name));
    contents_.rows_lost = contents_.rows_lost || heading.kind == atom_kind;
  }

  void take_row() {
    switch (section_->content) {
      case Heading::atoms:
        if (!atoms_.take(row_)) section_ = &unknown_heading;
        return;
      case Heading::velocities:
        return take_velocity();
      case Heading::terms:
        return take_term(section_->kind);
      case Heading::masses:
        return take_mass();
      case Heading::labels:
        return take_label(section_->kind);
      case Heading::coefficients:
        return take_coefficients(coefficients(), section_->kind, 1);
      case Heading::cross_pairs:
        return take_coefficients(coefficients(), section_->kind, 2);
      case Heading::skipped:
        return;
    }
  }

  void take_velocity() {
    // An atom style that has been refused may have more columns here too.
    if (contents_.rows_lost && row_.words.size() > 4) return;
    row_.require_columns(section_->name, 4, "id, vx, vy, vz");
    contents_.velocities.push_back(
        {row_.integer(0, "atom id", 1), row_.line, {row_.number(1), row_.number(2), row_.number(3)}});
  }

  void take_term(DataKind kind) {
    const std::size_t atoms = kind == improper_kind ? 4 : kind + 1;
    row_.require_columns(section_->name, atoms + 2, "id, type, and the ids of its atoms");
    row_.number(0);
    DataContents::TermRow term{row_.type(1, kind, contents_), row_.line, {}};
    for (std::size_t k = 0; k < atoms; ++k) term.ids[k] = row_.integer(k + 2, "atom id", 1);
    contents_.terms[kind].push_back(term);
  }

  void take_mass() {
    row_.require_columns(section_->name, 2, "type, mass");
    const int type = row_.type(0, atom_kind, contents_);
    if (!contents_.masses.emplace(type, row_.number(1)).second)
      throw BadLine{fmt::format("type {} has a second mass; keep one", type + 1)};
    if (row_.number(1) <= 0 && !options_.masses.contains(type))
      throw BadLine{fmt::format("the mass of type {} is {}; it must be positive", type + 1, row_.words[1])};
    split_words(row_.comment, row_.words);
    if (row_.words.size() == 1) contents_.names[type] = row_.words[0];
  }

  void take_label(DataKind kind) {
    row_.require_columns(section_->name, 2, "type, label");
    const int type = row_.type(0, kind, contents_);
    if (parse_number(row_.words[1]) && parse_integer(row_.words[1]) != type + 1)
      throw BadLine{"a label that is a number would be taken for another type; begin it with a letter"};
    if (!labelled_types_.emplace(kind, type).second)
      throw BadLine{fmt::format("type {} has a second label; keep one", type + 1)};
    if (!contents_.labels[kind].emplace(row_.words[1], type).second)
      throw BadLine{"this label is given twice; make it unique"};
  }

  void take_coefficients(DataContents::Coefficients& section, DataKind kind, std::size_t type_columns) {
    if (row_.words.size() < type_columns) throw BadLine{"the row needs two types, then their coefficients"};
    const int first = row_.type(0, kind, contents_);
    const int second = row_.type(type_columns - 1, kind, contents_);
    auto words = std::span(row_.words).subspan(type_columns);
    std::string style = is_hybrid(section.style) ? "" : section.style;
    if (style.empty() && !words.empty() && begins_with_letter(words[0])) {
      style = style_named_by(words[0]);
      words = words.subspan(1);
    }
    const DataContents::Row row{row_.line, style, {words.begin(), words.end()}};
    if (!section.rows.emplace(std::minmax(first, second), row).second)
      throw BadLine{"an earlier row has coefficients for the same type; keep one"};
  }

  void take_pair_comment() {
    DataContents::Coefficients& section = contents_.commented_pairs;
    if (section.line == 0) section = {row_.line, "lj/cut", {}};
    take_coefficients(section, atom_kind, 2);
  }

  LineReader& reader_;
  const ReadOptions& options_;
  Findings& findings_;
  DataContents contents_;
  HeaderReader header_;
  AtomReader atoms_;

  DataLine row_;
  std::set<std::string_view> seen_;  ///< the known sections so far; the header lasts until the first
  const Heading* section_ = &unknown_heading;
  std::size_t heading_line_ = 0;
  std::int64_t rows_ = 0;
  std::string skipped_line_;
  std::optional<std::string> stray_words_;
  std::set<std::pair<DataKind, int>> labelled_types_;
};

}  // namespace

DataContents scan_data(LineReader& reader, const ReadOptions& options, Findings& findings) {
  return Scanner(reader, options, findings).scan();
}

std::vector<double> DataContents::Row::numbers() const {
  std::vector<double> values;
  for (const std::string& word : words) {
    const auto value = parse_number(word);
    if (!value) throw InputError(fmt::format("{} is not a finite number; correct it", shown(word)));
    values.push_back(*value);
  }
  return values;
}

}  // namespace cetane::detail
