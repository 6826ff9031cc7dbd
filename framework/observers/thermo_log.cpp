#include "cetane/thermo_log.hpp"

#include "cetane/simulation.hpp"
#include "framework/files/print.hpp"

namespace cetane {

OutputFile& ThermoLog::file() {
  if (!file_) {
    file_.emplace(path_);
    file_->write(
        "step,time,temperature,potential,kinetic,total,pressure,density,pair,tail,bond,angle,torsion,wall,external,"
        "volume,pxx,pyy,pzz,pxy,pxz,pyz\n");
  }
  return *file_;
}

void ThermoLog::observe(Simulation& simulation) {
  const Thermo thermo = simulation.thermo();
  const Energies& e = thermo.energies;
  const std::array values{
      simulation.time(), thermo.temperature, e.potential(), thermo.kinetic, thermo.total(),
      thermo.pressure,   thermo.density,     e.pair,        e.tail,         e.bond,
      e.angle,           e.torsion,          e.wall,        e.external,     simulation.box().volume()};
  last_step_ = simulation.step();
  detail::print(file(), "{},{:.15g},{:.15g}\n", last_step_, fmt::join(values, ","),
                fmt::join(thermo.pressure_tensor, ","));
  file().flush();
}

void ThermoLog::finish(Simulation& simulation) {
  if (simulation.step() != last_step_) observe(simulation);
}

std::vector<double> ThermoLog::save() {
  file().make_durable();
  return {static_cast<double>(file().size()), static_cast<double>(last_step_)};
}

void ThermoLog::restore(const std::vector<double>& saved) {
  file_.emplace(path_, static_cast<std::uint64_t>(saved.at(0)));
  last_step_ = static_cast<std::int64_t>(saved.at(1));
}

}  // namespace cetane
