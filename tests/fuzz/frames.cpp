#include "cetane/exchange.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  for (const char* ending : {".xyz", ".gro"}) {
    const cetane::test::InputFile file(ending, bytes, size);
    cetane::ReadOptions options{.bonds = {"harmonic", {{0, {1, 1}}}}, .torsions = {"opls", {{0, {1, 1, 1, 1}}}}};
    if (size % 3 > 0) options.bonding = size % 3 == 1 ? cetane::Bonding::order : cetane::Bonding::distance;
    cetane::test::fuzz([&] { cetane::read_system(file.path, options); });
  }
  return 0;
}
