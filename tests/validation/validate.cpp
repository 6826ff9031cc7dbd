// Reproduces published values, on systems that Cetane builds itself.
// Usage: cetane_validate [--short] [--threads=N] [NAME...]
//
// A value agrees if it is within three standard errors of the reference, plus half of the reference's last digit.
// Where the reference gives no error, it is taken to have that of a full run here. `--short` runs about a tenth as
// long.
#include <fmt/format.h>

#include <cetane/cetane.hpp>
#include <numeric>

namespace cetane {
namespace {

struct Published {
  double value, last_digit;
  std::optional<double> error{};
};

/// An analysis of a few numbers, each a function of the means of what `sample` gives.
class Numbers final : public Analysis {
 public:
  using Values = std::vector<double>;
  Numbers(std::function<Values(const Frame&)> sampler, std::function<Values(const Values&)> deriver)
      : sample_(std::move(sampler)), derive_(std::move(deriver)) {}

  Values sample(const Frame& frame, Values& /*memory*/) const override { return sample_(frame); }
  std::optional<Needs> needs() const override { return Needs{.virial = true}; }
  Table results(const Values& means) const override {
    Table table;
    for (const double value : derive_ ? derive_(means) : means) table.add_average("value", "", value);
    return table;
  }

 private:
  std::function<Values(const Frame&)> sample_;
  std::function<Values(const Values&)> derive_;
};

class Validation {
 public:
  Validation(double share, const EngineSettings& engine) : share_(share), engine_(engine) {}

