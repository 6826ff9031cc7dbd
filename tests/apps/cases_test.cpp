// The program against values that LAMMPS gave.
#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"
#include "tests/support/systems.hpp"

namespace cetane::test {
namespace {

void check_case(const std::filesystem::path& folder, bool full) {
  using Json = nlohmann::json;
  const Json wanted = Json::parse(read_bytes(folder / "expected.json"));
  const std::string run_file = folder / "run.toml";
  const std::string precision = full ? "--set=precision=double" : "--set=precision=mixed";
  const Json got = Json::parse(output_of({"energy", run_file, precision, "--json"}));
  double scale = 0;
  for (const Json& energy : wanted["energy"]) scale += std::abs(energy.get<double>());
  for (const auto& [term, energy] : wanted["energy"].items()) {
    CHECK(std::abs(got["energy"][term].get<double>() - energy.get<double>()) < (full ? 1e-8 : 1e-5) * scale);
  }
  for (std::size_t k = 0; k < 6; ++k)
    CHECK(std::abs(got["virial"][k].get<double>() - wanted["virial"][k].get<double>()) < (full ? 1e-7 : 1e-4) * scale);
  const auto vector = [](const Json& list) { return Vec3{list[0], list[1], list[2]}; };
  double error2 = 0;
  double size2 = 0;
  for (const auto& [id, force] : wanted["forces"].items()) {
    error2 += norm2(vector(got["forces"][id]) - vector(force));
    size2 += norm2(vector(force));
  }
  CHECK(std::sqrt(error2 / size2) < (full ? 1e-7 : 3e-5));

  const Scratch scratch;
  output_of({"run", run_file, precision, "--out", scratch / "out"});
  const System last = read_data(scratch / "out/final.data").system;
  for (const auto& [id, position] : wanted["positions"].items()) {
    const auto site = std::find_if(last.sites.begin(), last.sites.end(),
                                   [number = std::stoi(id)](const Site& s) { return s.id == number; });
    REQUIRE(site != last.sites.end());
    CHECK(norm(last.box.nearest_image(last.positions[site - last.sites.begin()] - vector(position))) <
          (full ? 1e-7 : 3e-4));
  }
}

}  // namespace

TEST_SUITE_BEGIN("cases");

TEST_CASE("energies, virial, forces and positions agree with LAMMPS") {
  int cases = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_dir() / "tests/cases")) {
    CAPTURE(entry.path().string());
    for (const bool full : {false, true}) check_case(entry.path(), full);
    ++cases;
  }
  CHECK(cases == 8);
}

TEST_CASE("the film's outputs have the same bytes for any threads, domains and SIMD level") {
  std::vector<std::string> settings{"threads=1", "threads=2", "domains=1", "domains=8", "sync=neighbour"};
  for (const Simd level : available_simd()) settings.push_back("simd=" + std::string(name_of(level)));
  std::string first;
  for (const std::string& setting : settings) {
    const Scratch scratch;
    output_of({"run", source_dir() / "data/sample.toml", "--steps", "120", "--set", "output.thermo=50", "--set",
               "engine." + setting, "--out", scratch / "out"});
    const std::string bytes = read_bytes(scratch / "out/final.data") + read_bytes(scratch / "out/thermo.csv");
    if (first.empty()) first = bytes;
    CHECK_MESSAGE((bytes == first), setting);
  }
}

TEST_SUITE_END();

}  // namespace cetane::test
