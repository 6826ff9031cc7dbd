// The keywords and functions of formulas.
#include <numbers>

#include "apps/cetane/import/lammps/formula.hpp"
#include "cetane/maths.hpp"
#include "cetane/text.hpp"

namespace cetane::app::lammps {
namespace {

using Words = std::vector<std::string_view>;

Linear fixed(double value) { return {value, value}; }

double box_face(Script& script, int axis, bool upper) {
  if (script.span && script.span->resized[axis]) refuse_as_unknown("the box during the run");
  return script.atoms().face(axis, upper);
}
double box_edge(Script& script, int axis) { return box_face(script, axis, true) - box_face(script, axis, false); }
double box_volume(Script& script) {
  return box_edge(script, 0) * box_edge(script, 1) * (script.dimensions == 3 ? box_edge(script, 2) : 1);
}

double mass_of(const Atoms& atoms, const SiteSet& sites) {
  double mass = 0;
  for_each_site(sites, [&](SiteIndex site) { mass += atoms.mass(site); });
  return mass;
}

const Span& running(const Script& script) {
  if (!script.span) refuse_as_unknown("the steps of a run");
  return *script.span;
}

/// A count of steps that goes on from `first`.
Linear counting(const Script& script, double first, double each = 1) {
  return {first, first + each * static_cast<double>(script.span ? script.span->steps : 0)};
}

std::optional<Linear> clock_value(const Script& script, std::string_view word) {
  if (word == "dt") return fixed(script.timestep);
  if (word == "elapsed" || word == "elaplong") {
    if (running(script).restarts_ramps) refuse("it counts anew at each `every` of the run; use `step`");
    return counting(script, word == "elapsed" ? 0 : static_cast<double>(running(script).before));
  }
  if (word == "step" && script.step) return counting(script, static_cast<double>(*script.step));
  if (word == "time" && script.time) return counting(script, *script.time, script.timestep);
  if (word == "step" || word == "time") refuse_as_unknown("the count of steps after a minimisation");
  return {};
}

std::optional<double> box_value(Script& script, std::string_view word) {
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter(1, "xyz"[axis]);
    if (word == "l" + letter || word == fmt::format("cell{}", "abc"[axis])) return box_edge(script, axis);
    if (word == letter + "lo" || word == letter + "hi") return box_face(script, axis, word.ends_with("hi"));
    if (word == letter + "lat") return script.lattice[axis];
  }
  if (word == "vol") return box_volume(script);
  if (word == "density")
    return mass_of(script.atoms(), script.atoms().all()) / box_volume(script) * script.units.to_density;
  if (is_one_of(word, "xy xz yz")) return 0;
  if (is_one_of(word, "cellalpha cellbeta cellgamma")) return 90;
  if (word == "atoms") return script.atoms().size();
  if (word == "bonds") return script.atoms().system.bonds.size();
  if (word == "angles") return script.atoms().system.angles.size();
  if (word == "dihedrals") return script.atoms().system.torsions.size();
  return {};
}

const Atoms& resting_atoms(Script& script) {
  if (script.span) refuse_as_unknown("where the sites are and how they move during the run");
  return script.atoms();
}

double site_value(Script& script, std::string_view word, SiteIndex site) {
  const Atoms& atoms = script.atoms();
  if (word == "id") return atoms.id(site);
  if (word == "type") return atoms.system.sites[site].type + 1;
  if (word == "mol") return atoms.system.sites[site].molecule;
  if (word == "mass") return atoms.mass(site);
  if (word == "q") return atoms.system.charge_of(site);
  const int axis = word.back() - 'x';
  if (word.size() == 1) return resting_atoms(script).position(site, axis);
  const double velocity = resting_atoms(script).velocities[site][axis];
  if (!is_known(velocity)) refuse_as_unknown("velocities after a run");
  return velocity;
}

SiteIndex site_with_id(const Atoms& atoms, double id) {
  const std::vector<Site>& sites = atoms.system.sites;
  const auto found = std::ranges::partition_point(sites, [id](const Site& site) { return site.id < id; });
  const auto site = static_cast<SiteIndex>(found - sites.begin());
  if (found == sites.end() || atoms.id(site) != id) refuse("there is no atom {}; correct the id", id);
  return site;
}

struct Mathematical {
  std::string_view name;
  double (*apply)(double);
};
constexpr std::array<Mathematical, 14> mathematical{{
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"exp", maths::exp},
    {"ln", maths::log},
    {"log", maths::log10},
    {"abs", [](double x) { return std::abs(x); }},
    {"sin", maths::sin},
    {"cos", maths::cos},
    {"tan", [](double x) { return maths::sin(x) / maths::cos(x); }},
    {"asin", [](double x) { return maths::atan2(x, std::sqrt((1 - x) * (1 + x))); }},
    {"acos", maths::acos},
    {"atan", [](double x) { return maths::atan2(x, 1); }},
    {"ceil", [](double x) { return std::ceil(x); }},
    {"floor", [](double x) { return std::floor(x); }},
    {"round", [](double x) { return x - std::floor(x) >= 0.5 ? std::ceil(x) : std::floor(x); }},
}};

