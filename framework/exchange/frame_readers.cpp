// Picks the reader for a file.
#include "cetane/exchange.hpp"
#include "framework/exchange/named_sites.hpp"

namespace cetane {

Format format_of(const std::filesystem::path& path) {
  const std::string ending =
      lower_case((lower_case(path.extension().string()) == ".gz" ? path.stem() : path).extension().string());
  if (ending == ".xyz" || ending == ".extxyz") return Format::xyz;
  return ending == ".gro" ? Format::gro : ending == ".dump" || ending == ".lammpstrj" ? Format::dump : Format::data;
}

Setup read_system(const std::filesystem::path& path, const ReadOptions& options) {
  const Format format = format_of(path);
  if (format == Format::dump)
    throw InputError(path.string() + ": a LAMMPS dump has no masses or bonds, and is not read; name a data file");
  return format == Format::xyz   ? detail::read_xyz(path, options)
         : format == Format::gro ? detail::read_gro(path, options)
                                 : read_data(path, options);
}

}  // namespace cetane