  void film() {
    Preset flexible = load_preset({"trappe-ua"}, Units::real());
    flexible.forces.cutoff = 9.8;
    flexible.forces.rigid_bonds = false;
    const Setup setup = build({Recipe::Kind::film,
                               flexible,
                               {{alkane(16), {}, 300}},
                               Substrate{.cells = {{15, 15}}, .epsilon = 0.429, .sigma = 3.28},
                               {},
                               {},
                               {},
                               {},
                               350});
    const ControlPtr bath = thermostat({Thermostat::Style::csvr, 350, 500});
    Simulation simulation = start(setup);
    // The first layer fills slowly, so even the short version waits a good while.
    simulation.run({share_ < 1 ? 100'000 : 200'000, 2, {bath}});

    const AnalysisPtr layers = profile(setup.system, 0.25);
    const auto shape =
        measure(simulation, {steps(350'000), 2, {bath}}, 100,
                Numbers([&](const Frame& frame) { return sample_of(*layers, frame); },
                        [&](const Numbers::Values& means) { return film_numbers(layers->results(means)); }));
    const std::vector<std::pair<const char*, Published>> rows{{"first peak at (Å)", {3.1, 0.25}},
                                                              {"first peak (g/cm³)", {3.9, 0.1}},
                                                              {"second peak at (Å)", {7.6, 0.25}},
                                                              {"second peak (g/cm³)", {1.4, 0.1}},
                                                              {"third peak at (Å)", {12.1, 0.25}},
                                                              {"third peak (g/cm³)", {0.9, 0.1}},
                                                              {"P₂ below 5.5 Å", {-0.41, 0.01}},
                                                              {"gauche below 5.5 Å", {0.17, 0.01}},
                                                              {"P₂ mid-film", {0, 0.01}},
                                                              {"gauche mid-film", {0.295, 0.001}},
                                                              {"density mid-film (g/cm³)", {0.69, 0.01}}};
    for (std::size_t k = 0; k < rows.size(); ++k) {
      // The first layer orders over 0.4 ns, and torsions settle slowly too. A short run has only the layers' places
      // and the density in mid-film.
      const std::string_view name = rows[k].first;
      if (share_ == 1 || name.ends_with("(Å)") || name.starts_with("density"))
        compare("film", rows[k].first, shape, k, rows[k].second);
    }
    film_culling(simulation, setup, bath);
    film_drift(simulation);
  }

  void melt() {
    Preset flexible = load_preset({"trappe-ua"}, Units::real());
    flexible.forces.rigid_bonds = false;
    const Setup setup =
        build({.kind = Recipe::Kind::melt, .preset = flexible, .chains = {{alkane(16), {}, 256}}, .temperature = 350});
    const std::vector<ControlPtr> controls{thermostat({Thermostat::Style::csvr, 350, 500}), barostat({1, 2000})};
    Simulation simulation = start(setup);
    simulation.run({share_ < 1 ? 15'000 : 50'000, 2, controls});
    const AnalysisPtr sizes = chain_sizes(setup.system);
    const auto found = measure(simulation, {steps(250'000), 2, controls}, 250,
                               Numbers(
                                   [&](const Frame& frame) {
                                     const Table table = sizes->results(sample_of(*sizes, frame));
                                     return Numbers::Values{frame.simulation->thermo().density, table["rg2"].values[0],
                                                            table["end_to_end2"].values[0]};
                                   },
                                   {}));
    compare("melt", "density (g/cm³)", found, 0, {0.7455, 0, 0.002});
    compare("melt", "⟨Rg²⟩ (Å²)", found, 1, {24.9, 0.1});
    compare("melt", "⟨R²⟩ (Å²)", found, 2, {211, 1});
  }

  void pentane() {
    const Setup setup = build({.kind = Recipe::Kind::melt,
                               .preset = load_preset({"trappe-ua"}, Units::real()),
                               .chains = {{alkane(5), {}, 300}},
                               .density = 0.54,
                               .temperature = 372});
    const std::vector<ControlPtr> controls{thermostat({Thermostat::Style::csvr, 372, 500}),
                                           barostat({1402 / 101.325, 2000, 5e-4})};
    Simulation simulation = start(setup);
    simulation.run({10'000, 2, controls});
    const auto found =
        measure(simulation, {steps(500'000), 2, controls}, 250,
                Numbers([](const Frame& frame) { return Numbers::Values{frame.simulation->thermo().density}; }, {}));
    compare("pentane", "density (g/cm³)", found, 0, {0.541, 0, 0.001});
  }

  void lennard_jones() {
    Preset preset = load_preset({"lennard-jones"}, Units::lj());
    preset.forces.cutoff = 3;
    preset.forces.truncation = Truncation::none;
    preset.forces.tail = true;
    for (const auto& [temperature, density, energy, pressure] :
         {std::array{0.9, 0.82, -5.7456, 0.824}, std::array{0.85, 0.776, -5.5121, 0.007}}) {
      const ControlPtr bath = thermostat({Thermostat::Style::csvr, temperature, 0.5});
      Simulation simulation = start(build({.kind = Recipe::Kind::melt,
                                           .preset = preset,
                                           .chains = {{{"A"}, {}, 500}},
                                           .density = density,
                                           .temperature = temperature}));
      simulation.run({10'000, 0.003, {bath}});
      const auto found = measure(simulation, {steps(400'000), 0.003, {bath}}, 50,
                                 Numbers(
                                     [](const Frame& frame) {
                                       const Thermo thermo = frame.simulation->thermo();
                                       return Numbers::Values{thermo.energies.potential() / 500, thermo.pressure};
                                     },
                                     {}));
      compare(fmt::format("Lennard-Jones, T {}", temperature), "U/N", found, 0, {energy, 1e-4});
      compare(fmt::format("Lennard-Jones, T {}", temperature), "pressure", found, 1, {pressure, 1e-3});
    }
  }

  void beads() {
    // The reference's own. The pressure rises with the timestep, which shows within these errors.
    constexpr double timestep = 0.006;
    const ControlPtr bath = thermostat({Thermostat::Style::langevin, 1, 2});
    for (const auto& [length, size, pressure] :
         {std::tuple{10, 13.1, 5.20}, std::tuple{20, 29.7, 5.04}, std::tuple{50, 82.7, 4.93}}) {
      // Blocks must outlast a chain's relaxation, so the short version has fewer lengths of chain, and no fewer steps.
      if (share_ < 1 && length > 10) break;
      const Setup setup = build({.kind = Recipe::Kind::melt,
                                 .preset = load_preset({"kremer-grest"}, Units::lj()),
                                 .chains = {{blocks({{"A", length}}), {}, 2000 / length}}});
      Simulation simulation = start(setup);
      simulation.run({std::int64_t{100} * length * length, timestep, {bath}});
      const AnalysisPtr sizes = chain_sizes(setup.system);
      const auto found =
          measure(simulation, {std::int64_t{25'000} * length, timestep, {bath}}, 200,
                  Numbers(
                      [&](const Frame& frame) {
                        return Numbers::Values{sizes->results(sample_of(*sizes, frame))["end_to_end2"].values[0],
                                               frame.simulation->thermo().pressure};
                      },
                      {}));
      compare(fmt::format("Kremer-Grest, {} beads", length), "⟨R²⟩", found, 0, {size, 0.1}, true);
      compare(fmt::format("Kremer-Grest, {} beads", length), "pressure", found, 1, {pressure, 0.01}, true);
    }
  }

  int disagreements = 0;

 private:
  std::int64_t steps(std::int64_t full) const { return static_cast<std::int64_t>(share_ * static_cast<double>(full)); }
  Simulation start(const Setup& setup) const { return {setup.system, setup.forces, {.engine = engine_}}; }

  static Numbers::Values sample_of(const Analysis& analysis, const Frame& frame) {
    Numbers::Values memory;
    return analysis.sample(frame, memory);
  }

  static Table::Column measure(Simulation& simulation, const Stage& stage, std::int64_t every, const Numbers& numbers) {
    auto averager = std::make_shared<Averager>(std::make_shared<Numbers>(numbers));
    const std::int64_t end = simulation.step() + stage.steps;
    simulation.observe([=](Simulation& running) { running.step() <= end ? averager->observe(running) : void(); },
                       every);
    simulation.run(stage);
    return averager->results()["value"];
  }

  void report(const std::string& system, const std::string& quantity, const std::string& got, const std::string& wanted,
              bool agrees) {
    fmt::print("| {} | {} | {} | {} | {} |\n", system, quantity, got, wanted, agrees ? "yes" : "NO");
    (void)std::fflush(stdout);
    disagreements += agrees ? 0 : 1;
  }

  void compare(const std::string& system, const std::string& quantity, const Table::Column& found, std::size_t row,
               Published published, bool ran_in_full = false) {
    const double error = found.errors[row];
    const double allowed =
        3 * std::hypot(error, published.error.value_or(error * std::sqrt(ran_in_full ? 1 : share_))) +
        published.last_digit / 2;
    report(system, quantity, Table::cell(found, row),
           fmt::format("{}{}", published.value, published.error ? fmt::format(" ± {:.2g}", *published.error) : ""),
           std::abs(found.values[row] - published.value) <= allowed);
  }

  /// The three peaks' places and heights; order and gauche share at the surface and mid-film; the density mid-film.
  static Numbers::Values film_numbers(const Table& table) {
    const std::vector<double>& z = table["z"].values;
    const std::vector<double>& density = table["density"].values;
    const auto row_at = [&](double height) { return std::lower_bound(z.begin(), z.end(), height) - z.begin(); };
    Numbers::Values numbers;
    for (const auto& [from, to] : {std::pair{0.0, 5.5}, std::pair{5.5, 10.0}, std::pair{10.0, 14.5}}) {
      const auto peak = std::max_element(density.begin() + row_at(from), density.begin() + row_at(to));
      numbers.insert(numbers.end(), {z[peak - density.begin()], *peak});
    }
    for (const auto& [from, to] : {std::pair{0.0, 5.5}, std::pair{22.0, 34.0}}) {
      for (const char* name : {"order", "gauche"}) {
        std::array<double, 2> sums{};
        for (auto row = row_at(from); row < row_at(to); ++row) {
          if (const double value = table[name].values[row]; std::isfinite(value))
            sums = {sums[0] + value * density[row], sums[1] + density[row]};
        }
        numbers.push_back(sums[0] / sums[1]);
      }
    }
    numbers.push_back(std::accumulate(density.begin() + row_at(22), density.begin() + row_at(34), 0.0) /
                      static_cast<double>(row_at(34) - row_at(22)));
    return numbers;
  }

  /// The reference is one configuration, so its error is the spread of single configurations.
  void film_culling(Simulation& simulation, Setup setup, const ControlPtr& bath) {
    setup.forces.cutoff = 8.2;
    const auto found = measure(
        simulation, {16'000, 2, {bath}}, 1000,
        Numbers(
            [&](const Frame& frame) {
              const CullingCounts counts =
                  Simulation(frame.system, setup.forces, {.engine = {.threads = 1, .domains = 1}}).count_culling();
              return Numbers::Values{100 * counts[0].passed_share(), 100 * counts[1].passed_share(),
                                     100 * counts[2].passed_share()};
            },
            {}));
    const std::array<Published, 3> published{{{12.8, 0.1}, {37, 1}, {19, 1}}};
    for (std::size_t level = 0; level < published.size(); ++level) {
      compare("film, cutoff 8.2 Å", fmt::format("passes level {} (%)", level + 1), found, level,
              {published[level].value, published[level].last_digit, 4 * found.errors[level]});
    }
  }

  void film_drift(Simulation& simulation) {
    const double middle = simulation.time() + 20'000;
    std::array<double, 2> sums{};
    const double first = simulation.thermo().total();
    simulation.observe(
        [&](Simulation& running) {
          const double picoseconds = (running.time() - middle - 100) / 1000;
          sums = {sums[0] + picoseconds * (running.thermo().total() - first), sums[1] + picoseconds * picoseconds};
        },
        100);
    simulation.run({20'000, 2});
    const double drift = sums[0] / sums[1] / 4800;
    report("film", "drift (kcal/mol per ps and site)", fmt::format("{:.1e}", drift), "under 1e-5; LAMMPS 1e-6",
           std::abs(drift) < 1e-5);
  }

  double share_;
  EngineSettings engine_;
};

}  // namespace
}  // namespace cetane

int main(int argc, char** argv) try {
  using cetane::Validation;
  const std::map<std::string, void (Validation::*)()> all{{"film", &Validation::film},
                                                          {"melt", &Validation::melt},
                                                          {"pentane", &Validation::pentane},
                                                          {"lennard-jones", &Validation::lennard_jones},
                                                          {"beads", &Validation::beads}};
  std::vector<std::string> names(argv + 1, argv + argc);
  const bool is_short = std::erase(names, "--short") > 0;
  cetane::EngineSettings engine;
  for (const std::string& name : names) {
    if (name.starts_with("--threads=")) engine.threads = std::stoi(name.substr(name.find('=') + 1));
  }
  std::erase_if(names, [](const std::string& name) { return name.starts_with("--threads="); });
  for (const std::string& name : names) {
    if (!all.contains(name))
      throw cetane::InputError("there is no check called " + name +
                               "; name film, melt, pentane, lennard-jones or beads");
  }
  Validation validation(is_short ? 0.1 : 1, engine);
  fmt::print("| System | Quantity | Cetane | Reference | Agrees |\n|---|---|---|---|---|\n");
  for (const auto& [name, check] : all) {
    if (names.empty() || std::count(names.begin(), names.end(), name) > 0) (validation.*check)();
  }
  return validation.disagreements == 0 ? 0 : 1;
} catch (const std::exception& error) {
  (void)std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
