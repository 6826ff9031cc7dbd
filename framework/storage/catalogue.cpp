#include "framework/storage/catalogue.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace cetane::detail {
namespace {

namespace message_type {
constexpr std::uint8_t padding = 0x00, dataspace = 0x01, link = 0x06, layout = 0x08, filters = 0x0b,
                       continuation = 0x10;
}

// Places in a dataspace of version 2, and in a layout of version 3.
constexpr std::size_t rank_at = 1, shape_at = 4;
constexpr std::size_t layout_class_at = 1, index_at = 3, chunk_at = 11;
constexpr char chunked_class = 2;

/// Appends the checksum that HDF5 wants, which is Jenkins's lookup3.
std::string with_checksum(const std::string& bytes) {
  const std::string padded = bytes + std::string(11, '\0');
  std::array<std::uint32_t, 3> state{};
  state.fill(0xdeadbeefU + bytes.size());
  for (std::size_t at = 0; at < bytes.size(); at += 12) {
    for (std::size_t k = 0; k < 3; ++k) state[k] += decoded(padded, at + 4 * k, 4);
    const auto word = [&state](std::size_t k) -> std::uint32_t& { return state[k % 3]; };
    std::size_t k = 0;
    if (at + 12 < bytes.size()) {
      for (const int turn : {4, 6, 8, 16, 19, 4}) {
        word(k) = (word(k) - word(k + 2)) ^ std::rotl(word(k + 2), turn);
        word(k + 2) += word(k + 1);
        ++k;
      }
    } else {
      for (const int turn : {14, 11, 25, 16, 4, 14, 24}) {
        word(k + 2) = (word(k + 2) ^ word(k + 1)) - std::rotl(word(k + 1), turn);
        ++k;
      }
    }
  }
  return bytes + encoded(state[2], 4);
}

template <class Messages>
std::string packed(const Messages& messages) {
  std::string bytes;
  for (const auto& message : messages)
    bytes += encoded(message.type, 1) + encoded(message.body.size(), 2) + encoded(message.flags, 1) + message.body;
  return bytes;
}

/// A hard link ends with its name and its target. Flags say which fields come before.
std::string link_name(const std::string& body) {
  const std::uint64_t flags = decoded(body, 1, 1);
  const std::size_t name_at = 2 + (flags & 0x08U ? 1 : 0) + (flags & 0x04U ? 8 : 0) + (flags & 0x10U ? 1 : 0) +
                              (std::size_t{1} << (flags & 0x03U));
  return body.substr(name_at, body.size() - sizeof(Address) - name_at);
}

}  // namespace

/// It meets only headers that the library has just written, or that match the checksum in a checkpoint.
struct FileCatalogue::Walk {
  /// With those of its continuations.
  std::vector<Message> messages_at(Address address) const {
    const std::uint64_t flags = decoded(file.read(address, 6), 5, 1);
    const bool has_times = flags & 0x20U, has_attribute_limits = flags & 0x10U, has_creation_order = flags & 0x04U;
    const Address size_at = address + 6 + (has_times ? 16 : 0) + (has_attribute_limits ? 4 : 0);
    const std::size_t width = std::size_t{1} << (flags & 0x03U);
    const std::size_t prefix = has_creation_order ? 6 : 4;
    std::vector<std::string> blocks{file.read(size_at + width, decoded(file.read(size_at, width), 0, width))};
    std::vector<Message> messages;
    while (!blocks.empty()) {
      const std::string block = std::move(blocks.back());
      blocks.pop_back();
      for (std::size_t at = 0; at + prefix <= block.size();) {
        Message message{static_cast<std::uint8_t>(block[at]), static_cast<std::uint8_t>(block[at + 3]),
                        block.substr(at + prefix, decoded(block, at + 1, 2))};
        at += prefix + message.body.size();
        // A continuation lies between four bytes of signature and four of checksum.
        if (message.type == message_type::continuation)
          blocks.push_back(file.read(decoded(message.body, 0, 8) + 4, decoded(message.body, 8, 8) - 8));
        if (message.type != message_type::padding) messages.push_back(std::move(message));
      }
    }
    return messages;
  }

