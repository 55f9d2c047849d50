// Binary serialisation, for other ranks and for checkpoints. The same calls both write and read.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "io/reflection.hpp"

namespace throng {

/// A trivially copyable value is stored as its bytes, a list as its size and items, and an aggregate member
/// by member. Any other type needs a function `archive_fields(Archive&, T&)`. That function also overrides
/// the reflection, which suits a stored format whose order must not follow the struct's.
class Archive {
 public:
  /// Creates a writer.
  Archive() = default;
  /// Creates a reader of `bytes`, which must outlive it. Reading throws std::out_of_range if they end too
  /// soon.
  explicit Archive(std::string_view bytes) : unread_(bytes), reading_(true) {}

  template <class... Values>
  Archive& operator()(Values&... values) {
    (transfer(values), ...);
    return *this;
  }

  [[nodiscard]] bool reading() const { return reading_; }
  /// Moves the written bytes out.
  [[nodiscard]] std::string take() { return std::move(written_); }

 private:
  void transfer_bytes(void* data, std::size_t bytes) {
    if (bytes == 0) return;
    if (!reading_) {
      written_.append(static_cast<const char*>(data), bytes);
      return;
    }
    expect_unread(bytes);
    std::memcpy(data, unread_.data(), bytes);
    unread_.remove_prefix(bytes);
  }

  void expect_unread(std::uint64_t bytes) const {
    if (reading_ && bytes > unread_.size()) throw std::out_of_range("a record ends too soon");
  }

  template <class T>
  void transfer(T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      auto byte = static_cast<unsigned char>(value);
      transfer_bytes(&byte, 1);
      value = byte != 0;
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      transfer_bytes(&value, sizeof value);
    } else if constexpr (requires { value.resize(0); }) {
      transfer_list(value);
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { archive_fields(*this, value); }) {
      archive_fields(*this, value);
    } else {
      visit_members(value, *this);
    }
  }

  template <class List>
  void transfer_list(List& items) {
    std::uint64_t size = items.size();
    transfer(size);
    expect_unread(size);
    items.resize(size);
    if constexpr (std::is_trivially_copyable_v<typename List::value_type>) {
      transfer_bytes(items.data(), size * sizeof(typename List::value_type));
    } else {
      for (auto& item : items) transfer(item);
    }
  }

  std::string written_;
  std::string_view unread_;
  bool reading_ = false;
};

}  // namespace throng
