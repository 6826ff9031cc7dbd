#include "framework/files/data_styles.hpp"

#include <map>
#include <set>

#include "cetane/text.hpp"

namespace cetane::detail {
namespace {

/// A style's variants follow its name after a slash.
std::string_view family_of(std::string_view style) { return style.substr(0, style.find('/')); }

}  // namespace

std::string style_named_by(std::string_view comment) {
  // GMSO gives a formula, or the name of its own template.
  static const std::map<std::string, std::string> spelt_out{{"4*epsilon*(-sigma**6/r**6+sigma**12/r**12)", "lj/cut"},
                                                            {"4*epsilon*(sigma**12/r**12-sigma**6/r**6)", "lj/cut"},
                                                            {"4*epsilon*((sigma/r)**12-(sigma/r)**6)", "lj/cut"},
                                                            {"4*epsilon*(-(sigma/r)**6+(sigma/r)**12)", "lj/cut"},
                                                            {"lammpsharmonicbondpotential", "harmonic"},
                                                            {"lammpsharmonicanglepotential", "harmonic"},
                                                            {"oplstorsionpotential", "opls"}};
  std::vector<std::string_view> words;
  split_words(comment, words);
  if (words.empty()) return "";
  std::string whole;
  for (const std::string_view word : words) whole += lower_case(word);
  if (whole.starts_with("4.0*")) whole.erase(1, 2);
  if (const auto known = spelt_out.find(whole); known != spelt_out.end()) return known->second;

  std::string style = lower_case(words[0]);
  while (style.size() > 1 && std::string_view(",:;").find(style.back()) != std::string_view::npos) style.pop_back();
  for (const std::string_view suffix : {"/host", "/device", "/gpu", "/intel", "/kk", "/omp", "/opt"}) {
    if (style.ends_with(suffix)) style.resize(style.size() - suffix.size());
  }
  return style;
}

bool is_term_style(std::string_view kind, std::string_view word) {
  static const std::set<std::string_view> of_all{"class2", "harmonic", "hybrid", "lepton", "none", "table", "zero"};
  static const std::map<std::string_view, std::set<std::string_view>> families{
      {"bond",
       {"bpm", "fene", "gaussian", "gromos", "mesocnt", "mm3", "morse", "nonlinear", "oxdna", "oxdna2", "oxrna2",
        "quartic", "rheo", "special"}},
      {"angle",
       {"amoeba", "charmm", "cosine", "cross", "dipole", "fourier", "gaussian", "mesocnt", "mm3", "mwlc", "quartic",
        "sdk", "spica"}},
      {"dihedral",
       {"charmm", "charmmfsw", "cosine", "fourier", "helix", "multi", "nharmonic", "opls", "quadratic", "spherical"}},
      {"improper",
       {"amoeba", "cossq", "cvff", "distance", "distharm", "fourier", "inversion", "ring", "sqdistharm", "umbrella"}}};
  return of_all.contains(family_of(word)) || families.at(kind).contains(family_of(word));
}

bool is_atom_style(std::string_view word) {
  static const std::set<std::string_view> families{
      "amoeba", "angle",  "atomic", "body",      "bond",      "bpm",  "charge",    "dielectric",
      "dipole", "dpd",    "edpd",   "electron",  "ellipsoid", "full", "hybrid",    "line",
      "mdpd",   "meso",   "mesont", "molecular", "oxdna",     "peri", "rheo",      "smd",
      "sph",    "sphere", "spin",   "tdpd",      "template",  "tri",  "wavepacket"};
  return families.contains(family_of(word));
}

}  // namespace cetane::detail
