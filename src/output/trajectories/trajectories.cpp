#include "output/trajectories/trajectories.hpp"

#include "output/checkpoint/records.hpp"

namespace throng {
namespace {

/// A run that was killed while it published its results has moved the draft already.
void recover_draft(const std::filesystem::path& path, const Fingerprint& written) {
  const auto is_whole = [&](const std::string& file) {
    const Fingerprint found = fingerprint_of(file, written.bytes);
    return found.bytes == written.bytes && found.checksum == written.checksum;
  };
  const std::filesystem::path draft = DraftFile::draft_of(path);
  if (is_whole(draft)) return;
  if (!is_whole(path)) {
    throw InputError(
        fmt::format("'{}' is missing or damaged, so the trajectories would have a gap. Restore it, or start "
                    "again with --force.",
                    draft.string()));
  }
  std::filesystem::copy_file(path, draft, std::filesystem::copy_options::overwrite_existing);
}

}  // namespace

TrajectoryWriter::TrajectoryWriter(Communicator& comm, OutputFolder* folder, const OutputSpec& output,
                                   const World& world, const Fingerprint& written)
    : comm_(comm),
      folder_(folder),
      frames_per_second_(1 / output.every),
      world_(world),
      written_{{}, std::max<std::int64_t>(written.bytes, 0), written.checksum} {
  if (folder == nullptr) return;
  const bool text = output.trajectories == TrajectoryFormat::txt;
  const char* name = text ? "trajectories.txt" : spool_name;
  if (written_.bytes > 0) recover_draft(*folder / name, written_);
  file_ = text ? &folder->add(name, written_.bytes) : &spool_.emplace(*folder / name, written_.bytes);
  if (text && written_.bytes == 0)
    put(fmt::format("# framerate: {:.10g}\n# id frame x/m y/m{}\n", frames_per_second_,
                    world.levels.is_multilevel() ? " z/m" : ""));
}

void TrajectoryWriter::put(std::string_view bytes) {
  file_->write(bytes);
  written_.bytes += std::ssize(bytes);
  written_.checksum = checksum_of(bytes, written_.checksum);
}

std::string TrajectoryWriter::as_text(std::string_view points) const {
  std::string text;
  for (const TrackPoint& point : items_in<TrackPoint>(points)) {
    text += fmt::format("{} {} {:.4f} {:.4f}", point.id, point.frame, point.x, point.y);
    text += world_.levels.is_multilevel() ? fmt::format(" {:.2f}\n", point.z) : "\n";
  }
  return text;
}

/// The run waits here only if the disk is slower than it is.
void TrajectoryWriter::hand_over() {
  if (writing_.valid()) writing_.get();
  writing_ = std::async(std::launch::async, [this, points = std::exchange(waiting_, {})] {
    put(spool_ ? points : as_text(points));
  });
}

void TrajectoryWriter::drain() {
  hand_over();
  writing_.get();
}

void TrajectoryWriter::write(int frame, const std::vector<Agent>& agents) {
  std::vector<TrackPoint> points;
  points.reserve(agents.size());
  for (const Agent& agent : agents) {
    points.push_back({static_cast<int>(agent.id), frame, agent.x, agent.y, agent.z,
                      static_cast<float>(agent.vx), static_cast<float>(agent.vy)});
  }
  GatherStream gather_stream(comm_, [&](std::string_view bytes) {
    waiting_ += bytes;
    if (waiting_.size() > 1 << 18) hand_over();
  });
  gather_stream.write(bytes_of(points));
  gather_stream.close();
}

Fingerprint TrajectoryWriter::secure() {
  if (file_ == nullptr) return {};
  drain();
  file_->sync();
  file_->keep();
  return written_;
}

void TrajectoryWriter::finish() {
  if (file_ == nullptr) return;
  drain();
  if (spool_)
    write_database(spool_->flushed(), frames_per_second_, world_, folder_->add("trajectories.sqlite"));
}

}  // namespace throng
