// Values as bytes, for other ranks and for checkpoints. One list of fields serves both writing and reading.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace throng {

/// A type that cannot be copied as bytes needs a function `archive_fields(Archive&, T&)`.
class Archive {
 public:
  Archive() = default;
  /// Reads from `bytes`, which must outlive it. Throws std::out_of_range if they end too soon.
  explicit Archive(std::string_view bytes) : unread_(bytes), reading_(true) {}

  template <class... Values>
  Archive& operator()(Values&... values) {
    (one(values), ...);
    return *this;
  }

  [[nodiscard]] bool reading() const { return reading_; }
  [[nodiscard]] std::string take() { return std::move(written_); }

 private:
  void raw(void* data, std::size_t bytes) {
    if (bytes == 0) return;
    if (!reading_) {
      written_.append(static_cast<const char*>(data), bytes);
      return;
    }
    expect(bytes);
    std::memcpy(data, unread_.data(), bytes);
    unread_.remove_prefix(bytes);
  }

  void expect(std::uint64_t bytes) const {
    if (reading_ && bytes > unread_.size()) throw std::out_of_range("a record ends too soon");
  }

  template <class T>
  void one(T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      auto byte = static_cast<unsigned char>(value);
      raw(&byte, 1);
      value = byte != 0;
    } else if constexpr (std::is_trivially_copyable_v<T>) {
      raw(&value, sizeof value);
    } else if constexpr (requires { value.resize(0); }) {
      list(value);
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else {
      archive_fields(*this, value);
    }
  }

  template <class List>
  void list(List& items) {
    std::uint64_t size = items.size();
    one(size);
    expect(size);
    items.resize(size);
    if constexpr (std::is_trivially_copyable_v<typename List::value_type>) {
      raw(items.data(), size * sizeof(typename List::value_type));
    } else {
      for (auto& item : items) one(item);
    }
  }

  std::string written_;
  std::string_view unread_;
  bool reading_ = false;
};

}  // namespace throng
