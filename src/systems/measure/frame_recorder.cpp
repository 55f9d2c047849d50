#include "systems/measure/frame_recorder.hpp"

#include "population/population.hpp"

namespace throng {
namespace {

constexpr int largest_sample = 10'000;
/// These keep a report under 25 MB.
constexpr std::size_t most_samples = 1'300'000;
constexpr std::size_t most_crowds = 128;
constexpr int most_frames = 4000;
constexpr int most_squares_across = 400;

struct MarkedPlot {
  int heatmap_cell;
  HeatmapCell marks;
};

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
  squares.side = std::max(to_fixed(std::max(corner.x, corner.y)) / most_squares_across / heatmap_cell + 1,
                          to_fixed(2) / heatmap_cell) *
                 heatmap_cell;
  squares.across = to_fixed(corner.x) / squares.side + 1;
  squares.up = to_fixed(corner.y) / squares.side + 1;
}

FrameRecorder::FrameRecorder(Device& device, Communicator& comm, const World& world, int people, double step)
    : device_(device),
      comm_(comm),
      plan_(world, people),
      steps_per_second_(step_at(1, step)),
      plot_count_(plan_.heatmap.of(world.grid.node_count())),
      count_(device, std::vector{0}),
      heads_(device, std::vector<int>(static_cast<std::size_t>(plan_.squares.across) * plan_.squares.up)),
      marks_(device, plot_count_) {
  int& interval = record_.interval = plan_.stride > 1 ? steps_per_second_ : step_at(0.19, step);
  while (steps_per_second_ % interval != 0) ++interval;
  samples_ = Buffer<FrameSample>(
      device, static_cast<std::size_t>(people / plan_.stride + 1) * (steps_per_second_ / interval));
  device.fill(marks_.get(), plot_count_, 0);
}

void FrameRecorder::look(const StepContext& context, const int* crowding) {
  if (crowding != nullptr)
    device_.run(UpdateHeatmap{{}, context, crowding, marks_.get(), plan_.heatmap}, context.crowd.count);
  if (context.now % record_.interval != 0) return;
  device_.run(TakeFrame{{},
                        context.crowd,
                        crowding,
                        samples_.get(),
                        count_.get(),
                        plan_.stride > 1 ? heads_.get() : nullptr,
                        plan_.squares,
                        plan_.stride,
                        context.now},
              context.crowd.count);
}

void FrameRecorder::collect(int now) {
  if (record_.interval >= steps_per_second_ && now % record_.interval != 0) return;
  std::vector<std::vector<FrameSample>> lists(comm_.size());
  lists[0] = device_.download(samples_.get(), device_.download(count_.get(), 1)[0]);
  device_.fill(count_.get(), 1, 0);
  std::vector<FrameSample> seen = comm_.all_to_all_joined(std::move(lists));
  std::ranges::sort(seen, {}, [](const FrameSample& one) { return std::pair(one.step, one.id); });
  record_.samples.insert(record_.samples.end(), seen.begin(), seen.end());
  if (plan_.stride > 1) collect_crowd(now);
  const bool full = record_.samples.size() > most_samples || record_.crowds.size() > most_crowds ||
                    (now - record_.since) / record_.interval > most_frames;
  if (comm_.all_reduced(static_cast<int>(full)) != 0) thin();
}

void FrameRecorder::collect_crowd(int now) {
  const std::size_t count = static_cast<std::size_t>(plan_.squares.across) * plan_.squares.up;
  const std::vector<int> own = device_.download(heads_.get(), count);
  device_.fill(heads_.get(), count, 0);
  std::vector<std::int64_t> heads(own.begin(), own.end());
  comm_.all_reduce(heads, Communicator::Op::sum);
  if (!comm_.is_root()) return;
  std::string& bytes = record_.crowds.emplace_back(now, std::string(count, '\0')).second;
  for (std::size_t square = 0; square < count; ++square) {
    if (heads[square] > 0) bytes[square] = static_cast<char>(log_byte(static_cast<double>(heads[square])));
  }
}

void FrameRecorder::thin() {
  const int interval = record_.interval =
      std::max(record_.interval < steps_per_second_ ? 0 : 2 * record_.interval, steps_per_second_);
  std::erase_if(record_.samples, [&](const FrameSample& one) { return one.step % interval != 0; });
  std::erase_if(record_.crowds, [&](const auto& crowd) { return crowd.first % interval != 0; });
}

RecordedFrames FrameRecorder::record() {
  constexpr int slice = 1 << 18;
  RecordedFrames record = record_;
  record.crowding.resize(comm_.is_root() ? plot_count_ : 0);
  record.jammed.resize(record.crowding.size());  // what a checkpoint held stays in both
  GatherStream gather_stream(comm_, [&](std::string_view bytes) {
    for (const auto& [heatmap_cell, marks] : items_in<MarkedPlot>(bytes)) {
      record.crowding[heatmap_cell] = std::clamp<int>(-marks.crowding, record.crowding[heatmap_cell], 255);
      record.jammed[heatmap_cell] += marks.jammed;
    }
  });
  for (int first = 0; first < plot_count_; first += slice) {
    std::vector<MarkedPlot> marked;
    int heatmap_cell = first;
    for (const HeatmapCell& marks :
         device_.download(marks_.get() + first, std::min(slice, plot_count_ - first))) {
      if (marks.crowding != 0) marked.push_back({heatmap_cell, marks});
      ++heatmap_cell;
    }
    gather_stream.write(bytes_of(marked));
  }
  gather_stream.close();
  return record;
}

/// A checkpoint of the first release has no survey.
void FrameRecorder::restore(RecordedFrames record, int now) {
  record_.since = now;
  if (record.interval == 0) return;
  if (!comm_.is_root()) record = {record.since, record.interval, {}, {}, {}, {}};
  record_ = std::move(record);
}

}  // namespace throng
