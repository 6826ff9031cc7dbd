#include <fmt/format.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "cetane/errors.hpp"
#include "cetane/text.hpp"

namespace cetane {
namespace detail {

class Decoder {
 public:
  explicit Decoder(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {}
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() {
    if (is_open()) iconv_close(handle_);
  }

  /// Moves the whole characters of `bytes` to `text`. Fails at one that the encoding does not have.
  bool decode(std::string& bytes, std::string& text) {
    if (!is_open()) return false;
    const std::size_t before = text.size();
    text.resize(before + 3 * bytes.size());
    char* from = bytes.data();
    char* to = text.data() + before;
    std::size_t unread = bytes.size();
    std::size_t room = text.size() - before;
    const bool valid = iconv(handle_, &from, &unread, &to, &room) != static_cast<std::size_t>(-1) || errno == EINVAL;
    text.resize(text.size() - room);
    bytes.erase(0, bytes.size() - unread);
    return valid;
  }

 private:
  bool is_open() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }

  iconv_t handle_;
};

}  // namespace detail

namespace {

using detail::Decoder;
using namespace std::string_view_literals;

/// By its byte-order mark, or else by where the zeros fall in its first characters.
const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  if (start.size() < 4) return nullptr;
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

class LineReader::Source {
 public:
  explicit Source(const std::filesystem::path& path) : name(path.string()) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) throw InputError(name + ": this is a folder; name a file");
    file_.reset(gzopen(path.c_str(), "rbe"));
    if (!file_) throw InputError(fmt::format("{}: cannot be opened ({}); check the path", name, std::strerror(errno)));
  }

  Source(std::string its_name, std::string_view text) : name(std::move(its_name)), text_(text), at_end_(true) {}

  std::optional<std::string_view> next() {
    std::size_t end = line_end();
    // A carriage return may yet be followed by its line feed.
    for (; end + 2 >= text_.size() && end - start_ <= max_line_length && !at_end_; end = line_end()) fill();
    if (start_ == text_.size()) return {};
    ++line;
    if (end - start_ > max_line_length)
      fail(fmt::format("the line is longer than {} characters; is this the right file?", max_line_length));
    const std::string_view found = std::string_view(text_).substr(start_, end - start_);
    const std::string_view rest = std::string_view(text_).substr(end);
    start_ = end + (rest.starts_with("\r\r\n") ? 3
                    : rest.starts_with("\r\n") ? 2
                                               : std::min<std::size_t>(rest.size(), 1));
    const bool plain = std::all_of(found.begin(), found.end(),
                                   [](char c) { return c >= ' ' && static_cast<unsigned char>(c) < 0x80; });
    return plain ? found : cleaned(found);
  }

  const std::string name;
  std::size_t line = 0;

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", name, std::max<std::size_t>(line, 1), cause));
  }

  std::size_t line_end() const {
    const auto from = text_.begin() + static_cast<std::ptrdiff_t>(start_);
    return std::find_if(from, text_.end(), [](char c) { return c == '\n' || c == '\r'; }) - text_.begin();
  }

  void fill() {
    constexpr unsigned chunk = 1U << 16U;
    text_.erase(0, std::exchange(start_, 0));
    const std::size_t before = bytes_.size();
    bytes_.resize(before + chunk);
    const int count = gzread(file_.get(), bytes_.data() + before, chunk);
    int status = Z_OK;
    gzerror(file_.get(), &status);
    if (status == Z_ERRNO) fail(fmt::format("cannot be read ({})", std::strerror(errno)));
    if (count < 0 || status != Z_OK) fail("the gzip data is damaged or cut short; fetch the file again");
    bytes_.resize(before + count);
    if (const char* encoding = std::exchange(begun_, true) ? nullptr : wide_encoding(bytes_)) wide_.emplace(encoding);
    if (!wide_) {
      text_ += bytes_;
      bytes_.clear();
    } else if (!wide_->decode(bytes_, text_) || (count == 0 && !bytes_.empty())) {
      fail("the file begins as UTF-16 or UTF-32 and is damaged later; save it again as UTF-8");
    }
    at_end_ = count == 0;
  }

  std::string_view cleaned(std::string_view raw) {
    // Old Windows tools end a file with Ctrl-Z.
    if (raw.ends_with('\x1a')) raw.remove_suffix(1);
    if (raw.find('\0') != std::string_view::npos) fail("this is not a text file; is it the right one?");
    if (std::all_of(raw.begin(), raw.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; })) return raw;
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      std::string bytes(raw);
      decoded_.clear();
      if (Decoder(encoding).decode(bytes, decoded_) && bytes.empty()) break;
    }
    std::string_view result = decoded_;
    while (result.starts_with("\xef\xbb\xbf")) result.remove_prefix(3);
    return result;
  }

  std::unique_ptr<gzFile_s, decltype(&gzclose)> file_{nullptr, gzclose};
  std::optional<Decoder> wide_;
  std::string bytes_, text_, decoded_;
  std::size_t start_ = 0;
  bool begun_ = false, at_end_ = false;
};

LineReader::LineReader(const std::filesystem::path& path) : source_(std::make_unique<Source>(path)) {}
LineReader::LineReader(std::string name, std::string_view text)
    : source_(std::make_unique<Source>(std::move(name), text)) {}
LineReader::~LineReader() = default;
std::optional<std::string_view> LineReader::next() { return source_->next(); }
std::size_t LineReader::line_number() const { return source_->line; }
std::string LineReader::place(std::size_t line) const { return fmt::format("{}:{}", source_->name, line); }

}  // namespace cetane
