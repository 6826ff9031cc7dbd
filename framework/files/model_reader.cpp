// Reads what model_writer.cpp writes.
#include <fmt/format.h>

#include <variant>

#include "cetane/errors.hpp"
#include "cetane/exchange.hpp"
#include "cetane/stored_model.hpp"
#include "cetane/text.hpp"
#include "framework/files/model_writer.hpp"

namespace cetane {

struct StoredModel::Contents {
  struct Pair {
    std::pair<int, int> types;
    std::optional<double> cutoff;
    Form form;
  };
  struct Springs {
    double stiffness;
    std::vector<int> types{};
    std::optional<std::array<Vec3, 2>> corners{};
    std::map<std::int64_t, Vec3> anchors{};  ///< by id
    std::array<bool, 3> axes{true, true, true};
  };
  struct OwnForce {};
  struct Members {
    SiteGroup group;
    std::map<std::int64_t, std::int64_t> ids{};  ///< the last of each range, by its first
  };

  std::string name;
  ReadOptions options;
  std::vector<int> frozen;
  std::vector<Members> groups;
  std::vector<Pair> pairs;
  std::vector<std::variant<Wall::Parameters, Tip, Springs, OwnForce>> external;
  std::map<int, std::array<double, 4>> widened;  ///< by axis: its own bounds, and those in the file
};

namespace {

using Contents = StoredModel::Contents;

class ModelParser {
 public:
  explicit ModelParser(std::string name) { contents_->name = std::move(name); }

  void take(std::string_view line, const LineReader& reader) {
    const std::string text = plain_punctuation(line);
    split_words(text, words_);
    next_ = 0;
    try {
      const std::string keyword = word();
      if (!take_setting(keyword) && !take_group(keyword) && !take_coefficients(keyword) && !take_external(keyword))
        throw InputError(shown(keyword) + " is not known; a later Cetane may have written it");
      if (next_ < words_.size()) throw InputError("it has too many values");
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: this line of the stored model cannot be read: {}; correct or remove it",
                                   reader.place(), error.what()));
    }
  }

  std::shared_ptr<const Contents> contents() const { return contents_; }

 private:
  std::string word() {
    if (next_ == words_.size()) throw InputError("a value is missing");
    return lower_case(words_[next_++]);
  }
  double number() {
    const std::string text = word();
    if (const auto value = parse_number(text)) return *value;
    throw InputError(shown(text) + " is not a finite number");
  }
  std::int64_t whole(std::int64_t least, std::int64_t most) {
    const auto value = parse_integer(word());
    if (value && *value >= least && *value <= most) return *value;
    throw InputError(fmt::format("a whole number from {} to {} is needed", least, most));
  }
  int choice(const std::vector<std::string_view>& names) {
    const auto found = std::find(names.begin(), names.end(), word());
    if (found == names.end()) throw InputError(fmt::format("one of {} is needed", fmt::join(names, ", ")));
    return static_cast<int>(found - names.begin());
  }
  bool flag() { return whole(0, 1) == 1; }
  int type() { return static_cast<int>(whole(1, max_site_types)) - 1; }
  int type_or_group() {
    if (next_ == words_.size() || !words_[next_].starts_with('@')) return type();
    const std::string name = word().substr(1);
    const auto& groups = contents_->groups;
    const auto found = std::ranges::find(groups, name, [](const auto& one) { return lower_case(one.group.name); });
    if (found == groups.end()) throw InputError("no earlier line makes the group " + shown(name));
    return first_group + static_cast<int>(found - groups.begin());
  }
  Vec3 vector() { return {number(), number(), number()}; }
  Form form() {
    Form result{word(), {}};
    while (next_ < words_.size()) result.coefficients.push_back(number());
    return result;
  }
  template <class Kind>
  Kind& last_external() {
    Kind* const last = contents_->external.empty() ? nullptr : std::get_if<Kind>(&contents_->external.back());
    if (last == nullptr) throw InputError("it does not follow the force that it belongs to");
    return *last;
  }

  bool take_setting(const std::string& keyword) {
    ReadOptions& options = contents_->options;
    ForceField& forces = options.forces;
    if (keyword == "units") {
      options.units = std::array{Units::real(), Units::metal(), Units::lj()}[choice({"real", "metal", "lj"})];
    } else if (keyword == "dimensions") {
      options.dimensions = static_cast<int>(whole(2, 3));
    } else if (keyword == "periodic") {
      options.periodic = {flag(), flag(), flag()};
      options.periodic_given = true;
    } else if (keyword == "widened") {
      const int axis = choice({"x", "y", "z"});
      contents_->widened[axis] = {number(), number(), number(), number()};
    } else if (keyword == "frozen") {
      contents_->frozen.push_back(type());
    } else if (keyword == "cutoff") {
      forces.cutoff = number();
    } else if (keyword == "truncation") {
      forces.truncation = static_cast<Truncation>(choice({truncation_names.begin(), truncation_names.end()}));
    } else if (keyword == "spline-start") {
      forces.spline_start = number();
    } else if (keyword == "tail") {
      forces.tail = flag();
    } else if (keyword == "mixing") {
      forces.mixing = static_cast<Mixing>(choice({"lorentz-berthelot", "geometric"}));
    } else if (keyword == "special") {
      forces.special = {number(), number(), number()};
      options.special_given = true;
    } else if (keyword == "rigid-bonds") {
      forces.rigid_bonds = flag();
    } else {
      return false;
    }
    return true;
  }

