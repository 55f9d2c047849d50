// Temporary arrays of one word per agent. They are borrowed from a pool, so that stages share their memory
// and no two live uses overlap.
#pragma once

#include <cassert>
#include <deque>

#include "runtime/device.hpp"

namespace throng {

class ScratchPool {
 public:
  struct Slot {
    Buffer<int> words;
    const char* borrower = nullptr;  ///< Null while the slot is free.
  };

  explicit ScratchPool(Device& device) : device_(device) {}

  /// Allocates the two slots that the sort takes. More are added if more are ever borrowed at once.
  void resize(int capacity) {
    for ([[maybe_unused]] const Slot& slot : slots_) assert(slot.borrower == nullptr);
    capacity_ = capacity;
    slots_.clear();
    while (slots_.size() < 2) add_slot();
  }

  Slot& free_slot() {
    for (Slot& slot : slots_) {
      if (slot.borrower == nullptr) return slot;
    }
    return add_slot();
  }

 private:
  Slot& add_slot() { return slots_.emplace_back(Slot{.words = Buffer<int>(device_, capacity_)}); }

  Device& device_;
  int capacity_ = 0;
  std::deque<Slot> slots_;
};

/// Holds one array of the pool until it goes out of scope. Its contents start undefined. Kernels run in the
/// order of their launches, so it may go as soon as the last kernel that uses it has been launched.
template <class T>
class Scratch {
 public:
  static_assert(sizeof(T) == sizeof(int));

  Scratch(ScratchPool& pool, const char* name) : slot_(pool.free_slot()) { slot_.borrower = name; }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { slot_.borrower = nullptr; }

  [[nodiscard]] T* get() const { return reinterpret_cast<T*>(slot_.words.get()); }

 private:
  ScratchPool::Slot& slot_;
};

}  // namespace throng
