#include "cetane/data_file.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const cetane::test::InputFile file(".data", bytes, size);
  return cetane::test::fuzz(
      [&] { cetane::find_molecules(cetane::read_data(file.path, {.ignore_charges = size % 2 == 0}).system); });
}
