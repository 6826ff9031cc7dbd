#include <numbers>

#include "cetane/errors.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

EngineSettings on_one_thread() { return {.threads = 1}; }

double own_bond(double r) { return 40 * std::pow(r - 1.1, 2) + 9 * std::pow(r - 1.1, 3); }
double own_angle(double theta) { return 2 * std::cos(theta) + 0.5 * std::cos(3 * theta); }
double own_torsion(double phi) { return 0.3 * std::exp(std::sin(phi - 0.4)); }

/// Chains, or with `branched` trees, whose terms take every style in turn.
Setup with_every_style(const std::vector<int>& lengths, bool branched) {
  Setup setup = lattice_fluid({5, 5, 5});
  System& system = setup.system;
  ForceField& forces = setup.forces;
  std::vector<std::array<SiteIndex, 2>> bonds;
  for (SiteIndex first = 0, chain = 0; first < system.size(); first += lengths[chain++ % lengths.size()]) {
    const auto end = std::min<SiteIndex>(first + lengths[chain % lengths.size()], system.size());
    // The site after the end of a row hangs on the one before that end.
    for (SiteIndex site = first + 1; site < end; ++site)
      bonds.push_back({site - (branched && site % 5 == 0 && site > first + 1 ? 2 : 1), site});
    for (SiteIndex site = first; site + 3 < end; ++site) {
      system.impropers.push_back({static_cast<int>(site % 6), {site + 1, site, site + 2, site + 3}});
      system.listed_pairs.push_back({static_cast<int>(site % 2), {site + 3, site}});
      if (site % 3 == 0) system.listed_pairs.push_back({0, {site, site + 3}});
    }
  }
  join(system, bonds);
  forces.bonds = {BondType::harmonic(30, 1.1), BondType::fene(3, 2.4, 1, 1), BondType({"morse", {20, 1.5, 1.05}}),
                  BondType::from_function(own_bond, 0.5, 2.5)};
  forces.angles.insert(forces.angles.end(),
                       {AngleType({"cosine/squared", {3, 120}}), AngleType({"charmm", {2, 125, 4, 2}}),
                        AngleType::from_function(own_angle)});
  forces.torsions.insert(forces.torsions.end(), {TorsionType({"charmm", {0.2, 3, 50, 0}}),
                                                 TorsionType({"fourier", {3, 0.1, 1, -30, 0.05, 6, 90, 0.3, 0, 20}}),
                                                 TorsionType::from_function(own_torsion)});
  forces.impropers = {ImproperType({"harmonic", {0.3, 35}}), ImproperType({"harmonic", {0.1, 180}}),
                      ImproperType({"signed", {0.2, 150}}),  ImproperType({"signed", {0.2, 215}}),
                      ImproperType({"cvff", {0.2, -1, 2}}),  ImproperType({"fourier", {1, 0.2, 2, 70}})};
  forces.listed_pairs = {{0.4, 1.2, 0.5}, {0, 0, 0.8}};
  const auto take_turns = [](auto& terms, std::size_t types) {
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k].type = static_cast<int>(k % types);
  };
  take_turns(system.bonds, forces.bonds.size());
  take_turns(system.angles, forces.angles.size());
  take_turns(system.torsions, forces.torsions.size());
  for (std::size_t k = 0, count = system.torsions.size(); k < count && branched; k += 3)
    system.torsions.push_back({static_cast<int>(k % 5), system.torsions[k].sites});
  forces.special = {0, 0.3, 0.5};
  return setup;
}

Setup with_charges(Setup setup, const Electrostatics& settings) {
  for (SiteIndex site = 0; site < setup.system.size(); ++site)
    setup.system.charges.push_back(std::array{0.9, -0.6, 0.0, 0.5, -0.8}[site % 5]);
  setup.forces.electrostatics = settings;
  return setup;
}

}  // namespace

TEST_SUITE_BEGIN("bonded");

// The reference finds its forces and its virial by differences of the energy.
TEST_CASE("every bonded style matches the reference, in chains and in branched molecules") {
  for (const bool branched : {false, true}) {
    CAPTURE(branched);
    Setup setup = with_every_style({25, 7, 2}, branched);
    check_against_reference(setup, on_one_thread());
    setup.forces.set_pair(0, 1, morse(1, 3, 1.1));
    check_against_reference(setup, on_one_thread());
  }
}

