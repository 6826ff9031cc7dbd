#include "apps/cetane/running/steering_log.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "cetane/text.hpp"

namespace cetane::app {

SteeringLog::SteeringLog(std::filesystem::path path, const std::filesystem::path& source) : path_(std::move(path)) {
  if (source.empty()) return;
  LineReader reader(source);
  while (const auto line = reader.next()) {
    if (trimmed(*line).empty() || lower_case(*line).starts_with("step")) continue;
    const std::size_t comma = std::min(line->find(','), line->size() - 1);
    const auto step = parse_integer(trimmed(line->substr(0, comma)));
    const auto temperature = parse_number(trimmed(line->substr(comma + 1)));
    if (!step || !temperature || *step < 0 || *temperature <= 0)
      throw InputError(reader.place() + ": a row needs a step and a positive temperature, as in 5000,420");
    temperatures_[*step] = *temperature;
  }
  write();
}

void SteeringLog::schedule(Simulation& simulation) const {
  for (const auto& [step, temperature] : temperatures_) {
    // Its temperature is looked up when it is due, since the step may have been steered anew.
    const auto change = [this, at = step](Simulation& running) {
      running.step() == at ? running.set_target_temperature(temperatures_.at(at)) : void();
    };
    if (step >= simulation.step()) simulation.observe(change, step > 0 ? step : INT64_MAX);
    if (step == simulation.step()) change(simulation);
  }
}

void SteeringLog::set_temperature(Simulation& simulation, double temperature) {
  temperatures_[simulation.step()] = temperature;
  write();
  simulation.set_target_temperature(temperature);
}

void SteeringLog::write() const {
  write_file(path_, [&](OutputFile& file) {
    file.write("step,temperature\n");
    for (const auto& [step, temperature] : temperatures_) file.write(fmt::format("{},{}\n", step, temperature));
    file.make_durable();
  });
}

}  // namespace cetane::app
