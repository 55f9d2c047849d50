#include "output/trajectories/trajectories.hpp"

#include "output/checkpoint/records.hpp"

namespace throng {
namespace {

/// Checks the partial file against the checkpoint. A run that was killed while committing its results has
/// renamed that file already, so it is copied back.
void recover_partial_file(const std::filesystem::path& path, const Fingerprint& written) {
  const auto is_intact = [&](const std::string& file) {
    const Fingerprint found = fingerprint_of(file, written.bytes);
    return found.bytes == written.bytes && found.checksum == written.checksum;
  };
  const std::filesystem::path partial = AtomicFile::partial_path_of(path);
  if (is_intact(partial)) return;
  if (!is_intact(path)) {
    throw InputError(
        fmt::format("'{}' is missing or damaged, so the trajectories would have a gap. Restore it, or start "
                    "again with --force.",
                    partial.string()));
  }
  std::filesystem::remove(partial);
  std::filesystem::copy_file(path, partial);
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
  if (written_.bytes > 0) recover_partial_file(*folder / name, written_);
  file_ = text ? &folder->add(name, written_.bytes) : &spool_.emplace(*folder / name, written_.bytes);
  if (text && written_.bytes == 0)
    append(fmt::format("# framerate: {:.10g}\n# id frame x/m y/m{}\n", frames_per_second_,
                       world.levels.is_multilevel() ? " z/m" : ""));
}

void TrajectoryWriter::append(std::string_view bytes) {
  file_->write(bytes);
  written_.bytes += std::ssize(bytes);
  written_.checksum = checksum_of(bytes, written_.checksum);
}

std::string TrajectoryWriter::as_text(std::string_view points) const {
  std::string text;
  for (const TrajectoryPoint& point : items_in<TrajectoryPoint>(points)) {
    text += fmt::format("{} {} {:.4f} {:.4f}", point.id, point.frame, point.x, point.y);
    text += world_.levels.is_multilevel() ? fmt::format(" {:.2f}\n", point.z) : "\n";
  }
  return text;
}

/// Hands the buffer to the background thread. The run waits here only if the disk cannot keep up.
void TrajectoryWriter::write_in_background() {
  if (writing_.valid()) writing_.get();
  writing_ = std::async(std::launch::async, [this, points = std::exchange(buffer_, {})] {
    append(spool_ ? points : as_text(points));
  });
}

void TrajectoryWriter::wait_for_writes() {
  write_in_background();
  writing_.get();
}

void TrajectoryWriter::write(int frame, const std::vector<Agent>& agents) {
  std::vector<TrajectoryPoint> points;
  points.reserve(agents.size());
  for (const Agent& agent : agents) {
    points.push_back({.id = static_cast<int>(agent.id),
                      .frame = frame,
                      .x = agent.x,
                      .y = agent.y,
                      .z = agent.z,
                      .vx = static_cast<float>(agent.vx),
                      .vy = static_cast<float>(agent.vy)});
  }
  GatherStream gather_stream(comm_, [&](std::string_view bytes) {
    buffer_ += bytes;
    if (buffer_.size() > 1 << 18) write_in_background();
  });
  gather_stream.write(bytes_of(points));
  gather_stream.close();
}

Fingerprint TrajectoryWriter::sync() {
  if (file_ == nullptr) return {};
  wait_for_writes();
  file_->sync();
  file_->keep_partial();
  return written_;
}

void TrajectoryWriter::finish() {
  if (file_ == nullptr) return;
  wait_for_writes();
  if (spool_)
    write_database(spool_->flush(), frames_per_second_, world_, folder_->add("trajectories.sqlite"));
}

}  // namespace throng