TEST_CASE("weighted pairs follow a switch") {
  for (const Truncation truncation : {Truncation::force_switch, Truncation::charmm_switch}) {
    Setup setup = with_every_style({25}, true);
    setup.forces.truncation = truncation;
    setup.forces.switch_start = 1.9;
    check_against_reference(setup, on_one_thread());
  }
}

TEST_CASE("bonded pairs of charges match the reference, with weights of their own") {
  using Method = Electrostatics::Method;
  for (Electrostatics settings : {Electrostatics{.method = Method::plain, .shift = true},
                                  Electrostatics{.method = Method::debye, .screening = 0.7},
                                  Electrostatics{.method = Method::damped_shifted, .splitting = 0.6},
                                  Electrostatics{.method = Method::reaction_field, .outer_dielectric = 20}}) {
    CAPTURE(settings.method);
    settings.dielectric = 2;
    settings.special = {0, 1, 0.8};
    Setup setup = with_charges(with_every_style({25, 7, 2}, true), settings);
    setup.forces.special = {0, 0.3, 1};
    check_against_reference(setup, on_one_thread());
  }
}

TEST_CASE("with a mesh, a special weight takes off that share of 1 / r, of frozen pairs too") {
  Setup setup = with_charges(lattice_chains({5, 5, 5}, {2}), {.special = std::array{1.0, 1.0, 1.0}, .accuracy = 1e-4});
  setup.system.types[1].frozen = true;
  const System& system = setup.system;
  const SimulationOptions options{.precision = Precision::full, .engine = on_one_thread()};
  Simulation whole(system, setup.forces, options);
  for (const double weight : {0.0, 0.4}) {
    setup.forces.electrostatics.special = {weight, 1, 1};
    Simulation weighted(system, setup.forces, options);
    const std::vector<Vec3> before = whole.forces();
    const std::vector<Vec3> after = weighted.forces();
    double energy = whole.energies().coulomb;
    for (const Bond& bond : system.bonds) {
      const auto [a, b] = bond.sites;
      const Vec3 apart = system.positions[a] - system.positions[b];
      const double change = (weight - 1) * system.charges[a] * system.charges[b] / norm(apart);
      energy += change;
      if (!system.is_frozen(a)) CHECK(norm(after[a] - before[a] - change / norm2(apart) * apart) < 1e-8);
    }
    CHECK(weighted.energies().coulomb == doctest::Approx(energy).epsilon(1e-9));
  }
}

TEST_CASE("no cut and no SIMD level changes a bit of any bonded style") {
  const Stage stage{12, 0.001};
  for (const bool branched : {false, true}) {
    const Setup setup =
        with_charges(with_every_style({40, 5, 5}, branched), {.method = Electrostatics::Method::reaction_field});
    for (const Precision precision : {Precision::mixed, Precision::full}) {
      const std::string wanted =
          bytes_after(setup, stage, {.precision = precision, .engine = {.threads = 1, .domains = 1, .piece = 0}});
      for (const Simd simd : available_simd()) {
        CAPTURE(simd);
        CHECK((bytes_after(setup, stage,
                           {.precision = precision,
                            .engine = {.threads = 1, .domains = 4, .simd = simd, .piece = 3}}) == wanted));
      }
    }
  }
}

TEST_CASE("alike molecules side by side match the reference, with the bits that they have alone") {
  Setup setup = with_charges(with_every_style({5}, false), {.method = Electrostatics::Method::reaction_field});
  System& system = setup.system;
  for (SiteIndex site = 5; site < system.size(); ++site) system.sites[site].type = system.sites[site % 5].type;
  const auto repeat_first = [&](auto& terms) {
    std::erase_if(terms, [](const auto& term) { return term.sites[0] >= 5; });
    for (std::size_t k = 0, once = terms.size(); k < 24 * once; ++k) {
      auto term = terms[k];
      for (SiteIndex& site : term.sites) site += 5;
      terms.push_back(term);
    }
  };
  system.torsions = {{4, {0, 1, 2, 3}}, {0, {0, 1, 2, 3}}, {6, {1, 2, 3, 4}}};
  system.angles = {{2, {0, 1, 2}}, {3, {1, 2, 3}}, {4, {2, 3, 4}}};
  repeat_first(system.bonds);
  repeat_first(system.angles);
  repeat_first(system.torsions);
  repeat_first(system.impropers);
  repeat_first(system.listed_pairs);
  check_against_reference(setup, {.threads = 1, .domains = 1, .piece = 0});
  const Stage stage{12, 0.001};
  for (const Precision precision : {Precision::mixed, Precision::full}) {
    const std::string alone =
        bytes_after(setup, stage, {.precision = precision, .engine = {.threads = 1, .domains = 4}});
    for (const Simd simd : available_simd()) {
      const EngineSettings engine{.threads = 1, .domains = 1, .simd = simd, .piece = 0};
      CHECK((bytes_after(setup, stage, {.precision = precision, .engine = engine}) == alone));
    }
  }
}

