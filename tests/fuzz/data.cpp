#include "cetane/data_file.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const cetane::test::InputFile file(".data", bytes, size);
  const cetane::ReadOptions options{.periodic = {true, true, size % 3 > 0},
                                    .ignore_charges = size % 2 == 0,
                                    .forces = {.cutoff = 2.5},
                                    .cutoff_given = true};
  return cetane::test::fuzz([&] { cetane::find_molecules(cetane::read_data(file.path, options).system); });
}
