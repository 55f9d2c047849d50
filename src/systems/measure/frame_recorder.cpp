#include "systems/measure/frame_recorder.hpp"

#include "systems/measure/peak_density.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

constexpr int largest_sample = 10'000;
/// These limits keep a report under 25 MB.
constexpr std::size_t most_samples = 1'300'000;
constexpr std::size_t most_crowds = 128;
constexpr int most_frames = 4000;
constexpr int max_count_cells_across = 400;

struct UsedCell {
  int index;
  HeatmapCell counts;
};

void archive_recording(Archive& archive, RecordedFrames& frames) {
  archive(frames.since, frames.interval, frames.samples, frames.crowds, frames.density, frames.jammed);
}

char tenths_byte(double people_per_m2) {
  return static_cast<char>(std::clamp<std::int64_t>(std::llround(people_per_m2 * 10), 1, 255));
}

/// Turns each square's `log_byte` of a head count into a density over its walkable nodes.
void convert_head_counts(const Grid& grid, const CountGrid& squares, RecordedFrames& frames) {
  if (frames.crowds.empty() || squares.side == 0) return;
  std::vector<double> areas(static_cast<std::size_t>(squares.across) * squares.up);
  const int per_side = squares.side / grid.cell;
  for (int node = 0; node < grid.node_count(); ++node) {
    if (!grid.walkable(node)) continue;
    const auto [i, j] = grid.coordinates(node);
    areas[std::min(j / per_side, squares.up - 1) * squares.across +
          std::min(i / per_side, squares.across - 1)] += grid.cell_size() * grid.cell_size();
  }
  for (auto& [step, bytes] : frames.crowds) {
    bytes.resize(areas.size());
    for (std::size_t k = 0; k < areas.size(); ++k) {
      const int byte = static_cast<unsigned char>(bytes[k]);
      const double people = std::ldexp(1 + byte % 16 / 16.0, byte / 16) - 1;
      if (byte > 0) bytes[k] = tenths_byte(people / std::max(areas[k], 2 * to_metres(squares.side)));
    }
  }
}

RecordedFrames read_frames_of_version_1(Archive& record, const Grid& grid, const CountGrid& squares) {
  RecordedFrames frames;
  std::vector<std::uint8_t> counts;
  record(frames.since, frames.interval, frames.samples, frames.crowds, counts, frames.jammed);
  for (const int people : counts)
    frames.density.push_back(static_cast<std::uint16_t>(density_of_count(people)));
  convert_head_counts(grid, squares, frames);
  return frames;
}

}  // namespace

int log_byte(double value) {
  int exponent = 0;
  const double fraction = std::frexp(1 + value, &exponent);
  return std::min(static_cast<int>(std::ceil(16 * (exponent - 2 + 2 * fraction))), 255);
}

RecordingPlan::RecordingPlan(const World& world, int people)
    : stride(std::max(people - 1, 0) / largest_sample + 1) {
  const Grid& grid = world.grid;
  while (heatmap.shift < tile_bits && grid.cell << heatmap.shift < to_fixed(0.5)) ++heatmap.shift;
  if (stride == 1) return;
  const int heatmap_cell = grid.cell << heatmap.shift;
  const Point corner = world.extent.high;
  count_grid.side =
      std::max(to_fixed(std::max(corner.x, corner.y)) / max_count_cells_across / heatmap_cell + 1,
               to_fixed(2) / heatmap_cell) *
      heatmap_cell;
  count_grid.across = to_fixed(corner.x) / count_grid.side + 1;
  count_grid.up = to_fixed(corner.y) / count_grid.side + 1;
}

FrameRecorder::FrameRecorder(RunState& run)
    : System(run),
      plan_(run.world, run.population.total()),
      heatmap_cells_(plan_.heatmap.of(run.world.grid.node_count())),
      sample_count_(run.device, std::vector{0}),
      squares_(run.device, std::vector<std::int64_t>(static_cast<std::size_t>(plan_.count_grid.across) *
                                                     plan_.count_grid.up)),
      heatmap_(run.device, heatmap_cells_) {
  // A small crowd gets about five frames a second, at an interval that divides the second.
  int& interval = record_.interval = plan_.stride > 1 ? run.steps_per_second : run.steps(0.19);
  while (run.steps_per_second % interval != 0) ++interval;
  samples_ =
      Buffer<FrameSample>(run.device, static_cast<std::size_t>(run.population.total() / plan_.stride + 1) *
                                          (run.steps_per_second / interval));
  run.device.fill(heatmap_.get(), heatmap_cells_, 0);
}

void FrameRecorder::schedule(Schedule& schedule) {
  run_.find<PeakDensity>()->add_observer([this](const int* crowding) {
    run_.device.run(UpdateHeatmap{.context = run_.context(),
                                  .crowding = crowding,
                                  .cells = heatmap_.get(),
                                  .heatmap = plan_.heatmap},
                    run_.agents.count());
    take_frame(crowding);
  });
  schedule.add(Stage::observe, [this] { take_frame(nullptr); });
  schedule.add(Stage::record, [this] {
    if (!run_.at_full_second()) take_frame(nullptr);
    if (run_.at_full_second() || run_.finished) collect_frames();
  });
}