TEST_CASE("a function of one's own runs from a table that follows it, and its form makes it again") {
  const BondType bond(BondType::from_function(own_bond, 0.5, 2.5).form());
  const AngleType angle(AngleType::from_function(own_angle).form());
  const TorsionType torsion(TorsionType::from_function(own_torsion).form());
  for (const double share : {0.013, 0.3333, 0.71, 0.9991}) {
    CHECK(std::abs(bond.energy(0.5 + 2 * share) - own_bond(0.5 + 2 * share)) < 1e-7);
    const double theta = share * std::numbers::pi;
    CHECK(std::abs(angle.energy(std::cos(theta)) - own_angle(theta)) < 1e-7);
    for (const double phi : {theta, -theta})
      CHECK(std::abs(torsion.energy_at(std::cos(phi), std::sin(phi)) - own_torsion(phi)) < 1e-7);
  }
  CHECK(bond.rest_length() == doctest::Approx(1.1).epsilon(1e-7));
  // Few and uneven points close smoothly too.
  const TorsionType coarse({"table", {10, 1, 50, 0, 170, 2, 300, -1}});
  const auto slope_at = [&](double degrees) {
    return coarse.slope_at(std::cos(degrees * std::numbers::pi / 180), std::sin(degrees * std::numbers::pi / 180));
  };
  CHECK(slope_at(10 - 1e-8) == doctest::Approx(slope_at(10 + 1e-8)).epsilon(1e-7));
  CHECK(coarse.energy_at(0.5, -std::sqrt(0.75)) == doctest::Approx(-1));
}

TEST_CASE("a bond outside its table is named, and runs with a longer one") {
  Setup setup = lattice_chains({5, 5, 5}, {2});
  for (Bond& bond : setup.system.bonds) bond.type = 0;
  setup.system.bonds[3].type = 1;
  const auto failure_with = [&](double shortest, double longest) {
    setup.forces.bonds[1] = BondType::from_function(own_bond, shortest, longest);
    return failure_of([&] { Simulation(setup.system, setup.forces, {.engine = on_one_thread()}).run({2, 0.001}); });
  };
  CHECK_MENTIONS(failure_with(0.2, 0.7), "sites 7 and 8 has a length outside its table");
  CHECK_MENTIONS(failure_with(1.6, 2.0), "sites 7 and 8 has a length outside its table");
  CHECK(failure_with(0.2, 2.0).empty());
}

TEST_CASE("bad forms, and impropers and listed pairs without a type, are refused by name") {
  CHECK_MENTIONS(failure_of([] { AngleType({"table", {0, 1, 30, 0, 60, 1, 90, 2}}); }), "from 0 to 180");
  CHECK_MENTIONS(failure_of([] { TorsionType({"table", {0, 1, 60, 0, 120, 1, 180, 2}}); }), "one turn");
  CHECK_MENTIONS(failure_of([] { TorsionType({"table", {0, 1, 90, 0, 200, 1, 360, 2}}); }), "the same angle");
  CHECK_MENTIONS(failure_of([] { BondType({"table", {1, 1, 2, 0, 2, 1, 3, 2}}); }), "point 3");
  CHECK_MENTIONS(failure_of([] { TorsionType({"charmm", {1, 2, 0, 0.5}}); }), "listed pair");
  CHECK_MENTIONS(failure_of([] { ImproperType({"fourier", {1, 1, 1.5, 0}}); }), "a whole n");
  Setup setup = with_every_style({25}, false);
  setup.forces.impropers.pop_back();
  setup.forces.listed_pairs = {{-1, 1, 0}};
  const std::string message = failure_of([&] { validate(setup.forces, setup.system); });
  for (const char* part : {"improper type 6 has no", "listed pair type 2 has no", "listed pair type 1 has epsilon -1"})
    CHECK_MENTIONS(message, part);
}

TEST_SUITE_END();

}  // namespace cetane::test
