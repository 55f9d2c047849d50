// Writes trajectories on a background thread, either as text in the format of the Juelich pedestrian data
// archive, or to a binary spool file that is converted to SQLite when the run ends.
#pragma once

#include <future>

#include "output/checkpoint/inputs.hpp"
#include "output/folder.hpp"
#include "parallel/communicator.hpp"
#include "throng/throng.hpp"
#include "world/world.hpp"

namespace throng {

/// One record of the spool file.
struct TrajectoryPoint {
  int id, frame;
  double x, y, z;
  float vx, vy;
};

class TrajectoryWriter {
 public:
  /// `folder` is null on all ranks but rank 0. A resumed run appends to what was `written` before its
  /// checkpoint.
  TrajectoryWriter(Communicator& comm, OutputFolder* folder, const OutputSpec& output, const World& world,
                   const Fingerprint& written);

  /// Collective.
  void write(int frame, const std::vector<Agent>& agents);
  /// Forces all frames so far to disk for a checkpoint, and keeps them even if the run fails later.
  Fingerprint sync();
  /// Completes the file, ready for the folder's `commit`.
  void finish();

 private:
  void write_in_background();
  void wait_for_writes();
  void append(std::string_view bytes);
  [[nodiscard]] std::string as_text(std::string_view points) const;

  Communicator& comm_;
  OutputFolder* folder_;
  double frames_per_second_;
  const World& world_;
  std::optional<AtomicFile> spool_;
  AtomicFile* file_ = nullptr;
  Fingerprint written_;
  std::string buffer_;
  /// This member is last, so that its destructor joins the thread before the others are destroyed.
  std::future<void> writing_;
};

/// Converts a spool file to SQLite, in version 2 of JuPedSim's schema.
void write_database(const std::filesystem::path& spool, double frames_per_second, const World& world,
                    AtomicFile& file);

}  // namespace throng
