// Adds the people to playback.gz: their outcomes, the frames and the heatmaps.
#include "output/report/playback.hpp"

#include <map>
#include <numeric>

namespace throng {
namespace {

constexpr int most_listed = 100'000;

/// Lists where people started, where those who did not get out ended, and the population and status of those
/// in the frames. Large crowds are subsampled.
class OutcomeLists {
 public:
  OutcomeLists(const Results& results, int frame_stride, PlaybackFile& file)
      : world_(results.world),
        starts_(file.list("starts")),
        ends_(file.list("ends")),
        sample_(file.list("sample")),
        frame_stride_(frame_stride),
        start_stride_(results.population.total() / most_listed + 1) {
    const auto not_evacuated = std::ranges::count_if(
        results.outcomes.people, [](const Outcome& outcome) { return outcome.status != Status::evacuated; });
    end_stride_ = static_cast<int>(results.comm.all_reduced(not_evacuated)) / most_listed + 1;
    file.header["strides"] = {{"frames", frame_stride_}, {"starts", start_stride_}, {"ends", end_stride_}};
  }

  void add(const PersonOutcome& person_outcome) {
    if (person_outcome.id % start_stride_ == 0) add_point(starts_, person_outcome.start, person_outcome);
    if (person_outcome.status != Status::evacuated && not_evacuated_++ % end_stride_ == 0)
      add_point(ends_, person_outcome.last, person_outcome);
    if (person_outcome.id % frame_stride_ == 0)
      sample_.add(person_outcome.population_index * 4 + static_cast<int>(person_outcome.status));
  }

 private:
  void add_point(VarintList& list, Point at, const PersonOutcome& person_outcome) const {
    for (const double metres : {at.x, at.y}) list.add(in_units(world_, std::clamp(metres, -1e6, 1e6)));
    list.add(static_cast<int>(person_outcome.status));
    list.add(std::llround(person_outcome.time * 10));
  }

