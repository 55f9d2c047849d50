// The densities of a run as named numbers, for studies.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "throng/throng.hpp"

namespace throng {

constexpr std::array<const char*, 7> density_result_names = {
    "peak_density", "above_4_s",        "above_4_person_s", "above_4_people",
    "above_6_s",    "above_6_person_s", "above_6_people"};

/// Returns the width of a result's name in the terminal, where the densities line up among themselves.
inline int name_width(std::string_view name) {
  return std::ranges::count(density_result_names, name) > 0 ? 17 : 11;
}

inline std::vector<std::pair<std::string, double>> density_results(const Summary& summary) {
  std::vector<double> values{summary.peak_density ? summary.peak_density->per_m2 : 0};
  for (const Summary::TimeAbove* time : {&summary.above_4, &summary.above_6})
    values.insert(values.end(), {time->duration_s, time->person_s, static_cast<double>(time->people)});
  std::vector<std::pair<std::string, double>> results;
  results.reserve(values.size());
  for (const char* name : density_result_names) results.emplace_back(name, values[results.size()]);
  return results;
}

}  // namespace throng
