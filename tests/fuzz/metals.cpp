#include "cetane/metals.hpp"

#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace cetane;
  const test::InputFile file(".eam", bytes, size);
  const Units units = size % 2 == 0 ? Units::metal() : Units::real();
  for (const MetalFormat format : {MetalFormat::funcfl, MetalFormat::setfl, MetalFormat::finnis_sinclair}) {
    const std::vector files(format == MetalFormat::funcfl ? 2 : 1, file.path);
    test::fuzz([&] { metals_from_text(metals_text(read_metals(files, format, units), units), units); });
  }
  return 0;
}
