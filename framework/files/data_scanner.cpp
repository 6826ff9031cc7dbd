// Reads a LAMMPS data file line by line.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/files/data_contents.hpp"
#include "framework/support/memory.hpp"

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
    // The header's count of impropers is what is refused.
    {"Impropers", Heading::skipped},
    {"Improper Coeffs", Heading::skipped},
    {"Improper Type Labels", Heading::skipped},
}};
constexpr Heading unknown_heading{"", Heading::skipped};

/// Ends the reading of one line.
struct BadLine {
  std::string cause;
};

class Scanner {
 public:
  Scanner(LineReader& reader, const ReadOptions& options, Problems& problems)
      : reader_(reader), options_(options), problems_(problems) {}

  DataContents scan() {
    if (!reader_.next()) throw InputError(reader_.place(1) + ": the file is empty; name a LAMMPS data file");
    while (const auto line = reader_.next()) {
      const std::size_t number = reader_.line_number();
      if (section_ != nullptr && number == heading_line_ + 1) {
        skipped_line_ = *line;
      } else {
        take(*line, number);
      }
    }
    end_section();
    require_section(headings[0]);
    for (const Heading& heading : headings) {
      if (heading.content == Heading::terms) require_section(heading);
    }
    return std::move(contents_);
  }

 private:
  void complain(std::size_t line, const std::string& cause) { problems_.add(reader_.place(line) + ": " + cause); }

  void split(std::string_view raw) {
    text_ = plain_punctuation(raw);
    const std::size_t hash = std::min(text_.find('#'), text_.size());
    comment_ = trimmed(std::string_view(text_).substr(std::min(hash + 1, text_.size())));
    split_words(std::string_view(text_).substr(0, hash), words_);
  }

  void take(std::string_view raw, std::size_t number) {
    line_ = number;
    split(raw);
    try {
      if (words_.empty()) {
        if (lower_case(comment_).starts_with(pair_comment)) take_pair_comment();
      } else if (is_heading()) {
        begin_section();
      } else if (section_ == nullptr) {
        take_header_line();
      } else {
        ++rows_;
        take_row();
      }
    } catch (const BadLine& bad) {
      complain(number, bad.cause);
      contents_.rows_lost = contents_.rows_lost || section_ == nullptr || section_->content == Heading::atoms;
    }
  }

  std::string phrase_from(std::size_t first) const {
    return lower_case(fmt::format("{}", fmt::join(std::span(words_).subspan(first), " ")));
  }

  /// A row may begin with a type label, but then a number follows.
  bool is_heading() const {
    const auto is_word = [](std::string_view word) { return std::isalpha(static_cast<unsigned char>(word[0])) != 0; };
    if (!std::all_of(words_.begin(), words_.end(), is_word)) return false;
    return section_ == nullptr || !contents_.labels[section_->kind].contains(words_[0]) || words_.size() == 1;
  }

  double number(std::size_t column) const {
    if (const auto value = parse_number(words_[column])) return *value;
    const bool has_comma = words_[column].find(',') != std::string_view::npos;
    throw BadLine{fmt::format("{} is not a finite number; {}", shown(words_[column]),
                              has_comma ? "write decimals with a point, and part columns with spaces" : "correct it")};
  }

  std::int32_t integer(std::size_t column, std::string_view what, std::int64_t least,
                       std::int64_t most = INT32_MAX) const {
    const auto value = parse_integer(words_[column]);
    if (value && *value >= least && *value <= most) return static_cast<std::int32_t>(*value);
    throw BadLine{
        fmt::format("the {} is {}; it must be a whole number from {} to {}", what, shown(words_[column]), least, most)};
  }

  /// From 0.
  std::int32_t type(std::size_t column, DataKind kind) const {
    if (const auto label = contents_.labels[kind].find(words_[column]); label != contents_.labels[kind].end())
      return label->second;
    if (!parse_number(words_[column])) {
      throw BadLine{
          fmt::format("{} is no {} type; give a number, or a label that an earlier Type Labels section defines",
                      shown(words_[column]), kind_words[kind])};
    }
    return integer(column, fmt::format("{} type", kind_words[kind]), 1, contents_.types[kind]) - 1;
  }

