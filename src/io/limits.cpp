#include "io/limits.hpp"

#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace throng {
namespace {

/// Containers and job schedulers set the memory limit on this process's cgroup or on an ancestor of it.
double control_group_limit() {
  std::string line;
  for (std::ifstream groups("/proc/self/cgroup"); std::getline(groups, line) && !line.starts_with("0::/");) {
  }
  double least = HUGE_VAL;
  for (std::filesystem::path group = line.starts_with("0::/") ? line.substr(4) : "";;
       group = group.parent_path()) {
    if (double bytes = 0; std::ifstream("/sys/fs/cgroup" / group / "memory.max") >> bytes)
      least = std::min(least, bytes);
    if (!group.has_relative_path()) return least;
  }
}

double machine_limit() {
  struct sysinfo machine {};
  return sysinfo(&machine) == 0 ? static_cast<double>(machine.totalram + machine.totalswap) * machine.mem_unit
                                : HUGE_VAL;
}

}  // namespace

double memory_limit() {
  static const double given = std::min(machine_limit(), control_group_limit());
  double least = given;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      least = std::min(least, static_cast<double>(limit.rlim_cur));
  }
  return least;
}

void expect_memory(double bytes, const Origin& origin, std::string_view what, std::string_view remedy) {
  if (bytes > memory_limit())
    origin.fail("{} would take at least {:.1f} GB of memory, and there is {:.1f} GB. {}", what, bytes / 1e9,
                memory_limit() / 1e9, remedy);
}

void expect_readable_size(const std::filesystem::path& path, double growth, const Origin& origin) {
  constexpr const char* remedy = "Cut it down, or simplify it.";
  std::error_code unknown;
  const auto bytes = static_cast<double>(std::filesystem::file_size(path, unknown));
  if (unknown) return;
  if (bytes > most_file_bytes)
    origin.fail("'{}' has {:.1f} GB, and {:.0f} GB is the most. {}", path.string(), bytes / 1e9,
                most_file_bytes / 1e9, remedy);
  expect_memory(bytes * growth, origin, "reading '" + path.string() + "'", remedy);
}

}  // namespace throng
