// Records the frames and heatmaps that the report and the maps show. They are gathered on the device, and go
// to rank 0 once a second.
#pragma once
#include "engine/run_state.hpp"
#include "measure/frames.hpp"
#include "measure/heatmap.hpp"

namespace throng {

/// Only rank 0 has the lists.
struct RecordedFrames {
  int since = 0;                     ///< The step at which the recording began.
  int interval = 0;                  ///< The steps between frames. It doubles as a run gets long.
  std::vector<FrameSample> samples;  ///< By step and id.
  /// By step: a byte for each square, with the mean density of its people in tenths of a person per m2.
  std::vector<std::pair<int, std::string>> crowds;
  std::vector<std::uint16_t> density;  ///< Per heatmap cell, the highest, in `density_unit`.
  std::vector<int> jammed;             ///< Per heatmap cell, the person-seconds in a jam.
};

/// The resolution of a recording, which follows from the map and the number of people.
struct RecordingPlan {
  RecordingPlan(const World& world, int people);

  int stride;  ///< Frames hold the ids that are multiples of this.
  HeatmapGrid heatmap{1};
  CountGrid count_grid;  ///< None unless frames hold only a sample.
};

class FrameRecorder final : public System {
 public:
  static constexpr const char* name = "frames";
  /// Version 1 had counts of people in place of densities.
  static constexpr std::uint32_t record_version = 2;
  static constexpr bool works_on_lattice = true;
  static constexpr bool only_for_report = true;
  static bool is_used(const ScenarioSpec& /*scenario*/) { return true; }

  explicit FrameRecorder(RunState& run);
  void schedule(Schedule& schedule) override;
  void save(Archive& record) override;
  void restore(Archive& record, std::uint32_t version) override;

  /// Everything so far. Collective.
  [[nodiscard]] RecordedFrames recorded() const;

 private:
  void take_frame(const int* crowding);
  void collect_frames();
  void collect_square_densities();
  void halve_frame_rate();

  RecordingPlan plan_;
  int heatmap_cells_;
  RecordedFrames record_;
  Buffer<FrameSample> samples_;
  Buffer<int> sample_count_;
  Buffer<std::int64_t> squares_;
  Buffer<HeatmapCell> heatmap_;
};

/// Returns about 16 log2(1 + value), as a byte. It interpolates linearly between powers of two, because a
/// library's logarithm may round differently on another machine.
int log_byte(double value);

}  // namespace throng
