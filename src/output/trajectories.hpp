// trajectories.txt, in the format of the Juelich pedestrian data archive.
#pragma once

#include "output/folder.hpp"
#include "throng/throng.hpp"

namespace throng {

class TrajectoryWriter {
 public:
  TrajectoryWriter(DraftFile& file, double seconds_per_frame) : file_(file) {
    file_.print("# framerate: {:.10g}\n# id frame x/m y/m\n", 1 / seconds_per_frame);
  }

  void write(int frame, const std::vector<Agent>& agents) {
    for (const Agent& agent : agents) file_.print("{} {} {:.4f} {:.4f}\n", agent.id, frame, agent.x, agent.y);
  }

 private:
  DraftFile& file_;
};

}  // namespace throng
