#include <fmt/format.h>

#include <future>

#include "apps/cetane/report/charts.hpp"
#include "apps/cetane/report/html.hpp"
#include "apps/cetane/report/reports.hpp"
#include "apps/cetane/running/progress_line.hpp"
#include "apps/cetane/running/summary.hpp"
#include "cetane/text.hpp"

namespace cetane::app {
namespace {

/// The columns of thermo.csv, thinned to what a chart can show.
Table read_thermo(const std::filesystem::path& path) {
  constexpr std::size_t most_rows = 1000;
  LineReader reader(path);
  Table table;
  std::vector<std::string_view> cells;
  for (std::size_t stride = 1; const auto line = reader.next();) {
    const std::size_t number = reader.line_number();
    if (number > 1 && (number - 2) % stride != 0) continue;
    std::string text(*line);
    std::replace(text.begin(), text.end(), ',', ' ');
    split_words(text, cells);
    for (std::size_t k = 0; k < cells.size() && number == 1; ++k) table.column(std::string(cells[k]));
    for (std::size_t k = 0; k < table.columns.size() && number > 1; ++k)
      table.columns[k].values.push_back(parse_number(k < cells.size() ? cells[k] : "").value_or(std::nan("")));
    if (table.rows() < most_rows) continue;
    stride *= 2;
    for (Table::Column& column : table.columns)
      std::erase_if(column.values, [row = 0](double) mutable { return row++ % 2 == 1; });
  }
  return table;
}

std::string thermo_charts(const Table& thermo, const Units& units) {
  std::vector<double> time = thermo["time"].values;
  const bool in_picoseconds = units.time == "fs";
  for (double& value : time) value /= in_picoseconds ? 1000 : 1;
  const auto chart = [&](const std::string& title, const std::string& name, const std::string& label,
                         std::string_view unit) {
    return line_chart({title,
                       fmt::format("time ({})", in_picoseconds ? "ps" : units.time),
                       fmt::format("{} ({})", label, unit),
                       {{"", time, thermo[name].values}}});
  };
  const std::vector<double>& density = thermo["density"].values;
  const auto chart_if_any = [&](const std::string& title, const std::string& name) {
    const auto column = std::ranges::find(thermo.columns, name, &Table::Column::name);
    const bool has_any = column != thermo.columns.end() && std::ranges::count(column->values, 0.0) < std::ssize(time);
    return has_any ? chart(title, name, "energy", units.energy) : "";
  };
  return chart("Temperature", "temperature", "temperature", units.temperature) +
         chart("Potential energy", "potential", "energy", units.energy) + chart_if_any("Coulomb energy", "coulomb") +
         chart_if_any("Energy of impropers", "improper") + chart("Total energy", "total", "energy", units.energy) +
         chart("Pressure over the box", "pressure", "pressure", units.pressure) +
         (std::adjacent_find(density.begin(), density.end(), std::not_equal_to()) != density.end()
              ? chart("Density", "density", "density", units.density)
              : "");
}

/// The rows of a profile that show where most of it is. Far vapour would squeeze a film into a line.
Table dense_rows(Table profile) {
  const std::vector<double> density = profile["density"].values;
  const auto is_dense = [least = 0.02 * std::ranges::max(density)](double value) { return value >= least; };
  const std::ptrdiff_t first = std::ranges::find_if(density, is_dense) - density.begin();
  const std::ptrdiff_t end = std::find_if(density.rbegin(), density.rend(), is_dense).base() - density.begin();
  const std::ptrdiff_t margin = std::max<std::ptrdiff_t>(end - first, 50);
  for (Table::Column& column : profile.columns) {
    for (std::vector<double>* cells : {&column.values, &column.errors}) {
      cells->resize(std::min(std::ssize(*cells), end + margin));
      cells->erase(cells->begin(), cells->begin() + std::clamp<std::ptrdiff_t>(first - margin, 0, std::ssize(*cells)));
    }
  }
  return profile;
}

std::string notes_html(const std::vector<std::string>& notes) {
  std::string html;
  for (const std::string& note : notes) html += "<p class='note'><b>Note:</b> " + html_text(note) + ".</p>";
  return html;
}

/// A few rows are a table. Many are charts against the first column, with a vector's or a sum's parts in one.
std::string analysis_html(const Table& whole) {
  if (whole.rows() < 5 || !whole.columns[0].words.empty() || whole.columns[0].name == "sites") return html_table(whole);
  const bool is_profile = whole.columns[1].name == "density";
  const Table table = is_profile ? dense_rows(whole) : whole;
  const Table::Column& x = table.columns[0];
  const std::map<std::string, std::string> titles{{"density", "Density"},
                                                  {"order", "Orientation order, P₂"},
                                                  {"gauche", "Gauche share"},
                                                  {"temperature", "Temperature"},
                                                  {"vx", "Flow velocity"},
                                                  {"msd", "Mean-square displacement"},
                                                  {"g", "g(r)"},
                                                  {"neighbours_within", "Neighbours within r"}};
  // Bins that few sites visit would set the scale with their noise.
  const double least_density =
      is_profile ? 0.02 * *std::max_element(table.columns[1].values.begin(), table.columns[1].values.end()) : 0;
  std::vector<Chart> charts;
  for (std::size_t k = 1; k < table.columns.size(); ++k) {
    Table::Column column = table.columns[k];
    for (std::size_t row = 0; row < table.rows() && is_profile && k > 1; ++row) {
      if (table.columns[1].values[row] < least_density) column.values[row] = std::nan("");
    }
    if (std::ranges::none_of(column.values, [](double value) { return std::isfinite(value); })) continue;
    if (titles.contains(column.name) || charts.empty()) {
      const std::string title = titles.contains(column.name) ? titles.at(column.name) : column.name;
      charts.push_back({title,
                        x.heading(),
                        Table::Column{column.name == "vx"                  ? "velocity"
                                      : column.name == "neighbours_within" ? "sites"
                                                                           : column.name,
                                      column.unit}
                            .heading(),
                        {},
                        x.name == "time"});
    }
    charts.back().series.push_back({column.name, x.values, column.values, column.errors});
  }
  std::string html;
  for (const Chart& chart : charts) html += line_chart(chart);
  return html_grid(html);
}

std::string engine_html(const EngineReport& report, const std::string& picture) {
  const double to_microseconds = 1e6 / static_cast<double>(std::max<std::int64_t>(report.steps, 1));
  std::vector<Bar> loads;
  loads.reserve(report.domains.size());
  for (const DomainReport& domain : report.domains)
    loads.push_back(
        {std::to_string(loads.size()), domain.time.total() * to_microseconds, distinct_colour(loads.size())});
  std::vector<Bar> phases;
  for (std::size_t k = 0; k < phase_names.size(); ++k)
    phases.push_back({std::string(phase_names[k]), report.time.seconds[k] * to_microseconds / report.choice.threads,
                      distinct_colour(k + 2)});
  phases.push_back({"waiting", report.waiting() * report.seconds * to_microseconds, distinct_colour(11)});
  return html_grid((picture.empty() ? ""
                                    : "<figure><figcaption>Domains</figcaption>" +
                                          html_image(picture, "The sites, coloured by domain") + "</figure>") +
                   bar_chart("Load of each domain", "domain", "time a step (µs)", loads) +
                   bar_chart("Where the time went", "", "time a step (µs)", phases));
}

}  // namespace

std::string run_report(const RunResults& results, Simulation& simulation) {
  const RunFile& run = *results.run;
  const EngineReport& engine = results.engine;
  const std::vector<int>& owners = results.owners;
  const System& system = simulation.system();
  const Scenery scenery(system, simulation.force_field());
  View view = run.output.view;
  std::tie(view.width, view.height) = std::pair(900, 600);
  if (view.colouring == Colouring::domain && owners.empty()) view.colouring = Colouring::type;
  std::future<std::string> domains = std::async(std::launch::async, [&] {
    return owners.empty()
               ? ""
               : scenery.draw(system, {.width = 480, .height = 320, .elevation = 28, .colouring = Colouring::domain},
                              owners);
  });
  const std::string picture = scenery.draw(system, view, owners);

  const Units& units = system.units;
  std::vector<std::pair<std::string, std::string>> figures{
      {"Sites", std::to_string(system.size())},
      {"Steps", std::to_string(simulation.step())},
      {"Simulated", units.reduced() ? fmt::format("{:.6g} τ", simulation.time())
                                    : fmt::format("{:.6g} ps", 1000 * simulation.time() * units.to_nanoseconds)},
      {"Box",
       fmt::format("{:.3g} × {:.3g}{} {}", system.box.edges().x, system.box.edges().y,
                   system.box.dimensions == 3 ? fmt::format(" × {:.3g}", system.box.edges().z) : "", units.length)}};
  if (engine.steps > 0) {
    const double step_seconds = engine.seconds / static_cast<double>(engine.steps);
    figures.insert(figures.end(),
                   {{"Time a step", fmt::format("{:.0f} µs", step_seconds * 1e6)},
                    {"Speed", describe_speed(simulation.progress(false).timestep / step_seconds, units)}});
  }
  std::vector<std::pair<std::string, Colour>> types;
  for (std::size_t k = 0; k < std::min<std::size_t>(system.types.size(), 20) && view.colouring == Colouring::type;
       ++k) {
    types.emplace_back(system.types[k].name.empty() ? fmt::format("type {}", k + 1) : system.types[k].name,
                       scenery.type_colours()[k]);
  }

  std::string html =
      html_section("", "",
                   "<div class='hero'><figure>" + html_image(picture, "The system at the last step") + legend(types) +
                       "</figure>" + html_figures(figures) + "</div>" + notes_html(results.notes));
  html +=
      html_section("Thermodynamics", "", html_grid(thermo_charts(read_thermo(results.folder / "thermo.csv"), units)));
  for (const auto& [name, table] : results.analyses)
    html += html_section("Analysis: " + name, "Means and standard errors, as in " + name + ".csv",
                         notes_html(table.notes) + analysis_html(table));
  html += html_section("Engine", describe_engine(engine.choice), engine_html(engine, domains.get()));
  html += html_section("Run file", "", "<pre>" + html_text(to_toml(run.document)) + "</pre>");
  return html_page(run.path.filename().string(), "Report of a run", html);
}

}  // namespace cetane::app
