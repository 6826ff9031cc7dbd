// The whole GROMACS importer. An input is several files, with a line "%%" between each and the next.
#include <string_view>

#include "apps/cetane/import/gromacs/translation.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace {

namespace fs = std::filesystem;

/// A folder of this process's own, removed at the end.
struct Folder {
  Folder() { fs::create_directories(path); }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  const fs::path path = fs::absolute(fs::temp_directory_path()) / ("cetane-fuzz-" + std::to_string(getpid()));
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace cetane::app;
  constexpr std::string_view divider = "\n%%\n";
  static const Folder folder;
  std::string_view rest(reinterpret_cast<const char*>(bytes), size);
  std::set<fs::path> own;
  for (const char* name : {"topol.top", "grompp.mdp", "conf.gro", "index.ndx", "part.itp"}) {
    const std::string_view text = rest.substr(0, rest.find(divider));
    rest.remove_prefix(std::min(text.size() + divider.size(), rest.size()));
    std::ofstream(folder.path / name, std::ios::binary) << text;
    own.insert(folder.path / name);
  }
  GromacsFiles files{folder.path / "topol.top", folder.path / "conf.gro", folder.path / "grompp.mdp"};
  if (fs::file_size(folder.path / "index.ndx") > 0) files.index = folder.path / "index.ndx";
  const gromacs::Library library{{}, [&](const fs::path& path) { return own.contains(path); }};
  return cetane::test::fuzz([&] {
    if (gromacs::import_study(files, library).stages.empty()) std::abort();
  });
}