const Region& region_named(const Script& script, std::string_view name) {
  const auto found = script.regions.find(name);
  if (found == script.regions.end()) refuse("there is no region {}; make it first", shown(name));
  return found->second;
}

/// The group that comes first, within the region that may follow the `count` arguments.
SiteSet sites_of(Script& script, const Words& arguments, std::size_t count) {
  const Atoms& atoms = script.atoms();
  script.spend(atoms.size() / 16);
  const SiteSet& group = atoms.group(arguments[0]);
  if (arguments.size() == count) return group;
  const Region& region = region_named(script, arguments.back());
  return resting_atoms(script).where([&](SiteIndex site) { return group[site] && region(atoms, site); });
}

double group_value(Script& script, std::string_view name, const Words& arguments) {
  const bool has_axis = name == "xcm" || name == "bound";
  const SiteSet sites = sites_of(script, arguments, has_axis ? 2 : 1);
  if (name == "count") return static_cast<double>(sites.count());
  if (name == "mass") return mass_of(script.atoms(), sites);
  double sum = 0;
  if (name == "charge") {
    for_each_site(sites, [&](SiteIndex site) { sum += script.atoms().system.charge_of(site); });
    return sum;
  }
  if (!is_one_of(arguments[1], name == "xcm" ? "x y z" : "xmin xmax ymin ymax zmin zmax"))
    refuse("{}() has no direction {}; correct it", name, shown(arguments[1]));
  const Atoms& atoms = resting_atoms(script);
  const int axis = arguments[1][0] - 'x';
  if (name == "xcm") {
    for_each_site(sites, [&](SiteIndex site) { sum += atoms.mass(site) * atoms.unwrapped(site, axis); });
    return sites.any() ? sum / mass_of(atoms, sites) : 0;
  }
  const double sign = arguments[1].ends_with("max") ? 1 : -1;
  double farthest = -1e20;  // as LAMMPS gives for no sites
  for_each_site(sites, [&](SiteIndex site) { farthest = std::max(farthest, sign * atoms.position(site, axis)); });
  return sign * farthest;
}

bool is_defined(Script& script, std::string_view kind, std::string_view name) {
  if (kind == "variable") return script.variables.contains(name);
  if (kind == "region") return script.regions.contains(name);
  if (kind == "compute") return script.computes.contains(name);
  if (kind == "group") return name == "all" || (script.read_atoms && script.read_atoms->groups.contains(name));
  if (kind == "fix") return std::ranges::find(script.fixes, name, &Fix::id) != script.fixes.end();
  return std::ranges::find(script.outputs.dumps, name, &Outputs::Dump::id) != script.outputs.dumps.end();
}

