#include "output/trajectories.hpp"

#include "output/records.hpp"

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

TrajectoryWriter::TrajectoryWriter(Team& team, OutputFolder* folder, double seconds_per_frame,
                                   bool with_heights, const Fingerprint& written)
    : team_(team),
      with_heights_(with_heights),
      written_{{}, std::max<std::int64_t>(written.bytes, 0), written.checksum} {
  constexpr const char* name = "trajectories.txt";
  if (folder == nullptr) return;
  if (written_.bytes > 0) recover_draft(*folder / name, written_);
  file_ = &folder->add(name, written_.bytes);
  if (written_.bytes == 0)
    put(fmt::format("# framerate: {:.10g}\n# id frame x/m y/m{}\n", 1 / seconds_per_frame,
                    with_heights ? " z/m" : ""));
}

void TrajectoryWriter::put(std::string_view text) {
  file_->write(text);
  written_.bytes += std::ssize(text);
  written_.checksum = checksum_of(text, written_.checksum);
}

void TrajectoryWriter::write(int frame, const std::vector<Agent>& agents) {
  Funnel funnel(team_, [&](std::string_view text) { put(text); });
  std::string text;
  for (const Agent& agent : agents) {
    text += fmt::format("{} {} {:.4f} {:.4f}", agent.id, frame, agent.x, agent.y);
    text += with_heights_ ? fmt::format(" {:.2f}\n", agent.z) : "\n";
    if (text.size() > 1 << 20) funnel.write(std::exchange(text, {}));
  }
  funnel.write(text);
  funnel.close();
}

Fingerprint TrajectoryWriter::secure() {
  if (file_ == nullptr) return {};
  file_->sync();
  file_->keep();
  return written_;
}

}  // namespace throng
