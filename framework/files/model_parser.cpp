#include "framework/files/model_parser.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"

namespace cetane::detail {
namespace {

class ModelParser {
  using Contents = StoredModel::Contents;

 public:
  explicit ModelParser(std::string name) { contents_->name = std::move(name); }

  void take(std::string_view line, const LineReader& reader) {
    const std::string text = plain_punctuation(line);
    split_words(text, words_);
    next_ = 0;
    try {
      const std::string keyword = word();
      if (!take_setting(keyword) && !take_group(keyword) && !take_coefficients(keyword) && !take_external(keyword) &&
          !take_electrostatics(keyword) && !take_metals(keyword))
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
  int term_type() { return static_cast<int>(whole(1, max_term_types)) - 1; }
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
  Contents::Part part() {
    const bool has_cutoff = word() != "default";
    next_ -= has_cutoff ? 1 : 0;
    return {has_cutoff ? std::optional(number()) : std::nullopt, form()};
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
    } else if (keyword == "rigid-bond-type") {
      forces.rigid_bond_types.push_back(term_type());
    } else if (keyword == "rigid-angle-type") {
      forces.rigid_angle_types.push_back(term_type());
    } else if (keyword == "switch-start") {
      forces.switch_start = number();
    } else {
      return false;
    }
    return true;
  }

  bool take_electrostatics(const std::string& keyword) {
    Electrostatics& settings = contents_->options.forces.electrostatics;
    const auto count = [this] { return static_cast<int>(whole(1, INT32_MAX)); };
    if (keyword == "coulomb") {
      const auto& names = Electrostatics::method_names;
      settings.method = static_cast<Electrostatics::Method>(choice({names.begin(), names.end()}));
      contents_->options.electrostatics_given = true;
    } else if (keyword == "dielectric") {
      settings.dielectric = number();
    } else if (keyword == "coulomb-shift") {
      settings.shift = flag();
    } else if (keyword == "accuracy") {
      settings.accuracy = number();
    } else if (keyword == "coulomb-cutoff") {
      settings.cutoff = number();
    } else if (keyword == "coulomb-special") {
      settings.special = std::array{number(), number(), number()};
    } else if (keyword == "splitting") {
      settings.splitting = number();
    } else if (keyword == "mesh") {
      settings.mesh = std::array{count(), count(), count()};
    } else if (keyword == "order") {
      settings.order = count();
    } else if (keyword == "slab") {
      settings.slab = std::array{number(), number()};
    } else if (keyword == "screening") {
      settings.screening = number();
    } else if (keyword == "outer-dielectric") {
      settings.outer_dielectric = number();
    } else {
      return false;
    }
    return true;
  }

  bool take_metals(const std::string& keyword) {
    if (keyword == "metal") {
      const int site_type = type();
      contents_->options.forces.metals.element_of_type[site_type] = type();
    } else if (keyword == "metal-file") {
      contents_->metals += fmt::format("{}\n", fmt::join(std::span(words_).subspan(1), " "));
      next_ = words_.size();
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
    std::vector<Contents::Pair>& pairs = contents_->pairs;
    if (keyword == "pair") {
      const std::array types{type_or_group(), type_or_group()};
      pairs.push_back({std::minmax(types[0], types[1]), {part()}});
      last_form_ = &pairs.back().parts.back().form;
    } else if (keyword == "part" && !pairs.empty()) {
      last_form_ = &pairs.back().parts.emplace_back(part()).form;
    } else if (keyword == "point" && last_form_ != nullptr) {
      last_form_->coefficients.insert(last_form_->coefficients.end(), {number(), number()});
    } else if (keyword == "bond") {
      last_form_ = &contents_->bonds.emplace_back(form());
    } else if (keyword == "angle") {
      last_form_ = &contents_->angles.emplace_back(form());
    } else if (keyword == "torsion") {
      last_form_ = &contents_->torsions.emplace_back(form());
    } else if (keyword == "improper") {
      last_form_ = &contents_->impropers.emplace_back(form());
    } else if (keyword == "listed-type") {
      contents_->options.forces.listed_pairs.push_back({number(), number(), number()});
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
  Form* last_form_ = nullptr;  ///< to which points belong
};

}  // namespace

std::shared_ptr<const StoredModel::Contents> parse_model(std::string name, const LineReader& reader,
                                                         const std::function<std::optional<std::string>()>& next) {
  ModelParser parser(std::move(name));
  while (const auto line = next()) parser.take(*line, reader);
  return parser.contents();
}

}  // namespace cetane::detail
