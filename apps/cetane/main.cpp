// The command line.
#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>

#include "apps/cetane/commands.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

enum ExitStatus { failed = 1, bad_input = 2, unstable = 3 };

CLI::Option* repeatable(CLI::Option* option) {
  return option->expected(1)->allow_extra_args(false)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void add_settings(CLI::App& command, std::vector<std::string>& settings) {
  repeatable(command.add_option("--set", settings, "Overrides a key of the run file, as in engine.threads=2; may be repeated"))->type_name("KEY=VALUE");
}

void add_run_file(CLI::App& command, RunFileArguments& arguments) {
  command.add_option("RUN.toml", arguments.path, "The run file")->required();
  add_settings(command, arguments.settings);
}

int parse_and_run(int count, char** words) {
  CLI::App program("Cetane: molecular dynamics of chain molecules on substrates.", "cetane");
  program.require_subcommand(1);
  int status = 0;

  RunArguments run;
  CLI::App* command = program.add_subcommand("run", "Runs the stages of a run file");
  add_run_file(*command, run.file);
  command->add_option("--out", run.out, "The folder for the results")->type_name("DIR");
  command->add_option("--steps", run.steps, "Stops after step N of the whole run")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber);
  command->callback([&] { status = run_command(run); });

  RunFileArguments energy;
  bool as_json = false;
  command = program.add_subcommand("energy", "Evaluates the starting configuration");
  add_run_file(*command, energy);
  command->add_flag("--json", as_json, "Prints the energies, the virial and all forces as JSON");
  command->callback([&] { status = energy_command(energy, as_json); });

  StudyArguments study;
  command = program.add_subcommand("study", "Sweeps settings, measures each, and predicts the speed-up on more cores");
  add_run_file(*command, study.file);
  repeatable(command->add_option("--vary", study.sweeps, "The values of one key; may be repeated. A key without a dot is one of [engine]"))->type_name("KEY=A,B");
  command->add_option("--steps", study.steps, "Steps to time, after as many to settle")->check(CLI::Range(1, 1'000'000))->capture_default_str();
  command->add_option("--out", study.out, "The folder for the results; default: results/study")->type_name("DIR");
  command->footer("Example: cetane study film.toml --vary decomposition=slabs,bricks --vary domains=8,27");
  command->callback([&] { status = study_command(study); });

  BenchArguments bench;
  command = program.add_subcommand("bench", "Times the standard workloads");
  command->add_option("NAME", bench.names, "Any of film, film16, melt, lj, beads, watanabe and sizes; default: all");
  add_settings(*command, bench.settings);
  command->add_option("--steps", bench.steps, "Steps for each, in place of its own")->check(CLI::Range(1, 1'000'000'000));
  command->add_option("--largest", bench.largest, "The most sites for `sizes`")->capture_default_str();
  command->footer("Example: cetane bench film lj --set engine.threads=1");
  command->callback([&] { status = bench_command(bench); });

  try {
    program.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? 0 : bad_input;
  }
  return status;
}

int report(const char* message, int status) {
  (void)std::fprintf(stderr, "error: %s\n", message);
  return status;
}

}  // namespace
}  // namespace cetane::app

int main(int count, char** words) {
  using namespace cetane;
  try {
    return app::parse_and_run(count, words);
  } catch (const InputError& error) {
    for (const std::string& problem : error.problems()) app::report(problem.c_str(), 0);
    return app::bad_input;
  } catch (const OutputError& error) {
    return app::report(error.what(), app::bad_input);
  } catch (const Instability& error) {
    return app::report(error.what(), app::unstable);
  } catch (const std::bad_alloc&) {
    return app::report("out of memory; use a smaller system, a shorter cutoff, or engine.search = \"cells\"",
                       app::bad_input);
  } catch (const std::exception& error) {
    return app::report(error.what(), app::failed);
  }
}
