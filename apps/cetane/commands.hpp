// The program's commands. Each returns the exit status or an Outcome, or throws.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "apps/cetane/console/console.hpp"
#include "apps/cetane/run_file/document.hpp"
#include "cetane/errors.hpp"
#include "cetane/picture.hpp"

namespace cetane::app {

enum ExitStatus { failed = 1, bad_input = 2, unstable = 3 };

struct RunFileArguments {
  std::string path;
  std::vector<std::string> settings{};
  std::optional<Value> document{};  ///< from a host, in place of the file's text

  /// With the settings applied.
  Value read() const {
    Value tree = document ? *document : read_document(path);
    for (const std::string& setting : settings) apply_setting(tree, setting);
    return tree;
  }
};

/// How a command that fills a folder has ended.
struct Outcome {
  std::filesystem::path folder;
  int status = 0;
  std::optional<Instability> instability{};
};

struct RunArguments {
  RunFileArguments file;
  std::string out;
  std::optional<std::int64_t> steps;
  bool resume = false, view = false;
  int port = 0;
  std::string replay;
};
Outcome run_command(const RunArguments& arguments, Console& console);

struct SweepArguments {
  struct Varied {
    std::string text;  ///< KEY=A,B,C
    bool with_last;    ///< in step with the key before, and not as a product with it
  };
  RunFileArguments file;
  std::vector<Varied> varied;
  int seeds = 3;
  std::optional<int> jobs;
  std::optional<std::int64_t> thermo_from;
  std::string out;
  bool resume = false;
};
int sweep_command(const SweepArguments& arguments);

struct StudyArguments {
  struct Varied {
    std::string key;
    std::vector<std::pair<std::string, Value>> values;  ///< each with its label

    /// From KEY=A,B,C.
    static Varied parse(const std::string& text);
  };
  std::vector<RunFileArguments> files;
  std::vector<Varied> varied;
  std::string out;
  std::int64_t steps = 200;
};
Outcome study_command(const StudyArguments& arguments, Console& console);

struct BenchArguments {
  std::vector<std::string> names, settings;
  std::optional<std::int64_t> steps;
  std::int64_t largest = 1'000'000;
};
int bench_command(const BenchArguments& arguments);

struct AnalyseArguments {
  std::string path, run_file, out;
  std::vector<std::string> kinds, settings;
  std::optional<std::int64_t> first_step;
};
Outcome analyse_command(const AnalyseArguments& arguments, Console& console);

struct ExportArguments {
  RunFileArguments file;
  std::string target, out;
};
Outcome export_command(const ExportArguments& arguments, Console& console);

struct ImportArguments {
  std::string input, out;
  std::vector<std::string> variables;  ///< of a LAMMPS script, as NAME=VALUE
  std::string conf, mdp, index;        ///< beside a GROMACS topology
};
Outcome import_command(const ImportArguments& arguments, Console& console);

struct FrameArguments {
  std::string path;
  std::optional<std::int64_t> frame{};
  std::vector<std::string> settings{};
  std::string units{};
  bool ignore_charges = false;
};
int inspect_command(const FrameArguments& arguments, bool whole);
int convert_command(const FrameArguments& arguments, const std::string& to);
int render_command(const FrameArguments& arguments, const std::string& to, const View& view);
int view_command(const FrameArguments& arguments, int port);

/// What `new_command` can write.
std::vector<std::string> template_kinds();
int new_command(const std::string& kind, const std::string& name);
int energy_command(const RunFileArguments& arguments, bool as_json);

}  // namespace cetane::app
