// The command line: its options, and what becomes of errors.
#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>

#include "apps/cetane/commands.hpp"
#include "cetane/errors.hpp"
#include "cetane/version.hpp"

namespace cetane::app {
namespace {

class CommandLine {
 public:
  CommandLine() {
    program_.require_subcommand(1);
    program_.set_version_flag("--version", "cetane " + std::string(version()));
    program_.footer(
        "Start with:  cetane new film && cetane run film.toml --view\nMore on one command:  cetane COMMAND --help\n"
        "Exit status: 0 done, 2 bad input or an output that cannot be written, 3 an unstable run.");
    add_running();
    add_sweep();
    add_measuring();
    add_files();
    add_exchange();
  }

  int run(int count, char** words) {
    try {
      program_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      return program_.exit(error) == 0 ? 0 : bad_input;
    }
    return status_;
  }

 private:
  CLI::App& command(const std::string& name, const std::string& purpose, const std::string& example,
                    const std::function<int()>& action) {
    return *program_.add_subcommand(name, purpose)
                ->footer("Example:  cetane " + name + " " + example)
                ->callback([this, action] { status_ = action(); });
  }

  static CLI::Option* repeatable(CLI::Option* option) {
    return option->expected(1)->allow_extra_args(false)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  static void add_settings(CLI::App& to, std::vector<std::string>& settings) {
    repeatable(
        to.add_option("--set", settings, "Overrides a key of the run file, as in stage.0.steps=500; may be repeated"))
        ->type_name("KEY=VALUE");
  }

  static CLI::App& with_run_file(CLI::App& to, RunFileArguments& arguments) {
    to.add_option("RUN.toml", arguments.path, "The run file")->required();
    add_settings(to, arguments.settings);
    return to;
  }

  CLI::App& with_frames(CLI::App& to, const std::string& about_frame) {
    to.add_option("FILE", frames_.path,
                  "A trajectory, checkpoint, run file, data, XYZ or .gro file, or a folder of results")
        ->required();
    to.add_option("--frame", frames_.frame, about_frame + "; from 0, or negative from the end")->type_name("N");
    to.add_option("--units", frames_.units, "Of a file that does not say; default: real")
        ->check(CLI::IsMember({"real", "metal", "lj"}));
    to.add_flag("--ignore-charges", frames_.ignore_charges, "Reads a file with charges, and drops them");
    add_settings(to, frames_.settings);
    return to;
  }

  static void add_out(CLI::App& to, std::string& out, const std::string& usual) {
    to.add_option("--out", out, "The folder for the results, new or empty; default: " + usual)->type_name("DIR");
  }

  void add_port(CLI::App& to) {
    to.add_option("--port", run_.port, "The page's port on 127.0.0.1; default: any free one")
        ->check(CLI::Range(0, 65535).description(""));
  }

  void add_running() {
    CLI::App& fresh = command("new", "Writes a commented run file to start from", "droplet",
                              [this] { return new_command(kind_, target_); });
    fresh.add_option("KIND", kind_, "What to simulate")->required()->check(CLI::IsMember(template_kinds()));
    fresh.add_option("FILE", target_, "Default: KIND.toml");

    CLI::App& run = with_run_file(
        command("run", "Runs the stages of a run file", "film.toml --out hot --set stage.0.thermostat.temperature=450",
                [this] {
                  if (run_.port != 0 && !run_.view)
                    (void)std::fputs("note: --port does nothing without --view\n", stderr);
                  return run_command(run_, terminal()).status;
                }),
        run_.file);
    add_out(run, run_.out, "under results/, named after the run file");
    run.add_option("--steps", run_.steps, "Stops after step N of the whole run")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{0}, INT64_MAX).description(""));
    run.add_flag("--resume", run_.resume, "Goes on from the folder's checkpoint");
    run.add_flag("--view", run_.view, "Serves a page to watch and steer the run, and prints its address");
    add_port(run);
    run.add_option("--replay", run_.replay, "Repeats the changes in an earlier run's steering.csv")->type_name("FILE");

    CLI::App& energy = with_run_file(command("energy", "Evaluates the starting configuration", "film.toml --json",
                                             [this] { return energy_command(run_.file, flag_); }),
                                     run_.file);
    energy.add_flag("--json", flag_, "Prints the energies, the virial and all forces as JSON");
  }