  void require_columns(std::size_t count, std::string_view names) const {
    if (words_.size() != count)
      throw BadLine{
          fmt::format("a row of {} has {} columns, and needs {}: {}", section_->name, words_.size(), count, names)};
  }

  void take_header_line() {
    const auto first_word = static_cast<std::size_t>(
        std::find_if(words_.begin(), words_.end(),
                     [](std::string_view word) { return std::isalpha(static_cast<unsigned char>(word[0])) != 0; }) -
        words_.begin());
    const std::string keyword = phrase_from(first_word);
    for (int axis = 0; axis < 3; ++axis) {
      if (first_word != 2 || keyword != fmt::format("{0}lo {0}hi", "xyz"[axis])) continue;
      contents_.bounds[axis] = {number(0), number(1)};
      if (number(1) <= number(0) && axis < options_.dimensions)
        throw BadLine{"the upper bound of the box must be above the lower; swap or correct them"};
      return;
    }
    if (first_word == 3 && keyword == "xy xz yz") {
      if (number(0) != 0 || number(1) != 0 || number(2) != 0)
        complain(line_, "the box is tilted (triclinic), which Cetane does not do; use an orthogonal box");
    } else if (keyword == "avec" || keyword == "bvec" || keyword == "cvec" || keyword == "abc origin") {
      throw BadLine{
          "the box is a general tilted (triclinic) one, which Cetane does not do; give xlo xhi, ylo yhi and zlo zhi"};
    } else if (first_word != 1 || !take_count(keyword)) {
      throw BadLine{
          fmt::format("{} is not a line of a LAMMPS data file's header; correct it, or make it a comment with #",
                      shown(trimmed(text_)))};
    }
  }

  bool take_count(const std::string& keyword) {
    for (std::size_t kind = 0; kind < data_kinds; ++kind) {
      if (keyword == fmt::format("{}s", kind_words[kind])) {
        contents_.counts[kind] = integer(0, "count of " + keyword, 0, kind == atom_kind ? max_sites : INT32_MAX);
        const auto count = static_cast<double>(contents_.counts[kind]);
        require_room(kind == atom_kind ? count : 0, kind == atom_kind ? 0 : count,
                     reader_.place(line_) + ": the count of " + keyword);
        return true;
      }
      if (keyword == fmt::format("{} types", kind_words[kind])) {
        contents_.types[kind] =
            integer(0, "count of " + keyword, 0, kind == atom_kind ? max_site_types : max_term_types);
        return true;
      }
    }
    for (const std::string_view unsupported :
         {"impropers", "ellipsoids", "lines", "triangles", "bodies", "crossterms"}) {
      if (keyword != unsupported) continue;
      if (number(0) != 0)
        complain(line_, fmt::format("the file has {} {}, which Cetane does not do; use a model without them", words_[0],
                                    keyword));
      return true;
    }
    return keyword == "improper types" || (keyword.starts_with("extra ") && keyword.ends_with(" per atom"));
  }

  void begin_section() {
    const std::string name = phrase_from(0);
    const std::string as_written = shown(fmt::format("{}", fmt::join(words_, " ")));
    split_words(comment_, words_);
    const std::string hint = words_.empty() ? "" : plain_style(words_[0]);
    const std::size_t line = line_;
    end_section();

    const auto* const known = std::find_if(headings.begin(), headings.end(),
                                           [&](const Heading& heading) { return lower_case(heading.name) == name; });
    section_ = known == headings.end() ? &unknown_heading : known;
    heading_line_ = line;
    rows_ = 0;
    if (section_ == &unknown_heading) {
      complain(line,
               fmt::format("the section {} is not one that Cetane reads; {}", as_written, mend_for_section(name)));
    } else if (!seen_.insert(section_->name).second) {
      complain(line, fmt::format("there is a second {} section; keep one", section_->name));
      section_ = &unknown_heading;
    } else if (section_->content == Heading::atoms) {
      begin_atoms(hint);
    } else if (section_->content == Heading::coefficients || section_->content == Heading::cross_pairs) {
      coefficients().line = line;
      coefficients().hint = hint;
    }
  }

