// Trajectories. Frames are written on a thread of their own: as text in the format of the Juelich pedestrian
// data archive, or to a spool that becomes a database when the run ends.
#pragma once

#include <future>

#include "output/checkpoint/inputs.hpp"
#include "output/folder.hpp"
#include "parallel/communicator.hpp"
#include "throng/throng.hpp"
#include "world/world.hpp"

namespace throng {

/// A spool holds these.
struct TrackPoint {
  int id, frame;
  double x, y, z;
  float vx, vy;
};

class TrajectoryWriter {
 public:
  /// Only rank 0 has a folder. It goes on after what was `written` before a checkpoint.
  TrajectoryWriter(Communicator& comm, OutputFolder* folder, const OutputSpec& output, const World& world,
                   const Fingerprint& written);

  /// Collective.
  void write(int frame, const std::vector<Agent>& agents);
  /// Puts all frames so far on the disk, to stay there whatever happens next.
  Fingerprint secure();
  /// The folder then has the whole file.
  void finish();

 private:
  void hand_over();
  void drain();
  void put(std::string_view bytes);
  [[nodiscard]] std::string as_text(std::string_view points) const;

  Communicator& comm_;
  OutputFolder* folder_;
  double frames_per_second_;
  const World& world_;
  std::optional<DraftFile> spool_;
  DraftFile* file_ = nullptr;
  Fingerprint written_;
  std::string waiting_;
  std::future<void> writing_;  ///< Last, so that it ends before what it uses does.
};

/// In version 2 of JuPedSim's schema.
void write_database(const std::filesystem::path& spool, double frames_per_second, const World& world,
                    DraftFile& file);

}  // namespace throng