  const World& world_;
  VarintList &starts_, &ends_, &sample_;
  int frame_stride_, start_stride_, end_stride_ = 1, not_evacuated_ = 0;
};

/// Stores the samples person by person, so that the deltas are small.
void add_frames(const World& world, const RecordedFrames& recording, int stride, PlaybackFile& file) {
  std::vector<FrameSample> samples = recording.samples;
  std::ranges::stable_sort(samples, {}, &FrameSample::id);
  VarintList& people = file.list("who");
  VarintList& frames = file.list("frame");
  VarintList& xs = file.list("x");
  VarintList& ys = file.list("y");
  VarintList& bits = file.list("look");
  for (const FrameSample& sample : samples) {
    people.add_delta(sample.id / stride);
    frames.add_delta(sample.step / recording.interval);
    xs.add_delta(in_units(world, to_metres(sample.x)));
    ys.add_delta(in_units(world, to_metres(sample.y)));
    bits.add(sample.bits);
  }
}

/// For a crowd that is too large to show in full, adds each frame's densities on a coarse grid.
void add_crowd_densities(const RecordedFrames& recording, const CountGrid& count_grid, PlaybackFile& file) {
  if (recording.crowds.empty()) return;
  file.header["crowds"] = {{"side", to_metres(count_grid.side)},
                           {"across", count_grid.across},
                           {"up", count_grid.up},
                           {"per_m2", 0.1}};
  for (const auto& crowd : recording.crowds) {
    file.list(fmt::format("crowd{}", crowd.first / recording.interval))
        .add_runs(static_cast<int>(crowd.second.size()),
                  [&](int square) { return static_cast<unsigned char>(crowd.second[square]); });
  }
}

/// Finds the block of 8 x 8 heatmap cells in which people spent the most time in a jam.
Json worst_jam(const World& world, const RecordedFrames& recording, const HeatmapGrid& heatmap) {
  struct Jam {
    std::int64_t seconds = 0;
    Point sum;
  };
  const double cell_side = to_metres(world.grid.cell << heatmap.shift);
  std::map<std::pair<int, int>, Jam> jams;
  std::int64_t total = 0;
  for (int heatmap_cell = heatmap.of(tile_nodes); heatmap_cell < std::ssize(recording.jammed);
       ++heatmap_cell) {
    if (recording.jammed[heatmap_cell] == 0) continue;
    const Point at = world.grid.point(heatmap.corner(heatmap_cell)) +
                     Point{0.5, 0.5} * (cell_side - world.grid.cell_size());
    Jam& jam = jams[{static_cast<int>(at.x / cell_side / 8), static_cast<int>(at.y / cell_side / 8)}];
    jam = {jam.seconds + recording.jammed[heatmap_cell], jam.sum + at * recording.jammed[heatmap_cell]};
    total += recording.jammed[heatmap_cell];
  }
  if (jams.empty()) return {};
  const Jam worst =
      std::ranges::max_element(jams, {}, [](const auto& entry) { return entry.second.seconds; })->second;
  const Point at = worst.sum * (1 / static_cast<double>(worst.seconds));
  const Graph& graph = world.graph;
  const int street =
      graph.bin_street.empty() ? 0 : graph.bin_street[bin_of_node(world.grid.nearest_node(at))];
  return {{"at", {at.x, at.y}},
          {"seconds", worst.seconds},
          {"side", 8 * cell_side},
          {"total", total},
          {"street", street > 0 ? graph.names[graph.streets[street - 1].name] : ""}};
}

void add_heatmaps(const World& world, const RecordedFrames& recording, const HeatmapGrid& heatmap,
                  PlaybackFile& file) {
  const auto count = static_cast<int>(recording.density.size());
  const double area = std::pow(to_metres(world.grid.cell << heatmap.shift), 2);
  file.header["plot_shift"] = heatmap.shift;
  file.header["jam"] = worst_jam(world, recording, heatmap);
  // Someone alone is stored as 0. It gets no colour on the map, and would double the file's size.
  file.list("crowding").add_runs(count, [&](int heatmap_cell) {
    const int density = recording.density[heatmap_cell];
    return density > lone_density ? std::min(people_in_circle(density), 255) : 0;
  });
  file.list("jammed").add_runs(count, [&](int heatmap_cell) {
    return recording.jammed[heatmap_cell] > 0 ? log_byte(recording.jammed[heatmap_cell] / area) : 0;
  });
}

void add_populations(const ScenarioSpec& scenario, PlaybackFile& file) {
  for (std::size_t k = 0; k < scenario.populations.size(); ++k) {
    const PopulationSpec& people = scenario.populations[k];
    file.header["populations"].push_back(
        {{"name", people.name},
         {"radius", std::midpoint(people.radius.lowest(), people.radius.highest())},
         {"cells", scenario.model.on_lattice() ? Json(body_of(scenario, k)) : Json()}});
  }
}

}  // namespace

void write_playback(const Results& results, const RecordedFrames& recording, const Debris* debris,
                    const std::vector<StreetFlow>& streets, AtomicFile* file) {
  const World& world = results.world;
  const RecordingPlan plan(world, results.population.total());
  PlaybackFile playback;
  OutcomeLists outcomes(results, plan.stride, playback);
  results.gather_outcomes([&](const PersonOutcome& person_outcome) { outcomes.add(person_outcome); });
  if (file == nullptr) return;
  playback.header["interval"] = results.seconds(recording.interval);
  playback.header["since"] = results.seconds(recording.since);
  playback.header["limit"] = results.scenario.time.limit;
  add_map(results.scenario, world, playback);
  add_streets(world, streets, playback);
  add_hazards(results, debris, playback);
  add_populations(results.scenario, playback);
  add_frames(world, recording, plan.stride, playback);
  add_crowd_densities(recording, plan.count_grid, playback);
  add_heatmaps(world, recording, plan.heatmap, playback);
  file->write(playback.compressed());
}

}  // namespace throng
