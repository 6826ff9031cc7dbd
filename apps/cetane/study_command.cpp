// Sweeps settings, and measures each.
#include <fmt/format.h>

#include <chrono>
#include <nlohmann/json.hpp>
#include <set>

#include "apps/cetane/commands.hpp"
#include "apps/cetane/report/reports.hpp"
#include "apps/cetane/results_folder.hpp"
#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/study.hpp"
#include "cetane/decompositions.hpp"
#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

constexpr int most_predicted_cores = 256;
/// Other work on the machine comes in bursts, which a case's turns must outlast.
constexpr std::chrono::milliseconds time_for_turns{1500};
constexpr int most_turns = 25;
constexpr std::size_t most_cases = 1000;
constexpr std::string_view file_key = "run file";
/// A timeline of more tasks is too heavy to browse.
constexpr std::size_t most_tasks_shown = 50'000;

std::string full_key(const std::string& key) {
  const bool is_whole = key == "precision" || key == "seed" || key == "units" ||
                        (key.find('.') != std::string::npos && !key.starts_with("culling."));
  return is_whole ? key : "engine." + key;
}

/// Every combination, with the last key changing fastest. A key without a dot is one of [engine].
std::vector<StudyCase> combine(const StudyArguments& arguments) {
  std::vector<StudyCase> cases;
  for (const RunFileArguments& file : arguments.files) {
    const std::filesystem::path path = file.path;
    StudyCase& entry = cases.emplace_back();
    entry.run_file = path;
    entry.document = file.read();
    entry.physics = file.path + "\n";
    if (arguments.files.size() > 1)
      entry.varied.emplace_back(
          file_key, path.stem() == "run" && path.has_parent_path() ? path.parent_path().filename() : path.stem());
  }
  std::set<std::string> keys;
  for (const auto& [given_key, values] : arguments.varied) {
    const std::string key = full_key(given_key);
    if (!keys.insert(key).second)
      throw InputError(
          fmt::format("--vary {}: this key is varied twice; list all its values in one --vary", shown(given_key)));
    if (values.empty()) throw InputError(fmt::format("--vary {}: it has no values; give some", shown(given_key)));
    if (cases.size() * values.size() > most_cases)
      throw InputError(fmt::format("the sweep has over {} cases; vary fewer settings", most_cases));
    std::vector<StudyCase> longer;
    for (const StudyCase& shorter : cases) {
      for (const auto& [label, value] : values) {
        StudyCase& entry = longer.emplace_back(shorter);
        entry.varied.emplace_back(given_key, label);
        apply_setting(entry.document, key, value, value.origin);
        if (!key.starts_with("engine.")) entry.physics += fmt::format("{}={}\n", key, label);
      }
    }
    cases = std::move(longer);
  }
  return cases;
}

struct Timed {
  Simulation simulation;
  EngineReport report;
  std::uint32_t checksum;
};

/// The first half of the steps lets the skin and the balance settle; the second is measured.
Timed time_steps(const RunFile& run, const EngineSettings& engine, std::int64_t steps, Console& console) {
  console.allow_interrupt();
  Timed timed{Simulation(run.setup.system, run.setup.forces, {run.options.precision, run.options.seed, engine}), {}, 0};
  Stage stage = run.first_dynamics();
  stage.steps = steps;
  timed.simulation.run(stage);
  timed.simulation.reset_report(true);
  timed.simulation.run(stage);
  timed.report = timed.simulation.report();
  timed.checksum = checksum_of(timed.simulation.system());
  return timed;
}

