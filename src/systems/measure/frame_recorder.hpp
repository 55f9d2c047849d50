// Gathers on the device what the report and the maps show, and brings it to rank 0 once a second.
#pragma once
#include "measure/frames.hpp"
#include "runtime/device.hpp"
#include "world/world.hpp"

namespace throng {

/// Only rank 0 has the lists.
struct RecordedFrames {
  int since = 0;     ///< The step at which it began.
  int interval = 0;  ///< Steps from frame to frame. It grows as the run does; 0 if there is no survey.
  std::vector<FrameSample> samples;                 ///< By step and id.
  std::vector<std::pair<int, std::string>> crowds;  ///< By step: a byte for each square, 16 log2(1 + people).
  std::vector<std::uint8_t> crowding;               ///< Per plot, the most people within `peak_radius`.
  std::vector<int> jammed;                          ///< Per plot, person-seconds.
};

/// What follows from the map and the number of people.
struct RecordingPlan {
  RecordingPlan(const World& world, int people);

  int stride;  ///< Frames hold the ids that are multiples of this.
  HeatmapGrid heatmap{1};
  Squares squares;  ///< None unless frames hold only a sample.
};

class FrameRecorder {
 public:
  FrameRecorder(Device& device, Communicator& comm, const World& world, int people, double step);

  /// After each step. `crowding` is FindPeak's at a full second, and else null.
  void look(const StepContext& context, const int* crowding);
  /// At least once a second. These three are collective.
  void collect(int now);
  [[nodiscard]] RecordedFrames record();
  void restore(RecordedFrames record, int now);

 private:
  void collect_crowd(int now);
  void thin();

  Device& device_;
  Communicator& comm_;
  RecordingPlan plan_;
  int steps_per_second_, plot_count_;
  RecordedFrames record_;
  Buffer<FrameSample> samples_;
  Buffer<int> count_, heads_;
  Buffer<HeatmapCell> marks_;
};

/// 16 log2(1 + value) in a byte, by straight lines between the powers of two, which round alike everywhere.
int log_byte(double value);

}  // namespace throng
