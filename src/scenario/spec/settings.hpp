// Settings that a system or a motion model declares in its own files.
#pragma once

#include <any>
#include <deque>

namespace throng {

/// Holds at most one value of each type. References to values stay valid as more are added.
class Settings {
 public:
  /// Adds a default value if there is none.
  template <class T>
  T& get() {
    for (std::any& value : values_) {
      if (T* found = std::any_cast<T>(&value)) return *found;
    }
    return values_.emplace_back().emplace<T>();
  }

  /// Returns the default value if there is none.
  template <class T>
  [[nodiscard]] const T& get() const {
    static const T fallback{};
    const T* found = find<T>();
    return found != nullptr ? *found : fallback;
  }

  /// Returns null if there is no value of this type.
  template <class T>
  [[nodiscard]] const T* find() const {
    for (const std::any& value : values_) {
      if (const T* found = std::any_cast<T>(&value)) return found;
    }
    return nullptr;
  }

 private:
  std::deque<std::any> values_;
};

}  // namespace throng