  void add_sweep() {
    CLI::App& sweep = with_run_file(command("sweep", "Runs a run file over values and seeds, for one table and report",
                                            "slit.toml --vary stage.1.drive.velocity.0=0.0001,0.001,0.01 --seeds 4",
                                            [this] { return sweep_command(sweep_); }),
                                    sweep_.file);
    // Each is taken as it is met, since their order tells which belong together.
    const auto add_varied = [&](const std::string& name, bool with_last, const std::string& purpose) {
      const auto take = [this, with_last](const std::string& text) { sweep_.varied.push_back({text, with_last}); };
      sweep.add_option_function<std::string>(name, take, purpose)->trigger_on_parse()->type_name("KEY=A,B");
    };
    add_varied("--vary", false, "The values of one key; with several, every combination is run");
    add_varied("--with", true, "The values of a key that changes in step with the --vary before it; may be repeated");
    sweep.add_option("--seeds", sweep_.seeds, "Runs at each point, with seeds that count up from the run file's")
        ->type_name("N")
        ->check(CLI::Range(1, 10'000).description(""))
        ->capture_default_str();
    sweep.add_option("--jobs", sweep_.jobs, "Runs at a time; default: as many as the cores suit")
        ->type_name("N")
        ->check(CLI::Range(1, 1024).description(""));
    sweep
        .add_option("--thermo-from", sweep_.thermo_from,
                    "The first step in the means of thermo.csv; default: the middle of the last stage")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{0}, INT64_MAX).description(""));
    add_out(sweep, sweep_.out, "under results/, named after the run file");
    sweep.add_flag("--resume", sweep_.resume, "Goes on with the folder's sweep, also with more values or seeds");
  }

  int study() {
    for (const std::string& path : study_files_) study_.files.push_back({path, run_.file.settings});
    std::ranges::transform(study_varied_, std::back_inserter(study_.varied), StudyArguments::Varied::parse);
    return study_command(study_, terminal()).status;
  }

