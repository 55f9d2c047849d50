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
  archive(frames.since, frames.interval, frames.samples, frames.crowds, frames.crowding, frames.jammed);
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
      people_counts_(run.device, std::vector<int>(static_cast<std::size_t>(plan_.count_grid.across) *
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
                            .people_counts = plan_.stride > 1 ? people_counts_.get() : nullptr,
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
  if (plan_.stride > 1) collect_square_counts();
  const bool full = record_.samples.size() > most_samples || record_.crowds.size() > most_crowds ||
                    (run_.now - record_.since) / record_.interval > most_frames;
  if (run_.comm.all_reduced(static_cast<int>(full)) != 0) halve_frame_rate();
}

void FrameRecorder::collect_square_counts() {
  const std::size_t cells = static_cast<std::size_t>(plan_.count_grid.across) * plan_.count_grid.up;
  const std::vector<int> own = run_.device.download(people_counts_.get(), cells);
  run_.device.fill(people_counts_.get(), cells, 0);
  std::vector<std::int64_t> people(own.begin(), own.end());
  run_.comm.all_reduce(people, Communicator::Op::sum);
  if (!run_.comm.is_root()) return;
  std::string& bytes = record_.crowds.emplace_back(run_.now, std::string(cells, '\0')).second;
  for (std::size_t square = 0; square < cells; ++square) {
    if (people[square] > 0) bytes[square] = static_cast<char>(log_byte(static_cast<double>(people[square])));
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
  frames.crowding.resize(run_.comm.is_root() ? heatmap_cells_ : 0);
  frames.jammed.resize(frames.crowding.size());
  GatherStream to_root(run_.comm, [&](std::string_view bytes) {
    for (const auto& [index, counts] : items_in<UsedCell>(bytes)) {
      frames.crowding[index] = std::clamp<int>(-counts.crowding, frames.crowding[index], 255);
      frames.jammed[index] += counts.jammed;
    }
  });
  for (int first = 0; first < heatmap_cells_; first += slice) {
    std::vector<UsedCell> used;
    int index = first;
    for (const HeatmapCell& counts :
         run_.device.download(heatmap_.get() + first, std::min(slice, heatmap_cells_ - first))) {
      if (counts.crowding != 0) used.push_back({.index = index, .counts = counts});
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
void FrameRecorder::restore(Archive& record, std::uint32_t /*version*/) {
  RecordedFrames frames;
  archive_recording(record, frames);
  record_.since = frames.interval == 0 ? run_.now : frames.since;
  if (frames.interval == 0) return;
  record_.interval = frames.interval;
  if (run_.comm.is_root()) record_ = std::move(frames);
}

}  // namespace throng
