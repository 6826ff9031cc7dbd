// A folder of results, which one process holds at a time and which is never overwritten unasked.
#pragma once

#include <filesystem>
#include <string>

namespace cetane::app {

class ResultsFolder {
 public:
  enum class Use { fresh, continued };

  /// With no path given, a fresh folder is the first free one of `STEM`, `STEM-2` and so on in `parent`, and a
  /// continued one is the last that exists.
  ResultsFolder(const std::string& given, const std::string& stem, Use use = Use::fresh,
                const std::filesystem::path& parent = "results");
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;
  /// Removes the folder again if it made it and nothing was written.
  ~ResultsFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  /// Whether there is anything but the drafts of a run that was killed.
  bool has_results() const;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
  bool made_ = false;
};

}  // namespace cetane::app
