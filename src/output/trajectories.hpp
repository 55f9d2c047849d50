// trajectories.txt, in the format of the Juelich pedestrian data archive.
#pragma once

#include "output/folder.hpp"
#include "output/inputs.hpp"
#include "parallel/team.hpp"
#include "throng/throng.hpp"

namespace throng {

class TrajectoryWriter {
 public:
  /// Only rank 0 has a folder. It goes on after what was `written` before a checkpoint.
  TrajectoryWriter(Team& team, OutputFolder* folder, double seconds_per_frame, bool with_heights,
                   const Fingerprint& written);

  /// Collective.
  void write(int frame, const std::vector<Agent>& agents);
  /// Puts all frames so far on the disk, to stay there whatever happens next.
  Fingerprint secure();

 private:
  void put(std::string_view text);

  Team& team_;
  bool with_heights_;
  DraftFile* file_ = nullptr;
  Fingerprint written_;
};

}  // namespace throng
