#include "cetane/presets.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const cetane::test::InputFile file(".txt", bytes, size);
  return cetane::test::fuzz(
      [&] { cetane::load_preset({file.path}, size % 4 == 0 ? cetane::Units::lj() : cetane::Units::real()); });
}
