#include "cetane/exchange.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  for (const char* ending : {".xyz", ".gro"}) {
    const cetane::test::InputFile file(ending, bytes, size);
    cetane::test::fuzz([&] { cetane::read_system(file.path, {.bonds = {"harmonic", {{0, {1, 1}}}}}); });
  }
  return 0;
}
