#include "apps/cetane/file_names.hpp"

#include <fmt/format.h>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane::app {

void require_free(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    throw InputError(path.string() + ": exists already; remove it, or give another name");
}

Format format_to_write(const std::filesystem::path& path) {
  constexpr std::array other_formats{
      ".gz",   ".bz2",   ".xz",     ".zst",  ".zip",    ".tar",   ".h5",    ".hdf5", ".h5md", ".nc",
      ".ncdf", ".pdb",   ".ent",    ".pqr",  ".pdbqt",  ".cif",   ".mmcif", ".mol",  ".mol2", ".sdf",
      ".cml",  ".dcd",   ".xtc",    ".trr",  ".tng",    ".tpr",   ".g96",   ".top",  ".itp",  ".psf",
      ".crd",  ".mdcrd", ".inpcrd", ".rst7", ".prmtop", ".parm7", ".gsd",   ".traj", ".vasp", ".poscar",
      ".xsf",  ".cube",  ".cfg",    ".vtk",  ".vtf",    ".xml",   ".json",  ".toml", ".yaml", ".csv",
      ".npy",  ".npz",   ".html",   ".png",  ".jpg",    ".jpeg",  ".svg",   ".pdf"};
  const std::string ending = lower_case(path.extension().string());
  if (std::ranges::find(other_formats, ending) != other_formats.end()) {
    throw InputError(fmt::format("{}: Cetane does not write {} files; end the name with .data, .xyz, .gro or .dump",
                                 path.string(), ending));
  }
  return format_of(path);
}

}  // namespace cetane::app
