// A LAMMPS script, in a folder of its own beside one small data file.
#include "apps/cetane/import/lammps/limits.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace {

constexpr const char* data = R"(Two chains and two loose sites

10 atoms
3 atom types
6 bonds
2 bond types
4 angles
1 angle types
2 dihedrals
1 dihedral types
0 8 xlo xhi
0 8 ylo yhi
0 8 zlo zhi

Masses

1 1
2 1.5
3 2

Atoms # molecular

1 1 1 1.0 1.0 2.0
2 1 2 1.9 1.4 2.0
3 1 1 2.8 1.0 2.2
4 1 2 3.7 1.4 2.1
5 2 1 6.4 3.0 4.0
6 2 2 7.3 3.4 4.1
7 2 1 0.2 3.0 4.0
8 2 2 1.1 3.4 4.3
9 3 3 4.0 5.0 0.5
10 3 3 5.1 5.0 0.5

Bonds

1 1 1 2
2 2 2 3
3 1 3 4
4 1 5 6
5 2 6 7
6 1 7 8

Angles

1 1 1 2 3
2 1 2 3 4
3 1 5 6 7
4 1 6 7 8

Dihedrals

1 1 1 2 3 4
2 1 5 6 7 8
)";

class Folder {
 public:
  Folder() {
    std::filesystem::create_directory(path);
    std::ofstream(path / "data") << data;
    std::ofstream(path / "table") << "SOFT\nN 5 R 0.5 2.5\n\n1 0 4 4\n2 0 2.25 3\n3 0 1 2\n4 0 0.25 1\n5 0 0 0\n";
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("cetane-fuzz-" + std::to_string(getpid()));
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static const Folder folder;
  std::ofstream(folder.path / "in", std::ios::binary)
      .write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(size));
  constexpr cetane::app::lammps::Limits limits{
      .commands = 2000, .characters = 200'000, .stages = 50, .sites = 500, .stays_in_folder = true};
  return cetane::test::fuzz([&] { cetane::app::lammps::import_within(limits, folder.path / "in", {{"given", "2"}}); });
}