void measure(StudyCase& entry, const StudyArguments& arguments, std::set<std::string>& notes_shown, Console& console) {
  const RunFile run = load_run_document(entry.run_file, entry.document, console);
  for (const std::string& note : run.setup.notes) {
    if (notes_shown.insert(note).second) console.note(note);
  }
  // What the user did not name is held fixed, so that a difference between rows has one cause.
  EngineSettings engine = run.options.engine;
  const int threads = engine.threads.value_or(available_cores());
  engine.threads = threads;
  engine.domains = engine.domains.value_or(threads);
  engine.decomposition = engine.decomposition.value_or(slabs());
  engine.sync = engine.sync.value_or(Sync::barrier);
  engine.search = engine.search.value_or(Search::tiles);

  Timed timed = time_steps(run, engine, arguments.steps, console);
  entry.report = timed.report;
  entry.picture = Scenery(timed.simulation.system(), run.setup.forces)
                      .draw(timed.simulation.system(),
                            {.width = 480, .height = 340, .elevation = 28, .colouring = Colouring::domain},
                            timed.simulation.owners());
  entry.culling = timed.simulation.count_culling();
  entry.checksum = timed.checksum;

  engine.skin = entry.report.choice.skin;
  std::map<int, EngineReport> by_cores{{threads, entry.report}};
  const int most_cores = std::min(threads, available_cores());
  std::vector<CoreCosts> costs;
  // Other work only ever adds time. So short cases take more turns, and the quickest counts.
  const int least_turns = entry.report.seconds < 1 && most_cores > 1 ? 3 : 1;
  const auto end = std::chrono::steady_clock::now() + time_for_turns;
  const auto has_time = [&] { return least_turns > 1 && std::chrono::steady_clock::now() < end; };
  for (int turn = 0; turn < least_turns || (turn < most_turns && has_time()); ++turn) {
    for (int cores = 1; cores < 2 * most_cores; cores *= 2) {
      engine.threads = std::min(cores, most_cores);
      if (turn == 0 && by_cores.contains(*engine.threads)) continue;
      const Timed other = time_steps(run, engine, arguments.steps, console);
      EngineReport& quickest = by_cores.try_emplace(*engine.threads, other.report).first->second;
      if (other.report.seconds < quickest.seconds) quickest = other.report;
      if (*engine.threads < threads)
        entry.same_on_fewer_threads = entry.same_on_fewer_threads.value_or(true) && other.checksum == entry.checksum;
    }
    costs.push_back(measure_core_costs());
  }
  entry.report = by_cores[threads];
  const EngineReport& alone = by_cores[1];
  entry.one_core_seconds_a_step = alone.seconds / static_cast<double>(alone.steps);
  std::vector<int> core_counts{std::min(*engine.domains, most_predicted_cores)};
  for (int cores = 1; cores <= most_predicted_cores; cores *= 2) core_counts.push_back(cores);
  for (const auto& [cores, report] : by_cores) {
    if (cores > available_cores()) continue;
    entry.measured_speed_up[cores] = alone.seconds / report.seconds;
    core_counts.push_back(cores);
  }
  const double serial = alone.predicted_seconds(1);
  const CoreCosts least_costs = std::ranges::min(costs, {}, &CoreCosts::seconds_a_byte);
  for (const int cores : core_counts)
    entry.predicted_speed_up[cores] = serial / alone.predicted_seconds(cores, least_costs);
}

/// With the first other case of the same physics, or else the first other case, or else its own runs on fewer threads.
Comparison compare(const StudyCase& entry, const std::vector<StudyCase>& cases) {
  if (entry.same_on_fewer_threads == false) return {"fewer threads", false, true};
  if (cases.size() == 1) return entry.same_on_fewer_threads ? Comparison{"fewer threads", true} : Comparison{};
  auto other = std::ranges::find_if(
      cases, [&](const StudyCase& candidate) { return &candidate != &entry && candidate.physics == entry.physics; });
  if (other == cases.end()) other = cases.begin() + (&entry == cases.data() ? 1 : 0);
  const bool identical = other->checksum == entry.checksum;
  return {fmt::format("case {}", other - cases.begin() + 1), identical, !identical && other->physics == entry.physics};
}

Table tabulate(const std::vector<StudyCase>& cases) {
  Table table;
  for (const StudyCase& entry : cases) {
    const EngineReport& report = entry.report;
    table.add("case", "", static_cast<double>(&entry - cases.data() + 1));
    for (const auto& [key, value] : entry.varied) table.column(key).words.push_back(value);
    double degrees = 0;
    double exported = 0;
    for (const DomainReport& domain : report.domains) {
      degrees += static_cast<double>(domain.neighbours.size());
      exported += static_cast<double>(domain.exported_sites);
    }
    table.add("step", "µs", report.seconds / static_cast<double>(report.steps) * 1e6);
    table.add("imbalance", "", report.imbalance());
    table.add("waiting", "%", 100 * report.waiting());
    table.add("degree", "", degrees / static_cast<double>(report.domains.size()));
    table.add("exported", "sites", exported);
    for (std::size_t level = 0; level < entry.culling.size(); ++level)
      table.add(fmt::format("pass{}", level + 1), "%", 100 * entry.culling[level].passed_share());
    for (std::size_t level = 1; level < entry.culling.size(); ++level)
      table.add(fmt::format("computed{}", level + 1), "%", 100 * entry.culling[level].computed_share());
    const auto& [with, identical, is_fault] = entry.comparison;
    table.column("identical").words.emplace_back(!identical ? "" : *identical ? "yes" : is_fault ? "NO" : "no");
    table.column("compared with").words.push_back(with);
  }
  return table;
}

Table tabulate_speed_ups(const std::vector<StudyCase>& cases) {
  // Cases may differ in their threads, and so in what was measured.
  std::set<int> measured;
  for (const StudyCase& entry : cases) {
    for (const auto& [cores, speed_up] : entry.measured_speed_up) measured.insert(cores);
  }
  measured.erase(1);
  const auto on = [](int cores, const std::map<int, double>& speed_ups) {
    return speed_ups.contains(cores) ? speed_ups.at(cores) : std::numeric_limits<double>::quiet_NaN();
  };
  Table table;
  for (const StudyCase& entry : cases) {
    table.add("case", "", static_cast<double>(&entry - cases.data() + 1));
    table.add("step on 1 core", "µs", entry.one_core_seconds_a_step * 1e6);
    for (const int cores : measured) {
      table.add(fmt::format("measured on {}", cores), "", on(cores, entry.measured_speed_up));
      table.add(fmt::format("predicted on {}", cores), "", on(cores, entry.predicted_speed_up));
    }
    for (const int cores : {16, 64, most_predicted_cores}) {
      if (!measured.contains(cores))
        table.add(fmt::format("predicted on {}", cores), "", entry.predicted_speed_up.at(cores));
    }
    table.add("predicted, a core a domain", "",
              entry.predicted_speed_up.at(std::min(entry.report.choice.domains, most_predicted_cores)));
  }
  return table;
}