  bool take_group(const std::string& keyword) {
    std::vector<Contents::Members>& groups = contents_->groups;
    if (keyword == "group") {
      const std::string name = word();
      if (groups.size() == max_groups ||
          std::ranges::count(groups, name, [](const auto& one) { return lower_case(one.group.name); }) > 0)
        throw InputError(fmt::format("there may be {} groups, each with a name of its own", max_groups));
      groups.push_back({{std::string(words_[1]), choice({"free", "frozen"}) == 1}});
    } else if (keyword == "members" && !groups.empty()) {
      while (next_ < words_.size()) {
        const std::int64_t first = whole(1, INT32_MAX);
        groups.back().ids[first] = whole(first, INT32_MAX);
      }
    } else {
      return false;
    }
    return true;
  }

  bool take_coefficients(const std::string& keyword) {
    ForceField& forces = contents_->options.forces;
    std::vector<Contents::Pair>& pairs = contents_->pairs;
    if (keyword == "pair") {
      const std::array types{type_or_group(), type_or_group()};
      const bool has_cutoff = word() != "default";
      next_ -= has_cutoff ? 1 : 0;
      pairs.push_back({std::minmax(types[0], types[1]), has_cutoff ? std::optional(number()) : std::nullopt, form()});
    } else if (keyword == "point" && !pairs.empty()) {
      pairs.back().form.coefficients.insert(pairs.back().form.coefficients.end(), {number(), number()});
    } else if (keyword == "bond") {
      forces.bonds.emplace_back(form());
    } else if (keyword == "angle") {
      forces.angles.emplace_back(form());
    } else if (keyword == "torsion") {
      forces.torsions.emplace_back(form());
    } else {
      return false;
    }
    return true;
  }

  bool take_external(const std::string& keyword) {
    auto& external = contents_->external;
    if (keyword == "wall") {
      const auto style = static_cast<Wall::Style>(choice({Wall::style_names.begin(), Wall::style_names.end()}));
      const int axis = choice({"x", "y", "z"});
      const bool upper = choice({"lower", "upper"}) == 1;
      external.emplace_back(Wall::Parameters{style, axis, upper, number(), number(), number(), number()});
    } else if (keyword == "felt-by") {
      last_external<Wall::Parameters>().types.push_back(type_or_group());
    } else if (keyword == "tip") {
      external.emplace_back(Tip{vector(), number(), number()});
    } else if (keyword == "moving") {
      Tip& tip = last_external<Tip>();
      tip = {tip.centre, tip.radius, tip.stiffness, vector(), number(), number()};
    } else if (keyword == "tether") {
      external.emplace_back(Contents::Springs{number()});
    } else if (keyword == "tied") {
      last_external<Contents::Springs>().types.push_back(type_or_group());
    } else if (keyword == "along") {
      last_external<Contents::Springs>().axes = {flag(), flag(), flag()};
    } else if (keyword == "anchored-in") {
      last_external<Contents::Springs>().corners = {vector(), vector()};
    } else if (keyword == "anchor") {
      const std::int64_t id = whole(1, INT32_MAX);
      last_external<Contents::Springs>().anchors[id] = vector();
    } else if (keyword == "own-external-force") {
      external.emplace_back(Contents::OwnForce{});
    } else {
      return false;
    }
    return true;
  }

  std::shared_ptr<Contents> contents_ = std::make_shared<Contents>();
  std::vector<std::string_view> words_;
  std::size_t next_ = 0;
};

Tethers::Parameters tethers_from(const Contents::Springs& springs, const System& system, const std::string& name) {
  Tethers::Parameters tethers{springs.types, springs.stiffness, std::vector<Vec3>(system.size()), system.box,
                              springs.axes};
  if (springs.corners) std::tie(tethers.box.lo, tethers.box.hi) = std::tuple_cat(*springs.corners);
  for (SiteIndex site = 0; site < system.size(); ++site) {
    if (!system.kind_of(site).is_among(springs.types)) continue;
    const auto anchor = springs.anchors.find(system.sites[site].id);
    if (anchor == springs.anchors.end()) {
      throw InputError(
          fmt::format("{}: site {} is of a tethered type, and has no anchor; remove the tether's lines, or give it one",
                      name, system.sites[site].id));
    }
    tethers.anchors[site] = anchor->second;
  }
  return tethers;
}

}  // namespace