  static std::string mend_for_section(const std::string& name) {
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

  void begin_atoms(const std::string& hint) {
    static const std::map<std::string, std::size_t> styles{{"atomic", 1},    {"bond", 2},   {"angle", 2},
                                                           {"molecular", 2}, {"charge", 2}, {"full", 3}};
    static const std::set<std::string> other_styles{
        "amoeba", "body",   "bpm/sphere", "dielectric", "dipole",   "dpd",   "edpd",      "electron", "ellipsoid",
        "hybrid", "line",   "mdpd",       "meso",       "mesont",   "oxdna", "peri",      "rheo",     "smd",
        "sph",    "sphere", "spin",       "tdpd",       "template", "tri",   "wavepacket"};
    const std::string style = options_.atom_style.empty() ? hint : options_.atom_style;
    contents_.atoms_line = heading_line_;
    if (const auto known = styles.find(style); known != styles.end()) {
      contents_.atom_style = style;
      contents_.columns_between = known->second;
    } else if (other_styles.contains(style) || !options_.atom_style.empty()) {
      give_up_atoms(fmt::format("the atom style {} is not one that Cetane reads", shown(style)));
    }
  }

  void give_up_atoms(const std::string& cause) {
    complain(heading_line_, cause + "; use atomic, bond, angle, molecular, charge or full");
    contents_.rows_lost = true;
    section_ = &unknown_heading;
  }

  DataContents::Coefficients& coefficients() {
    return section_->content == Heading::cross_pairs ? contents_.cross_pairs : contents_.coefficients[section_->kind];
  }

  void end_section() {
    if (section_ == nullptr || section_->content == Heading::skipped) return;
    const bool by_type = section_->content != Heading::atoms && section_->content != Heading::velocities &&
                         section_->content != Heading::terms;
    const std::int64_t types = contents_.types[section_->kind];
    const std::int64_t expected = !by_type                                    ? contents_.counts[section_->kind]
                                  : section_->content == Heading::cross_pairs ? types * (types + 1) / 2
                                                                              : types;
    // The line after a heading is skipped whatever it holds, unless the count shows that the blank line is missing.
    const std::string skipped = std::exchange(skipped_line_, {});
    split(skipped);
    if (rows_ + 1 == expected && !words_.empty() && !is_heading()) take(skipped, heading_line_ + 1);
    if (by_type || rows_ == expected || section_->content == Heading::skipped) return;
    complain(heading_line_, fmt::format("{} has {} rows, and the header counts {} {}s; {}", section_->name, rows_,
                                        expected, kind_words[section_->kind],
                                        rows_ < expected ? "is the file cut short?" : "correct the count"));
    contents_.rows_lost = contents_.rows_lost || (rows_ < expected && section_->content == Heading::atoms);
  }

  void require_section(const Heading& heading) {
    if (seen_.contains(heading.name) || (contents_.counts[heading.kind] == 0 && heading.kind != atom_kind)) return;
    complain(reader_.line_number(),
             fmt::format("the file ends with no {} section; is it a whole LAMMPS data file?", heading.name));
    contents_.rows_lost = contents_.rows_lost || heading.kind == atom_kind;
  }

  void take_row() {
    const DataKind kind = section_->kind;
    const auto line = static_cast<std::uint32_t>(line_);
    switch (section_->content) {
      case Heading::atoms:
        return take_atom();
      case Heading::velocities:
        if (contents_.rows_lost && words_.size() > 4) return;
        require_columns(4, "id, vx, vy, vz");
        return contents_.velocities.push_back({integer(0, "atom id", 1), line, {number(1), number(2), number(3)}});
      case Heading::terms: {
        require_columns(kind + 3, "id, type, and the ids of its atoms");
        DataContents::TermRow row{type(1, kind), line, {}};
        for (std::size_t k = 0; k <= kind; ++k) row.ids[k] = integer(k + 2, "atom id", 1);
        return contents_.terms[kind].push_back(row);
      }
      case Heading::masses:
        return take_mass();
      case Heading::labels:
        require_columns(2, "type, label");
        if (!contents_.labels[kind].emplace(words_[1], type(0, kind)).second)
          throw BadLine{"this label is given twice; make it unique"};
        return;
      case Heading::coefficients:
        return take_coefficients(coefficients(), kind, 1);
      case Heading::cross_pairs:
        return take_coefficients(coefficients(), kind, 2);
      case Heading::skipped:
        return;
    }
  }

  void take_mass() {
    require_columns(2, "type, mass");
    const int of = type(0, atom_kind);
    if (!contents_.masses.emplace(of, number(1)).second)
      throw BadLine{fmt::format("type {} has a second mass; keep one", of + 1)};
    if (number(1) <= 0 && !options_.masses.contains(of))
      throw BadLine{fmt::format("the mass of type {} is {}; it must be positive", of + 1, words_[1])};
    split_words(comment_, words_);
    if (words_.size() == 1) contents_.names[of] = words_[0];
  }

  void take_coefficients(DataContents::Coefficients& into, DataKind kind, std::size_t type_columns) {
    if (words_.size() < type_columns) throw BadLine{"the row needs two types, then their coefficients"};
    const int first = type(0, kind);
    const int second = type(type_columns - 1, kind);
    const DataContents::Row row{line_, {words_.begin() + static_cast<std::ptrdiff_t>(type_columns), words_.end()}};
    if (!into.rows.emplace(std::minmax(first, second), row).second)
      throw BadLine{"an earlier row has coefficients for the same type; keep one"};
  }

  void take_pair_comment() {
    split_words(comment_.substr(pair_comment.size()), words_);
    contents_.cross_pairs.hint = "lj/cut";
    take_coefficients(contents_.cross_pairs, atom_kind, 2);
  }

  void take_atom() {
    if (contents_.columns_between == 0) {
      if (words_.size() < 5 || words_.size() > 10)
        return give_up_atoms(
            fmt::format("the atoms have {} columns, as no atom style has that Cetane reads", words_.size()));
      contents_.columns_between = (words_.size() - 5) % 3 + 1;
    }
    const std::size_t x = contents_.columns_between + 1;
    const bool has_image = words_.size() == x + 6;
    const auto is_whole = [](std::string_view word) { return parse_integer(word).has_value(); };
    if (has_image && contents_.atom_style.empty() && !std::all_of(words_.end() - 3, words_.end(), is_whole))
      return give_up_atoms(fmt::format(
          "the last three columns of line {} are not whole, so they fit no atom style that Cetane reads", line_));
    if (!has_image)
      require_columns(x + 3, contents_.atom_style.empty() ? "as the first row has"
                                                          : "as its atom style has, or three more for image flags");
    DataContents::Atom atom{
        integer(0, "atom id", 1), static_cast<std::uint32_t>(line_), {}, {number(x), number(x + 1), number(x + 2)}, {}};
    for (std::size_t k = 1; k < x; ++k) {
      const bool is_label = k < 3 && std::isalpha(static_cast<unsigned char>(words_[k][0])) != 0;
      atom.between[k - 1] =
          is_label || contents_.labels[atom_kind].contains(words_[k]) ? type(k, atom_kind) + 1 : number(k);
    }
    for (std::size_t axis = 0; axis < 3 && has_image; ++axis)
      atom.image[axis] = integer(x + 3 + axis, "image flag", -INT32_MAX);
    contents_.atoms.push_back(atom);
  }

  LineReader& reader_;
  const ReadOptions& options_;
  Problems& problems_;
  DataContents contents_;

  std::string text_, skipped_line_;
  std::string_view comment_;
  std::vector<std::string_view> words_;
  std::size_t line_ = 0, heading_line_ = 0;
  const Heading* section_ = nullptr;
  std::int64_t rows_ = 0;
  std::set<std::string_view> seen_;
};

}  // namespace

DataContents scan_data(LineReader& reader, const ReadOptions& options, Problems& problems) {
  return Scanner(reader, options, problems).scan();
}

std::string plain_style(std::string_view hint) {
  std::string style = lower_case(hint);
  for (const std::string_view suffix : {"/host", "/device", "/gpu", "/intel", "/kk", "/omp", "/opt"}) {
    if (style.ends_with(suffix)) style.resize(style.size() - suffix.size());
  }
  return style;
}

}  // namespace cetane::detail
