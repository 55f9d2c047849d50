// The file and line of an input value, so that an error that is found much later can still point at it.
#pragma once

#include <fmt/core.h>

#include <string>

#include "throng/error.hpp"

namespace throng {

struct Origin {
  std::string file;
  int line = 0;

  [[nodiscard]] std::string text() const { return line > 0 ? fmt::format("{}:{}", file, line) : file; }

  /// Throws an InputError. The message should say what is wrong, and then what to do.
  template <class... Values>
  [[noreturn]] void fail(fmt::format_string<Values...> format, Values&&... values) const {
    throw InputError(text() + ": " + fmt::format(format, std::forward<Values>(values)...));
  }
};

}  // namespace throng