  static std::optional<SeriesForm> series_in(const std::vector<Message>& messages) {
    const auto find = [&](std::uint8_t type) { return std::ranges::find(messages, type, &Message::type); };
    const auto layout = find(message_type::layout);
    if (layout == messages.end() || layout->body.at(layout_class_at) != chunked_class) return {};
    const std::string& space = find(message_type::dataspace)->body;
    const std::size_t rank = decoded(space, rank_at, 1);
    SeriesForm form{{},
                    {},
                    decoded(layout->body, chunk_at + 4 * rank, 4),
                    find(message_type::filters) != messages.end(),
                    decoded(layout->body, index_at, sizeof(Address))};
    for (std::size_t axis = 0; axis < rank; ++axis) {
      form.shape.push_back(decoded(space, shape_at + 8 * axis, 8));
      form.chunk.push_back(decoded(layout->body, chunk_at + 4 * axis, 4));
    }
    return form;
  }

  /// Gives the header's number, if it is a series or leads to one.
  std::optional<std::size_t> visit(Address address, const std::string& path) {
    if (const auto known = numbers.find(address); known != numbers.end()) return catalogue.paths_[path] = known->second;
    std::vector<Message> messages = messages_at(address);
    Header header{{}, series_in(messages)};
    std::vector<Message> constant;
    std::optional<Message> continuation;
    for (Message& message : messages) {
      if (message.type == message_type::link) {
        message.target = visit(decoded(message.body, message.body.size() - sizeof(Address), sizeof(Address)),
                               path + "/" + link_name(message.body));
      }
      const bool tells_extent = message.type == message_type::dataspace || message.type == message_type::layout;
      if (message.type == message_type::continuation) {
        continuation = message;
      } else {
        (message.target || (header.series && tells_extent) ? header.messages : constant).push_back(message);
      }
    }
    if (header.messages.empty()) return {};
    if (source == Source::library) {
      const std::string block = with_checksum("OCHK" + packed(constant));
      continuation = {message_type::continuation, 0, encoded(file.append(block), 8) + encoded(block.size(), 8)};
    }
    header.messages.push_back(continuation.value());
    catalogue.headers_.push_back(std::move(header));
    return catalogue.paths_[path] = numbers[address] = catalogue.headers_.size() - 1;
  }

  FileCatalogue& catalogue;
  GrowingFile& file;
  Source source;
  std::map<Address, std::size_t> numbers{};
};

FileCatalogue::FileCatalogue(GrowingFile& file, Address root, Source source) {
  Walk{*this, file, source}.visit(root, "");
}

std::optional<SeriesForm> FileCatalogue::series(const std::string& path) const {
  return paths_.contains(path) ? headers_[paths_.at(path)].series : std::nullopt;
}

void FileCatalogue::set_series(const std::string& path, std::uint64_t frames, Address index) {
  for (Message& message : headers_[paths_.at(path)].messages) {
    if (message.type == message_type::dataspace) message.body.replace(shape_at, 8, encoded(frames, 8));
    if (message.type == message_type::layout) message.body.replace(index_at, 8, encoded(index, 8));
  }
}

Address FileCatalogue::append_copy(GrowingFile& file) {
  std::string copy;
  std::vector<Address> addresses;
  for (Header& header : headers_) {
    for (Message& message : header.messages) {
      if (message.target) message.body.replace(message.body.size() - 8, 8, encoded(addresses[*message.target], 8));
    }
    addresses.push_back(file.end() + copy.size());
    const std::string messages = packed(header.messages);
    // Version 2, and the flag that says that the size takes two bytes.
    copy += with_checksum("OHDR\2\1" + encoded(messages.size(), 2) + messages);
  }
  file.append(copy);
  return addresses.back();
}

}  // namespace cetane::detail