void FrameRecorder::take_frame(const int* crowding) {
  if (run_.now % record_.interval != 0) return;
  run_.device.run(TakeFrame{.crowd = run_.agents.crowd(),
                            .cars = car_columns(run_.agents),
                            .crowding = crowding,
                            .samples = samples_.get(),
                            .count = sample_count_.get(),
                            .squares = plan_.stride > 1 ? squares_.get() : nullptr,
                            .count_grid = plan_.count_grid,
                            .stride = plan_.stride,
                            .now = run_.now},
                  run_.agents.count());
}

void FrameRecorder::collect_frames() {
  if (record_.interval >= run_.steps_per_second && run_.now % record_.interval != 0) return;
  Device& device = run_.device;
  std::vector<std::vector<FrameSample>> lists(run_.comm.size());
  lists[0] = device.download(samples_.get(), device.download(sample_count_.get(), 1)[0]);
  device.fill(sample_count_.get(), 1, 0);
  std::vector<FrameSample> samples = run_.comm.all_to_all_joined(std::move(lists));
  std::ranges::sort(samples, {}, [](const FrameSample& one) { return std::pair(one.step, one.id); });
  record_.samples.insert(record_.samples.end(), samples.begin(), samples.end());
  if (plan_.stride > 1) collect_square_densities();
  const bool full = record_.samples.size() > most_samples || record_.crowds.size() > most_crowds ||
                    (run_.now - record_.since) / record_.interval > most_frames;
  if (run_.comm.all_reduced(static_cast<int>(full)) != 0) halve_frame_rate();
}

void FrameRecorder::collect_square_densities() {
  const std::size_t cells = static_cast<std::size_t>(plan_.count_grid.across) * plan_.count_grid.up;
  std::vector<std::int64_t> sums = run_.device.download(squares_.get(), cells);
  run_.device.fill(squares_.get(), cells, 0);
  run_.comm.all_reduce(sums, Communicator::Op::sum);
  if (!run_.comm.is_root()) return;
  std::string& bytes = record_.crowds.emplace_back(run_.now, std::string(cells, '\0')).second;
  for (std::size_t square = 0; square < cells; ++square) {
    const std::int64_t people = sums[square] >> square_people_shift;
    const auto densities = static_cast<double>(sums[square] - (people << square_people_shift));
    if (people > 0) bytes[square] = tenths_byte(densities / static_cast<double>(people * density_unit));
  }
}

/// The first call goes straight to one frame a second.
void FrameRecorder::halve_frame_rate() {
  const int interval = record_.interval =
      record_.interval < run_.steps_per_second ? run_.steps_per_second : 2 * record_.interval;
  std::erase_if(record_.samples, [&](const FrameSample& one) { return one.step % interval != 0; });
  std::erase_if(record_.crowds, [&](const auto& crowd) { return crowd.first % interval != 0; });
}

/// The heatmap on the device is merged into what a checkpoint has restored to `record_`.
RecordedFrames FrameRecorder::recorded() const {
  constexpr int slice = 1 << 18;
  RecordedFrames frames = record_;
  frames.density.resize(run_.comm.is_root() ? heatmap_cells_ : 0);
  frames.jammed.resize(frames.density.size());
  GatherStream to_root(run_.comm, [&](std::string_view bytes) {
    for (const auto& [index, counts] : items_in<UsedCell>(bytes)) {
      frames.density[index] = std::max<int>(-counts.density, frames.density[index]);
      frames.jammed[index] += counts.jammed;
    }
  });
  for (int first = 0; first < heatmap_cells_; first += slice) {
    std::vector<UsedCell> used;
    int index = first;
    for (const HeatmapCell& counts :
         run_.device.download(heatmap_.get() + first, std::min(slice, heatmap_cells_ - first))) {
      if (counts.density != 0) used.push_back({.index = index, .counts = counts});
      ++index;
    }
    to_root.write(bytes_of(used));
  }
  to_root.close();
  return frames;
}

void FrameRecorder::save(Archive& record) {
  RecordedFrames frames = recorded();
  archive_recording(record, frames);
}

/// An interval of 0 says that nothing was recorded before the checkpoint.
void FrameRecorder::restore(Archive& record, std::uint32_t version) {
  RecordedFrames frames;
  if (version == 1) {
    frames = read_frames_of_version_1(record, run_.world.grid, plan_.count_grid);
  } else {
    archive_recording(record, frames);
  }
  record_.since = frames.interval == 0 ? run_.now : frames.since;
  if (frames.interval == 0) return;
  record_.interval = frames.interval;
  if (run_.comm.is_root()) record_ = std::move(frames);
}

}  // namespace throng
