// All that a script has set so far. Commands change it, and nothing is ever executed.
#pragma once

#include <memory>

#include "apps/cetane/import/lammps/limits.hpp"
#include "apps/cetane/import/lammps/lines.hpp"
#include "apps/cetane/import/lammps/run.hpp"

namespace cetane::app::lammps {

struct Variable {
  enum class Kind { list, loop, text, formula, per_site, format, unknown };
  Kind kind = Kind::text;
  std::vector<std::string> words{};  ///< its values, its formula, or why it is unknown
  std::int64_t at = 0, last = 0;     ///< where a list or a loop stands, and ends
  std::size_t width = 0;             ///< to which a loop is padded
};

/// A value that changes in proportion to the step, as a run begins and as it ends.
struct Linear {
  double first = 0, last = 0;
  bool is_constant() const { return first == last; }
};

/// The run that is being planned.
struct Span {
  std::int64_t steps = 0;
  std::int64_t before = 0, whole = 0;  ///< steps since `start`, and from there to `stop`
  bool restarts_ramps = false;         ///< `every` cuts it into runs of their own
  Axes resized{};
};

struct Script;
struct Fix;

/// A fix at the start of a run.
struct Acting {
  Script& script;
  const Fix& fix;
  Selection sites;
  Plan& plan;
};
using FixAction = std::function<void(const Acting&)>;

struct Fix {
  std::string id, group;
  Origin origin;
  int serial = 0;  ///< differs for each `fix` command
  FixAction act{};
  std::optional<Refusal> refusal{};  ///< which holds only if it is in force in a run
  bool acts_in_minimisation = false;
  std::function<RigidTerms(const Atoms&, const SiteSet&)> holds{};  ///< among these sites
  Axes resizes{};
  Axes places{};              ///< along which it puts its sites at a distance from where it found them
  std::string temperature{};  ///< the compute that `fix_modify` has named
};

struct Compute {
  std::string group, style;
  std::vector<std::string> words;
  Origin origin;
  std::optional<double> extra_freedoms{};  ///< that a temperature leaves out; default: one for each dimension
};

/// Throws a Refusal where it cannot tell.
using Region = std::function<bool(const Atoms&, SiteIndex)>;

struct Outputs {
  std::int64_t thermo = 0, restart = 0;
  struct Dump {
    std::string id;
    std::int64_t interval = 0;
    bool has_velocities = false;
    Origin origin;
  };
  std::vector<Dump> dumps;
  Origin thermo_origin, restart_origin;
};

/// What `clear` forgets.
struct Model {
  Units units = Units::lj();
  int dimensions = 3;
  Faces faces{{{'p', 'p'}, {'p', 'p'}, {'p', 'p'}}};
  std::string atom_style = "atomic";
  Vec3 lattice{1, 1, 1};
  std::optional<Atoms> read_atoms;
  bool has_lost_atoms = false;  ///< a refusal has left them unknown

  std::array<Styles, type_kinds> styles;  ///< by TypeKind
  SpecialBonds special;
  std::optional<LongRange> long_range;
  double dielectric = 1;
  std::shared_ptr<const PairModel> pairs;  ///< of the last run, until a command changes them
  std::shared_ptr<const BondedModel> bonded;
  struct NamedExclusion {
    Origin origin;
    std::function<Exclusion(Script&)> resolve;
  };
  std::vector<NamedExclusion> exclusions;

  std::map<std::string, Region, std::less<>> regions;
  std::map<std::string, Bounds, std::less<>> blocks;  ///< the regions that are the inside of a fixed block
  std::vector<Fix> fixes;
  std::map<std::string, Compute, std::less<>> computes;
  Outputs outputs;

  double timestep = 0.005;
  std::optional<std::int64_t> step = 0;  ///< a minimisation counts on by its iterations
  std::optional<double> time = 0;
  std::vector<On<NewVelocities>> new_velocities;  ///< for the next run that takes steps
  std::vector<On<DriftRemoval>> drift_removals;
};

/// Where the reading of one file stands.
struct Cursor {
  std::string name;
  std::shared_ptr<const std::vector<Line>> lines;
  std::size_t next = 0;
  std::optional<std::string> sought_label{};
};

struct Script : Model {
  Limits limits;
  Report report;
  Origin origin;  ///< of the command at hand

  std::map<std::string, Variable, std::less<>> variables;
  std::set<std::string, std::less<>> unused_variables;  ///< of those that the user has given

  std::filesystem::path folder;
  std::map<std::filesystem::path, std::shared_ptr<const std::vector<Line>>> files;
  std::map<std::pair<std::vector<std::filesystem::path>, MetalFormat>, std::shared_ptr<const MetalTables>> metal_files;
  struct Writer {
    Origin origin;
    std::set<std::string> files;  ///< that it may write, without their folders; `*` for any
  };
  std::vector<Writer> writers;
  std::vector<Cursor> cursors;
  bool skips_jump = false, has_quit = false, is_cleared = false;
  std::optional<std::set<std::string>> jumps_since_lost;  ///< once a refused branch may have ended a loop
  std::int64_t commands = 0, characters = 0;
  int depth = 0, fix_serial = 0, joined_regions = 0;

  std::optional<Span> span;
  std::vector<Run> runs;
  bool has_moved = false;   ///< whether any of them takes a step
  double elapsed_time = 0;  ///< on Cetane's clock
  std::int64_t elapsed_steps = 0;
  int step_jumps = 0;  ///< how often LAMMPS's step has changed other than by a run
  bool has_changed_since_run = false;
  bool charges_have_acted = false;
  std::map<SiteSet, std::string> selections;
  std::vector<Selection> pushed;  ///< what `velocity` has set apart
  ImportedStudy study;

  /// Refuses if there are none yet.
  Atoms& atoms();
  /// Refuses unless the sites are still where the data file and the script have put them.
  Atoms& atoms_to_edit();
  /// Tells the fixes that the command at hand moves these sites.
  void shift(const SiteSet& sites, const Axes& axes = {true, true, true});
  void set_mass(int type, double mass);
  Selection select(const SiteSet& sites, const std::string& name);
  /// Counts text against the limit.
  void spend(std::size_t count);
  /// Refuses a file that is missing, or that a command may have written. Potentials are also sought where LAMMPS would.
  std::filesystem::path file(const std::string& name, bool is_potential = false);

  void replace(const std::string& text) { report.replace(origin, text); }
  void leave_out(const std::string& text) { report.leave_out(origin, text); }
  /// Reports what `work` refuses, and says whether it went well.
  bool attempt(const Origin& place, const std::function<void()>& work);
};

/// For all that changes the sites in a way that only LAMMPS can.
inline constexpr std::string_view mend_by_write_data =
    "let LAMMPS do that, end the script there with write_data, and import one that reads that file";

/// Reads `box` or `lattice`, and gives the length of a unit along each axis.
Vec3 length_units(const Script& script, Arguments& arguments);

}  // namespace cetane::app::lammps
