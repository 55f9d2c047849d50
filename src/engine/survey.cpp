#include "engine/survey.hpp"

#include "population/roster.hpp"

namespace throng {
namespace {

constexpr int largest_sample = 10'000;
/// These keep a report under 25 MB.
constexpr std::size_t most_glimpses = 1'300'000;
constexpr std::size_t most_crowds = 128;
constexpr int most_frames = 4000;
constexpr int most_squares_across = 400;

struct MarkedPlot {
  int plot;
  PlotMarks marks;
};

}  // namespace

int log_byte(double value) {
  int exponent = 0;
  const double fraction = std::frexp(1 + value, &exponent);
  return std::min(static_cast<int>(std::ceil(16 * (exponent - 2 + 2 * fraction))), 255);
}

SurveyPlan::SurveyPlan(const World& world, int people)
    : stride(std::max(people - 1, 0) / largest_sample + 1) {
  const Grid& grid = world.grid;
  while (plots.shift < tile_bits && grid.cell << plots.shift < to_fixed(0.5)) ++plots.shift;
  if (stride == 1) return;
  const int plot = grid.cell << plots.shift;
  const Point corner = world.extent.high;
  squares.side =
      std::max(to_fixed(std::max(corner.x, corner.y)) / most_squares_across / plot + 1, to_fixed(2) / plot) *
      plot;
  squares.across = to_fixed(corner.x) / squares.side + 1;
  squares.up = to_fixed(corner.y) / squares.side + 1;
}

Survey::Survey(Device& device, Team& team, const World& world, int people, double step)
    : device_(device),
      team_(team),
      plan_(world, people),
      steps_per_second_(step_at(1, step)),
      plot_count_(plan_.plots.of(world.grid.node_count())),
      count_(device, std::vector{0}),
      heads_(device, std::vector<int>(static_cast<std::size_t>(plan_.squares.across) * plan_.squares.up)),
      marks_(device, plot_count_) {
  int& interval = record_.interval = plan_.stride > 1 ? steps_per_second_ : step_at(0.19, step);
  while (steps_per_second_ % interval != 0) ++interval;
  glimpses_ = Buffer<Glimpse>(
      device, static_cast<std::size_t>(people / plan_.stride + 1) * (steps_per_second_ / interval));
  device.fill(marks_.get(), plot_count_, 0);
}

void Survey::look(const Scene& scene, const int* crowding) {
  if (crowding != nullptr)
    device_.run(MarkPlots{{}, scene, crowding, marks_.get(), plan_.plots}, scene.crowd.count);
  if (scene.now % record_.interval != 0) return;
  device_.run(TakeFrame{{},
                        scene.crowd,
                        crowding,
                        glimpses_.get(),
                        count_.get(),
                        plan_.stride > 1 ? heads_.get() : nullptr,
                        plan_.squares,
                        plan_.stride,
                        scene.now},
              scene.crowd.count);
}

void Survey::collect(int now) {
  if (record_.interval >= steps_per_second_ && now % record_.interval != 0) return;
  std::vector<std::vector<Glimpse>> lists(team_.size());
  lists[0] = device_.download(glimpses_.get(), device_.download(count_.get(), 1)[0]);
  device_.fill(count_.get(), 1, 0);
  std::vector<Glimpse> seen = team_.deliver(std::move(lists));
  std::ranges::sort(seen, {}, [](const Glimpse& one) { return std::pair(one.step, one.id); });
  record_.glimpses.insert(record_.glimpses.end(), seen.begin(), seen.end());
  if (plan_.stride > 1) collect_crowd(now);
  const bool full = record_.glimpses.size() > most_glimpses || record_.crowds.size() > most_crowds ||
                    (now - record_.since) / record_.interval > most_frames;
  if (team_.reduced(static_cast<int>(full)) != 0) thin();
}

void Survey::collect_crowd(int now) {
  const std::size_t count = static_cast<std::size_t>(plan_.squares.across) * plan_.squares.up;
  const std::vector<int> own = device_.download(heads_.get(), count);
  device_.fill(heads_.get(), count, 0);
  std::vector<std::int64_t> heads(own.begin(), own.end());
  team_.reduce(heads, Team::Op::sum);
  if (!team_.leads()) return;
  std::string& bytes = record_.crowds.emplace_back(now, std::string(count, '\0')).second;
  for (std::size_t square = 0; square < count; ++square) {
    if (heads[square] > 0) bytes[square] = static_cast<char>(log_byte(static_cast<double>(heads[square])));
  }
}

void Survey::thin() {
  const int interval = record_.interval =
      std::max(record_.interval < steps_per_second_ ? 0 : 2 * record_.interval, steps_per_second_);
  std::erase_if(record_.glimpses, [&](const Glimpse& one) { return one.step % interval != 0; });
  std::erase_if(record_.crowds, [&](const auto& crowd) { return crowd.first % interval != 0; });
}

SurveyRecord Survey::record() {
  constexpr int slice = 1 << 18;
  SurveyRecord record = record_;
  record.crowding.resize(team_.leads() ? plot_count_ : 0);
  record.jammed.resize(record.crowding.size());  // what a checkpoint held stays in both
  Funnel funnel(team_, [&](std::string_view bytes) {
    for (const auto& [plot, marks] : items_in<MarkedPlot>(bytes)) {
      record.crowding[plot] = std::clamp<int>(-marks.crowding, record.crowding[plot], 255);
      record.jammed[plot] += marks.jammed;
    }
  });
  for (int first = 0; first < plot_count_; first += slice) {
    std::vector<MarkedPlot> marked;
    int plot = first;
    for (const PlotMarks& marks :
         device_.download(marks_.get() + first, std::min(slice, plot_count_ - first))) {
      if (marks.crowding != 0) marked.push_back({plot, marks});
      ++plot;
    }
    funnel.write(bytes_of(marked));
  }
  funnel.close();
  return record;
}

/// A checkpoint of the first release has no survey.
void Survey::restore(SurveyRecord record, int now) {
  record_.since = now;
  if (record.interval == 0) return;
  if (!team_.leads()) record = {record.since, record.interval, {}, {}, {}, {}};
  record_ = std::move(record);
}

}  // namespace throng
