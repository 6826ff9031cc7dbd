// The document and the sections' readers, up to where they would open another file or build a system.
#include "apps/cetane/run_file/built_system.hpp"
#include "apps/cetane/run_file/sections.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace cetane::app;
  const cetane::test::InputFile file(".toml", bytes, size);
  return cetane::test::fuzz([&] {
    Value document = read_document(file.path);
    apply_setting(document, "stage.0.steps=5");
    if (Value* build = document.find("build")) build->erase("force_field");
    cetane::Problems problems;
    const Field root(&document, "", "run file", problems);
    read_engine(root["engine"]);
    read_groups(root["groups"], {}, nullptr);
    // A stage's forces may name a table's file.
    read_stages(root["stage"], "/no folder", cetane::Units::real(), nullptr);
    read_analyses(root["analysis"], nullptr);
    read_recipe(root, cetane::Units::real(), {});
    report_unknown_keys(document, problems);
    to_toml(document);
    problems.raise();
  });
}