bool is_file(Script& script, std::string_view name) {
  try {
    script.file(std::string(name));
    return true;
  } catch (const Refusal&) {
    return false;
  }
}

}  // namespace

Linear ramped(const Script& script, double start, double stop) {
  const Span& span = running(script);
  if (start == stop || span.whole == 0) return fixed(start);
  if (span.restarts_ramps) refuse("its ramp begins anew at each `every` of the run; give the run `start` and `stop`");
  const auto at = [&](std::int64_t steps) {
    return steps == span.whole ? stop
                               : start + (stop - start) * static_cast<double>(steps) / static_cast<double>(span.whole);
  };
  return {at(span.before), at(span.before + span.steps)};
}

Linear keyword_value(const Scope& scope, std::string_view word, std::optional<double> index) {
  Script& script = scope.script;
  if (word.starts_with("v_") && !index) return variable_value(scope, word.substr(2));
  if (is_one_of(word, "id type mol mass q x y z vx vy vz")) {
    if (index) return fixed(site_value(script, word, site_with_id(script.atoms(), *index)));
    if (!scope.site)
      refuse("it differs from site to site with `{}`, where Cetane has one value for all; use groups", word);
    return fixed(site_value(script, word, *scope.site));
  }
  if (word == "PI") return fixed(std::numbers::pi);
  if (word == "version") return fixed(20210929);
  if (is_one_of(word, "on true yes")) return fixed(1);
  if (is_one_of(word, "off false no")) return fixed(0);
  if (const auto value = clock_value(script, word)) return *value;
  if (const auto value = box_value(script, word)) return fixed(*value);
  refuse_as_unknown(shown(word));
}

Linear function_value(const Scope& scope, std::string_view name, const Words& arguments) {
  Script& script = scope.script;
  const auto is = [&](std::string_view wanted, std::size_t count) {
    return name == wanted && arguments.size() == count;
  };
  const auto value = [&](std::size_t k) { return constant(evaluate(scope, arguments[k])); };
  if (const auto* const function = entry_named(mathematical, name); function != nullptr && arguments.size() == 1)
    return fixed(function->apply(value(0)));
  if (is("atan2", 2)) return fixed(maths::atan2(value(0), value(1)));
  if (is("ternary", 3)) return evaluate(scope, arguments[value(0) != 0 ? 1 : 2]);
  if (is("ramp", 2)) return ramped(script, value(0), value(1));
  if (is("vdisplace", 2)) {
    const double each = value(1) * script.timestep;
    const Linear steps = keyword_value(scope, "elaplong", {});
    return {value(0) + each * steps.first, value(0) + each * steps.last};
  }
  if (is_one_of(name, "count mass charge") || (is_one_of(name, "xcm bound") && arguments.size() > 1))
    return fixed(group_value(script, name, arguments));
  if (scope.site && (is("gmask", 1) || is("rmask", 1) || is("grmask", 2))) {
    const bool is_in = (name == "rmask" || script.atoms().group(arguments[0])[*scope.site]) &&
                       (name == "gmask" || region_named(script, arguments.back())(resting_atoms(script), *scope.site));
    return fixed(is_in ? 1 : 0);
  }
  if (is("is_defined", 2)) return fixed(is_defined(script, arguments[0], arguments[1]) ? 1 : 0);
  if (is("is_file", 1)) return fixed(is_file(script, arguments[0]) ? 1 : 0);
  if (is("is_active", 2) && arguments[0] == "package") return fixed(0);
  if (is_one_of(name, "random normal")) refuse("it depends on LAMMPS's random numbers; write a number in its place");
  if (is_one_of(name, "swiggle cwiggle")) refuse("it swings, as only `fix move wiggle` can in Cetane; use that");
  refuse_as_unknown(shown(std::string(name) + "()"));
}

}  // namespace cetane::app::lammps
