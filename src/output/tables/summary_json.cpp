// Writes summary.json.
#include "output/results.hpp"
#include "output/run_json.hpp"

namespace throng {
namespace {

constexpr int summary_format = 1;

Json time_above_json(const Summary::TimeAbove& time) {
  Json json = {{"duration_s", time.duration_s},
               {"person_s", time.person_s},
               {"people", time.people},
               {"longest_s", time.longest_s},
               {"first_s", nullptr},
               {"x", nullptr},
               {"y", nullptr}};
  if (time.people > 0) json.update({{"first_s", time.first_s}, {"x", time.x}, {"y", time.y}});
  if (!time.floor.empty()) json["floor"] = time.floor;
  return json;
}

Json stuck_json(const std::vector<Summary::Stuck>& all) {
  Json list = Json::array();
  for (const Summary::Stuck& stuck : all) {
    list.push_back({{"people", stuck.people},
                    {"cars", stuck.cars},
                    {"since_s", stuck.since_s},
                    {"until_s", or_null(stuck.until_s)},
                    {"x", stuck.x},
                    {"y", stuck.y},
                    {"floor", stuck.floor.empty() ? "ground" : stuck.floor}});
  }
  return list;
}

}  // namespace

std::string summary_json(const Summary& summary) {
  Json::object_t exits;
  // The names are unique, so this skips the ordered map's linear search.
  for (const auto& [name, people] : summary.exits) exits.emplace_back(name, people);
  Json peak;
  if (const auto& found = summary.peak_density)
    peak = {{"per_m2", found->per_m2}, {"time_s", found->time_s}, {"x", found->x}, {"y", found->y}};
  if (summary.peak_density && !summary.peak_density->floor.empty())
    peak["floor"] = summary.peak_density->floor;
  const Summary::Run& run = summary.run;
  Json json = {{"format", summary_format},
               {"version", version()},
               {"seed", summary.seed},
               {"crs", summary.crs.empty() ? Json() : Json(summary.crs)},
               {"people", summary.people},
               {"evacuated", summary.evacuated},
               {"remaining", summary.remaining},
               {"trapped", summary.trapped},
               {"casualties", summary.casualties},
               {"simulated_s", summary.simulated_s},
               {"evacuation_s",
                {{"p50", or_null(summary.p50)},
                 {"p80", or_null(summary.p80)},
                 {"p95", or_null(summary.p95)},
                 {"p100", or_null(summary.p100)}}},
               {"exits", exits},
               {"peak_density", peak},
               {"above_4", time_above_json(summary.above_4)},
               {"above_6", time_above_json(summary.above_6)},
               {"stuck", stuck_json(summary.stuck)},
               {"state_hash", summary.state_hash},
               {"warnings", summary.warnings},
               {"notes", summary.notes}};
  if (const auto& grid = summary.fine_grid) {
    json["fine_grid"] = {{"mean_steps", grid->mean_steps},
                         {"last_steps", grid->last_steps},
                         {"collisions", grid->collisions},
                         {"occupancy", grid->occupancy},
                         {"level_of_service", std::string(1, grid->level_of_service)},
                         {"score", grid->score},
                         {"deadlock", grid->deadlock},
                         {"region_peaks", grid->region_peaks}};
  }
  json["run"] = run_json(run);
  json["run"]["peak_memory_mb"] = run.peak_memory_mb;
  if (run.ranks > 1) {
    json["run"].update({{"median_memory_mb", run.median_memory_mb},
                        {"imbalance", std::round(run.imbalance * 1e4) / 1e4},
                        {"repartitions", run.repartitions},
                        {"largest_halo", run.largest_halo}});
  }
  return json_text(json);
}

}  // namespace throng
