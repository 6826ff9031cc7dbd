#include "framework/support/pages.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstring>
#include <new>

namespace cetane::detail {
namespace {

constexpr std::size_t least_mapped = 128U << 10U;
/// Arrays that all began on a page would fight over the same cache sets, so each is shifted by a part of this.
constexpr std::size_t stagger = 4096;

}  // namespace

Pages::Pages(std::size_t bytes) : size_(bytes) {
  if (bytes < least_mapped) {
    data_ = static_cast<std::byte*>(::operator new (bytes, std::align_val_t{vector_bytes}));
    std::memset(data_, 0, bytes);
    return;
  }
  void* const mapping = mmap(nullptr, bytes + stagger, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  mapping_ = mapping;
  const std::uint64_t scattered = reinterpret_cast<std::uintptr_t>(mapping) * std::uint64_t{0x9e3779b97f4a7c15} >> 48U;
  data_ = static_cast<std::byte*>(mapping) + scattered * vector_bytes % stagger;
}

Pages::~Pages() {
  if (mapping_ != nullptr) {
    munmap(mapping_, size_ + stagger);
  } else {
    ::operator delete (data_, std::align_val_t{vector_bytes});
  }
}

}  // namespace cetane::detail
