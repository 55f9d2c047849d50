#pragma once

#include <stdexcept>

namespace throng {

/// An error in a scenario, one of its files or an option. The message names the cause and the remedy. Any
/// other exception is a failure of the machine or of Throng.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace throng
