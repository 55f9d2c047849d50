// Reads the times of a series from the names of its files or bands. A name that could mean two things is
// refused, since a wrong time drowns the wrong people without a trace.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace throng {

struct NamedTimes {
  std::vector<double> seconds;  ///< One for each name, or none if the names cannot be read.
  std::string problem;          ///< Why they cannot be read, as a clause.
  std::string doubt;            ///< Why a reading may be wrong all the same, as a clause.
  bool are_dates = false;       ///< Dates count from the earliest.
  bool have_units = false;
};

/// The names have no extension. If they have several numbers, the time is the one that differs between them.
NamedTimes times_in_names(const std::vector<std::string>& names);

}  // namespace throng