StoredModel::StoredModel(std::string_view text) {
  LineReader reader("the stored model", text);
  ModelParser parser("the stored model");
  while (const auto line = reader.next()) parser.take(*line, reader);
  contents_ = parser.contents();
}

std::optional<StoredModel> StoredModel::in(const std::filesystem::path& path) {
  if (format_of(path) != Format::data) return {};
  LineReader reader(path);
  ModelParser parser(path.string());
  bool found = false;
  std::vector<std::string_view> words;
  std::vector<std::string_view> mark;
  split_words(detail::model_comment, mark);
  while (const auto line = reader.next()) {
    const std::string as_written = plain_punctuation(*line);
    const std::string text = lower_case(as_written);
    split_words(text, words);
    if (words.size() > mark.size() && std::equal(mark.begin(), mark.end(), words.begin())) {
      parser.take(std::string_view(as_written).substr(words[mark.size()].data() - text.data()), reader);
      found = true;
    } else if (!words.empty() && words[0] == "atoms" && reader.line_number() > 1) {
      break;
    }
  }
  return found ? std::optional(StoredModel(parser.contents())) : std::nullopt;
}

ReadOptions StoredModel::options() const {
  ReadOptions options = contents_->options;
  for (const auto& [types, cutoff, form] : contents_->pairs) {
    if (form.style != "own") options.forces.set_pair(types.first, types.second, PairPotential::from(form), cutoff);
  }
  return options;
}

void StoredModel::complete(Setup& setup) const {
  System& system = setup.system;
  for (const int type : contents_->frozen) {
    if (type >= std::ssize(system.types))
      throw InputError(
          fmt::format("{}: its model freezes type {}, which it lacks; remove that line", contents_->name, type + 1));
    system.types[type].frozen = true;
  }
  // A checkpoint or a trajectory has brought its groups along.
  for (const Contents::Members& members :
       std::span(contents_->groups).first(system.groups.empty() ? contents_->groups.size() : 0)) {
    const int number = system.add_group(members.group.name, [&](SiteIndex site) {
      const auto after = members.ids.upper_bound(system.sites[site].id);
      return after != members.ids.begin() && system.sites[site].id <= std::prev(after)->second;
    });
    if (members.group.frozen) system.freeze(number);
  }
  for (const auto& [axis, bounds] : contents_->widened) {
    if (system.box.is_open(axis) && system.box.lo[axis] == bounds[2] && system.box.hi[axis] == bounds[3])
      std::tie(system.box.lo[axis], system.box.hi[axis]) = std::pair(bounds[0], bounds[1]);
  }
}

void StoredModel::require_own_pairs(const ForceField& forces) const {
  for (const auto& [types, cutoff, form] : contents_->pairs) {
    const auto is_it = [both = types](const GroupPairRule& rule) { return std::pair(rule.first, rule.second) == both; };
    if (form.style != "own" || forces.pairs.contains(types) || std::ranges::any_of(forces.group_pairs, is_it)) continue;
    const auto name = [&](int type) {
      return is_group(type) ? contents_->groups[type - first_group].group.name : std::to_string(type + 1);
    };
    throw InputError(
        fmt::format("{}: types {} and {} had a potential of a program's own, which no file can hold; give it "
                    "again, as a table under [[forces.pair]] or with set_pair",
                    contents_->name, name(types.first), name(types.second)));
  }
}

std::vector<std::shared_ptr<const ExternalForce>> StoredModel::external_forces(const System& system,
                                                                               std::vector<std::string>& notes) const {
  std::vector<std::shared_ptr<const ExternalForce>> forces;
  for (const auto& entry : contents_->external) {
    if (const auto* wall = std::get_if<Wall::Parameters>(&entry)) {
      forces.push_back(std::make_shared<Wall>(*wall));
    } else if (const auto* tip = std::get_if<Tip>(&entry)) {
      forces.push_back(std::make_shared<SphericalTip>(*tip));
    } else if (const auto* springs = std::get_if<Contents::Springs>(&entry)) {
      forces.push_back(std::make_shared<Tethers>(tethers_from(*springs, system, contents_->name)));
    } else {
      notes.push_back(contents_->name + ": an external force of a program's own acted, which no file can hold");
    }
  }
  return forces;
}

Setup read_result(const std::filesystem::path& path, const std::map<std::pair<int, int>, PairRule>& own_pairs) {
  const std::optional<StoredModel> model = StoredModel::in(path);
  if (!model) throw InputError(path.string() + ": holds no model; read it with read_data, and give the options");
  ReadOptions options = model->options();
  for (const auto& [types, rule] : own_pairs)
    options.forces.set_pair(types.first, types.second, rule.potential, rule.cutoff);
  model->require_own_pairs(options.forces);
  Setup setup = read_data(path, options);
  model->complete(setup);
  setup.forces.external = model->external_forces(setup.system, setup.notes);
  return setup;
}

}  // namespace cetane