std::string study_json(const std::vector<StudyCase>& cases, const Table& table) {
  nlohmann::ordered_json all = nlohmann::ordered_json::array();
  for (std::size_t row = 0; row < cases.size(); ++row) {
    auto& entry = all.emplace_back();
    for (const Table::Column& column : table.columns) {
      column.words.empty() ? entry[column.heading()] = column.values[row] : entry[column.heading()] = column.words[row];
    }
    const std::optional<bool>& identical = cases[row].comparison.identical;
    entry["identical"] = identical ? nlohmann::ordered_json(*identical) : nlohmann::ordered_json();
    for (const auto& [cores, speed_up] : cases[row].measured_speed_up)
      entry["measured speed-up"][std::to_string(cores)] = speed_up;
    for (const auto& [cores, speed_up] : cases[row].predicted_speed_up)
      entry["predicted speed-up"][std::to_string(cores)] = speed_up;
  }
  return all.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

void write_results(std::vector<StudyCase>& cases, ResultsFolder& folder, const StudyArguments& arguments,
                   Console& console) {
  for (StudyCase& entry : cases) entry.comparison = compare(entry, cases);
  const Table table = tabulate(cases);
  const Table speed_ups = tabulate_speed_ups(cases);
  write_file(folder / "study.csv", table.csv());
  write_file(folder / "speed-up.csv", speed_ups.csv());
  write_file(folder / "study.json", study_json(cases, table));
  std::vector<std::string> run_files(arguments.files.size());
  std::ranges::transform(arguments.files, run_files.begin(), &RunFileArguments::path);
  write_file(folder / "report.html", study_report(cases, table, speed_ups, run_files));
  console.say(
      Console::Kind::result,
      fmt::format(
          "{}\nSpeed-up over the same domains on one core. Predictions come from measured task times, the dependency "
          "graph, and what this machine's cores pay to share data.\n{}",
          table.text(), speed_ups.text().substr(0, speed_ups.text().size() - 1)));
  console.say(Console::Kind::news, fmt::format("The tables, graphs and timelines are in {}; open {}",
                                               folder.path().string(), (folder / "report.html").string()));
}

}  // namespace

std::string StudyCase::label() const {
  std::vector<std::string> parts;
  parts.reserve(varied.size());
  for (const auto& [key, value] : varied) parts.push_back(fmt::format("{} = {}", key, value));
  return parts.empty() ? "as in the run file" : fmt::format("{}", fmt::join(parts, ", "));
}

StudyArguments::Varied StudyArguments::Varied::parse(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(fmt::format("--vary {}: write KEY=A,B,C, as in --vary domains=1,4,16", shown(text)));
  std::vector<std::string> labels(1);
  int depth = 0;
  for (const char c : text.substr(equals + 1)) {
    depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
    c == ',' && depth == 0 ? void(labels.emplace_back()) : labels.back().push_back(c);
  }
  Varied varied{std::string(trimmed(std::string_view(text).substr(0, equals))), {}};
  for (const std::string& label : labels)
    varied.values.emplace_back(label, parse_value(std::string(trimmed(label)), "--vary " + varied.key));
  return varied;
}

Outcome study_command(const StudyArguments& arguments, Console& console) {
  std::vector<StudyCase> cases = combine(arguments);
  ResultsFolder folder(arguments.out, "study");
  console.say(
      Console::Kind::news,
      fmt::format(
          "Each case takes twice {} steps of its first stage of dynamics. Other stages, analyses and output are "
          "left out.",
          arguments.steps));
  std::set<std::string> notes_shown;
  for (std::size_t k = 0; k < cases.size(); ++k) {
    console.say(Console::Kind::news, fmt::format("case {} of {}: {}", k + 1, cases.size(), cases[k].label()));
    try {
      measure(cases[k], arguments, notes_shown, console);
    } catch (const std::exception&) {
      // What has been measured is not lost.
      cases.resize(k);
      if (k > 0) write_results(cases, folder, arguments, console);
      throw;
    }
    std::vector<TaskRecord>& tasks = cases[k].report.tasks;
    tasks.resize(std::min(tasks.size(), most_tasks_shown));
    write_file(folder / fmt::format("graph-{}.dot", k + 1), cases[k].report.graph_as_dot());
    write_file(folder / fmt::format("timeline-{}.json", k + 1), cases[k].report.timeline_as_json());
    tasks = std::vector<TaskRecord>();
  }
  write_results(cases, folder, arguments, console);
  const bool has_fault = std::ranges::any_of(cases, [](const StudyCase& entry) { return entry.comparison.is_fault; });
  return {folder.path(), has_fault ? failed : 0};
}

}  // namespace cetane::app