  void add_measuring() {
    CLI::App& analyse =
        command("analyse", "Runs analyses over a trajectory", "results/film --kind rdf --set analysis.0.range=15",
                [this] { return analyse_command(analyse_, terminal()).status; });
    analyse.add_option("DIR", analyse_.path, "A folder of results, or a trajectory")->required();
    repeatable(analyse.add_option("--kind", analyse_.kinds,
                                  "A kind of analysis, such as profile, chains, adsorption, msd, rdf, pressure or "
                                  "series; may be repeated. Default: the run file's"));
    analyse.add_option("--from", analyse_.first_step, "The first step to count")->type_name("N");
    analyse
        .add_option("--run", analyse_.run_file, "A run file, whose analyses and forces replace the trajectory's own")
        ->type_name("RUN.toml");
    add_settings(analyse, analyse_.settings);
    add_out(analyse, analyse_.out, "analysis/ beside the trajectory");

    CLI::App& studier =
        command("study", "Sweeps settings, measures each, and predicts the speed-up on more cores",
                "film.toml --vary decomposition=slabs,bricks --vary domains=8,27", [this] { return study(); });
    studier.add_option("RUN.toml", study_files_, "One run file, or several to compare")->required();
    add_settings(studier, run_.file.settings);
    repeatable(studier.add_option("--vary", study_varied_,
                                  "The values of one key; may be repeated. A key without a dot is one of [engine]"))
        ->type_name("KEY=A,B");
    studier.add_option("--steps", study_.steps, "Steps to time, after as many to settle")
        ->check(CLI::Range(1, 100'000).description(""))
        ->capture_default_str();
    add_out(studier, study_.out, "results/study");

    CLI::App& bench = command("bench", "Times the standard workloads", "film lj --set engine.threads=1",
                              [this] { return bench_command(bench_); });
    bench.add_option("NAME", bench_.names,
                     "Any of film, film16, melt, lj, beads, melt-npt, long-chains, all-atom, water, gold, watanabe and "
                     "sizes; default: all");
    add_settings(bench, bench_.settings);
    bench.add_option("--steps", bench_.steps, "Steps for each, in place of its own")
        ->check(CLI::Range(1, 1'000'000'000).description(""));
    bench.add_option("--largest", bench_.largest, "The most sites for `sizes`")->capture_default_str();
  }

  void add_files() {
    CLI::App& view = command("view", "Plays a finished or growing trajectory in a page", "results/film",
                             [this] { return view_command(frames_, run_.port); });
    view.add_option("DIR", frames_.path, "A folder of results, or any file that `render` takes")->required();
    add_port(view);

    CLI::App& render = with_frames(
        command("render", "Draws a picture", "results/film film.png --colour molecule --elevation 5",
                [this] {
                  view_.colouring = static_cast<Colouring>(
                      std::find(colouring_names.begin(), colouring_names.end(), kind_.empty() ? "type" : kind_) -
                      colouring_names.begin());
                  return render_command(frames_, target_, view_);
                }),
        "The frame to draw, by default the last");
    render.option_defaults()->always_capture_default();
    render.add_option("OUT.png", target_, "The picture")->required();
    render.add_option("--colour", kind_, "What colours the sites")
        ->check(CLI::IsMember({"type", "molecule", "height", "kinetic"}));
    render.add_option("--azimuth", view_.azimuth, "Degrees round z");
    render.add_option("--elevation", view_.elevation, "Degrees above the xy plane");
    render.add_option("--zoom", view_.zoom, "Magnification");
    render.add_option("--clip", view_.clip, "The share of the system to keep, from the back");
    render.add_option("--site-size", view_.site_size, "Scales the spheres; below about 0.5 the bonds show");
    render.add_option("--width", view_.width, "Pixels");
    render.add_option("--height", view_.height, "Pixels");

    with_frames(command("inspect", "Summarises or prints a file that Cetane wrote", "results/film/trajectory.h5md",
                        [this] { return inspect_command(frames_, flag_); }),
                "Prints the sites of this frame")
        .add_flag("--all", flag_, "Prints every site, or every line");

    with_frames(command("convert", "Writes a file in another format", "results/film film.dump",
                        [this] { return convert_command(frames_, target_); }),
                "Only this frame")
        .add_option("OUT", target_, "Ends with .data, .xyz, .gro or .dump")
        ->required();
  }

  void add_exchange() {
    CLI::App& importer =
        command("import", "Turns a LAMMPS script or a GROMACS topology into a run file",
                "in.lammps --out melt --var T=450", [this] { return import_command(import_, terminal()).status; });
    importer.add_option("INPUT", import_.input, "The script, or the .top file")->required();
    add_out(importer, import_.out, "imported");
    repeatable(importer.add_option("--var", import_.variables, "Sets a variable, as LAMMPS's -var; may be repeated"))
        ->type_name("NAME=VALUE");
    importer.add_option("--conf", import_.conf, "GROMACS's coordinates; default: conf.gro beside the topology")
        ->type_name("FILE");
    importer.add_option("--mdp", import_.mdp, "GROMACS's settings; default: grompp.mdp beside the topology")
        ->type_name("FILE");
    importer.add_option("--index", import_.index, "GROMACS's groups; default: any index.ndx beside the topology")
        ->type_name("FILE");

    CLI::App& exporter =
        with_run_file(command("export", "Writes a ready input for LAMMPS or GROMACS", "film.toml --to lammps",
                              [this] { return export_command(export_, terminal()).status; }),
                      export_.file);
    exporter.add_option("--to", export_.target, "The program")->required()->check(CLI::IsMember({"lammps", "gromacs"}));
    add_out(exporter, export_.out, "results/lammps or results/gromacs");
  }

  CLI::App program_{"Cetane: molecular dynamics of chain molecules on substrates.", "cetane"};
  int status_ = 0;
  RunArguments run_;
  SweepArguments sweep_;
  StudyArguments study_;
  std::vector<std::string> study_files_, study_varied_;
  BenchArguments bench_;
  AnalyseArguments analyse_;
  ImportArguments import_;
  ExportArguments export_;
  FrameArguments frames_;
  View view_;
  std::string kind_, target_;
  bool flag_ = false;
};

int complain(const char* message, int status) {
  (void)std::fprintf(stderr, "error: %s\n", message);
  return status;
}

}  // namespace
}  // namespace cetane::app

int main(int count, char** words) {
  using namespace cetane;
  // A file that outgrows its limit is then an error with a message.
  (void)std::signal(SIGXFSZ, SIG_IGN);
  try {
    const int status = app::CommandLine().run(count, words);
    return std::fflush(stdout) == 0 ? status : app::complain("standard output cannot be written", app::bad_input);
  } catch (const InputError& error) {
    for (const std::string& problem : error.problems()) app::complain(problem.c_str(), 0);
    return app::bad_input;
  } catch (const OutputError& error) {
    return app::complain(error.what(), app::bad_input);
  } catch (const std::filesystem::filesystem_error& error) {
    return app::complain(error.what(), app::bad_input);
  } catch (const Instability& error) {
    return app::complain(error.what(), app::unstable);
  } catch (const std::bad_alloc&) {
    return app::complain("out of memory; use a smaller system, a shorter cutoff, or engine.search = \"cells\"",
                         app::bad_input);
  } catch (const std::exception& error) {
    return app::complain(error.what(), app::failed);
  }
}
