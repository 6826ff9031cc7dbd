#include "apps/cetane/run_file/functions.hpp"
#include "cetane/shear.hpp"

namespace cetane::app {
namespace {

using namespace std::string_view_literals;

/// Each control is both made, and described for the exports.
class StageReader {
 public:
  StageReader(const Field& stage, const System* system) : stage_(stage), types_(system), planned_{stage.place(), {}} {}

  PlannedStage read(std::shared_ptr<const ForceField> forces) && {
    described().forces = std::move(forces);
    stage_["minimise"] ? read_minimisation(stage_["minimise"]) : read_dynamics();
    return std::move(planned_);
  }

 private:
  /// One value, or the first and the last of a ramp.
  struct Course {
    double first;
    std::optional<double> last;
  };

  ExportedStage& described() { return planned_.exported; }

  template <class Settings, class Make>
  void add(const Field& field, const Settings& settings, Make make) {
    field.attempt([&] { planned_.stage.controls.push_back(make(settings)); });
  }

  Course read_course(const Field& field, Limits limits) {
    const std::vector<Field> ends = field.is_list() ? field.items(2) : std::vector{field};
    const Course course{ends.empty() ? 1 : ends[0].number(limits).value_or(1),
                        ends.size() == 2 ? ends[1].number(limits) : std::nullopt};
    planned_.ramps = planned_.ramps || course.last;
    return course;
  }

  static std::array<bool, 3> axes_of(const Field& field) {
    return field["axes"].axes().value_or(std::array{true, true, true});
  }

  void read_minimisation(const Field& field) {
    Minimisation settings;
    settings.iterations = (field.is_table() ? field["iterations"] : field).integer(0).value_or(settings.iterations);
    if (field.is_table()) settings.force = field["force"].number(not_negative);
    for (const Field& entry : stage_["body_force"].one_or_more()) read_body_force(entry);
    for (const Field& entry : stage_["electric_field"].one_or_more()) read_electric_field(entry);
    for (const Field& entry : stage_["guide"].one_or_more())
      add(entry, described().guides.emplace_back(Guide{guided_types(entry), axes_of(entry)}), guide);
    settings.controls = std::exchange(planned_.stage.controls, {});
    settings.forces = described().forces;
    described().steps = settings.iterations;
    described().force = settings.force;
    planned_.minimisation = settings;
  }

  void read_dynamics() {
    Stage& stage = planned_.stage;
    described().steps = stage.steps = stage_["steps"].required("the number of steps").integer(0).value_or(0);
    described().timestep = stage.timestep =
        stage_["timestep"].required("the length of a step").number({0, 1e9, true}).value_or(1);
    stage.forces = described().forces;
    const Course strength = read_course(stage_["pair_strength"], not_negative);
    described().pair_strength = stage.pair_strength = {strength.first, strength.last.value_or(strength.first)};
    // They act in this order, which is also that of their memories in a checkpoint.
    for (const auto& [key, read] : {std::pair{"velocity", &StageReader::read_velocity},
                                    {"thermostat", &StageReader::read_thermostat},
                                    {"barostat", &StageReader::read_barostat},
                                    {"drive", &StageReader::read_drive},
                                    {"body_force", &StageReader::read_body_force},
                                    {"electric_field", &StageReader::read_electric_field},
                                    {"stadium", &StageReader::read_stadium},
                                    {"strain", &StageReader::read_strain},
                                    {"momentum", &StageReader::read_momentum},
                                    {"guide", &StageReader::read_guide},
                                    {"limit", &StageReader::read_limit},
                                    {"shear", &StageReader::read_shear},
                                    {"spring", &StageReader::read_spring},
                                    {"control", &StageReader::read_control}}) {
      for (const Field& entry : stage_[key].one_or_more()) (this->*read)(entry);
    }
  }

  void read_thermostat(const Field& field) {
    constexpr std::array styles{"rescale"sv, "csvr"sv, "nose-hoover"sv, "langevin"sv};
    const Course temperature =
        read_course(field["temperature"].required("a temperature, or [first, last] for a ramp"), not_negative);
    const Thermostat settings{field["style"].choice<Thermostat::Style>(styles).value_or(Thermostat().style),
                              temperature.first,
                              field["time"].number(positive).value_or(100 * planned_.stage.timestep),
                              temperature.last,
                              types_.list(field["types"]),
                              axes_of(field)};
    add(field, settings, thermostat);
    described().thermostat ? described().more_thermostats.push_back(settings) : void(described().thermostat = settings);
  }

  void read_barostat(const Field& field) {
    const Course pressure = read_course(field["pressure"].required("a pressure"), {});
    const Barostat settings{pressure.first, field["time"].number(positive).value_or(1000 * planned_.stage.timestep),
                            field["compressibility"].number(positive), axes_of(field), pressure.last};
    for (int axis = 0; axis < 3; ++axis) {
      if (settings.axes[axis] && std::exchange(scaled_[axis], true))
        return field.complain("an earlier barostat scales one of these axes; give each its own `axes`");
    }
    add(field, settings, barostat);
    described().barostat ? described().more_barostats.push_back(settings) : void(described().barostat = settings);
  }

  void read_drive(const Field& field) {
    const Drive settings{types_.list(field["types"].required("the frozen types to move")),
                         field["velocity"].vector().value_or(Vec3{}), field["load"].number(),
                         field["damping_time"].number(positive)};
    // Types that are names are known only with the system.
    if (!settings.types.empty()) add(field, described().drives.emplace_back(settings), drive);
  }

  void read_stadium(const Field& field) {
    const auto pair = [](const Field& list, Limits limits) {
      const std::vector<Field> items = list.required("two numbers, for x and y").items(2);
      return items.empty() ? std::array{1.0, 1.0}
                           : std::array{items[0].number(limits).value_or(1), items[1].number(limits).value_or(1)};
    };
    const auto [x, y] = pair(field["centre"], {});
    const auto [half_width, half_height] = pair(field["half_axes"], positive);
    add(field,
        Stadium{x, y, half_width, half_height, field["damping"].required("a rate").number(not_negative).value_or(0),
                field["ramp"].number(positive).value_or(Stadium().ramp)},
        stadium);
    described().others.emplace_back("stadium");
  }

  void read_body_force(const Field& field) {
    const BodyForce settings{field["force"].required("a force, as [x, y, z]").vector().value_or(Vec3{}),
                             types_.list(field["types"])};
    planned_.stage.controls.push_back(body_force(settings.force, settings.types));
    described().body_forces.push_back(settings);
  }

  void read_electric_field(const Field& field) {
    const ElectricField settings{field["field"].required("a field, as [x, y, z]").vector().value_or(Vec3{}),
                                 types_.list(field["types"])};
    add(field, described().electric_fields.emplace_back(settings), electric_field);
  }

  void read_strain(const Field& field) {
    const Vec3 rate = field["rate"].required("the rates, as [x, y, z]").vector().value_or(Vec3{});
    add(field, described().strain_rates.emplace_back(rate), strain);
  }

  void read_shear(const Field& field) {
    const int plane = field["plane"].choice<int>(std::array{"xy"sv, "xz"sv, "yz"sv}).value_or(0);
    const double rate = field["rate"].required("the strain in unit time").number().value_or(0);
    add(field, described().shear.emplace(Shear{rate, plane == 2 ? 1 : 0, plane == 0 ? 1 : 2}), shear);
    stage_.refuse({"spring"},
                  "a shear carries all sites along, and a spring would stay behind; leave one of the two out");
    described().others.emplace_back("shear");
  }

  std::vector<int> guided_types(const Field& field) const {
    return types_.list(field["types"].required("the types or groups to guide"));
  }

  void read_guide(const Field& field) {
    const Guide settings{guided_types(field),
                         axes_of(field),
                         field["velocity"].vector(),
                         field["force"].vector().value_or(Vec3{}),
                         field["as_one"].flag().value_or(false),
                         field["amplitude"].vector().value_or(Vec3{}),
                         field["period"].number(positive),
                         field["damping_time"].number(positive)};
    // Its last step is unlike the others.
    planned_.ramps = planned_.ramps || settings.as_one;
    add(field, described().guides.emplace_back(settings), guide);
  }

  void read_velocity(const Field& field) {
    using Way = NewVelocities::Way;
    NewVelocities settings{.types = types_.list(field["types"]), .axes = axes_of(field)};
    int ways = 0;
    for (const auto& [way, value] : {std::pair{Way::set, field["set"]},
                                     {Way::add, field["add"]},
                                     {Way::draw, field["draw"]},
                                     {Way::scale, field["scale"]}}) {
      if (!value) continue;
      ++ways;
      settings.way = way;
      if (way == Way::set || way == Way::add) settings.velocity = value.vector().value_or(Vec3{});
      if (way == Way::draw || way == Way::scale) settings.temperature = value.number(not_negative).value_or(0);
    }
    if (ways != 1)
      field.complain("give just one of `set` or `add`, with a vector; or `draw` or `scale`, with a temperature");
    add(field, described().velocities.emplace_back(settings), new_velocities);
  }

  void read_momentum(const Field& field) {
    const DriftRemoval settings{field["every"].integer(0).value_or(DriftRemoval().every), types_.list(field["types"]),
                                axes_of(field), field["rotation"].flag().value_or(false),
                                field["keep_energy"].flag().value_or(false)};
    add(field, described().drift_removals.emplace_back(settings), remove_drift);
  }

  void read_limit(const Field& field) {
    const SpeedLimit settings{field["distance"].required("a length").number(positive).value_or(1),
                              types_.list(field["types"])};
    add(field, described().limits.emplace_back(settings), limit_speed);
  }

  void read_spring(const Field& field) {
    const Spring& settings = described().springs.emplace_back(read_spring_settings(field, types_));
    planned_.ramps = planned_.ramps || settings.windows;
    // Types that are names are known only with the system.
    if (types_.units()) add(field, settings, spring);
  }

  void read_control(const Field& field) {
    if (const ControlPtr control = read_control_function(field)) planned_.stage.controls.push_back(control);
    planned_.has_own_control = true;
    described().others.emplace_back("control");
  }

  const Field& stage_;
  TypeNames types_;
  PlannedStage planned_;
  std::array<bool, 3> scaled_{};
};

}  // namespace

std::vector<PlannedStage> read_stages(const Field& stages, const std::filesystem::path& folder, const Units& units,
                                      const Setup* setup) {
  const System* const system = setup != nullptr ? &setup->system : nullptr;
  auto acting = std::make_shared<const ForceField>(setup != nullptr ? setup->forces : ForceField());
  std::vector<PlannedStage> planned;
  for (const Field& field : stages.one_or_more()) {
    if (field["forces"])
      acting = std::make_shared<const ForceField>(read_changed_forces(field["forces"], folder, system, units, *acting));
    planned.push_back(StageReader(field, system).read(field["forces"] ? acting : nullptr));
  }
  return planned;
}

}  // namespace cetane::app
