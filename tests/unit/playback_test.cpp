// playback.gz, decoded by a reader that follows the description of the format.
#include "output/report/playback.hpp"

#include <numeric>
#include <sstream>

#include "support/random_results.hpp"

namespace throng::test {
namespace {

using Numbers = std::vector<std::int64_t>;

/// Decodes zigzag varints, as in Protocol Buffers.
Numbers decode_varints(const std::string& bytes) {
  Numbers numbers;
  std::uint64_t word = 0;
  int shift = 0;
  for (const unsigned char byte : bytes) {
    word |= std::uint64_t{byte & 127U} << std::exchange(shift, shift + 7);
    if (byte > 127) continue;
    numbers.push_back(static_cast<std::int64_t>(word >> 1 ^ -(word & 1)));
    word = shift = 0;
  }
  return numbers;
}

Numbers undo_deltas(Numbers numbers) {
  std::inclusive_scan(numbers.begin(), numbers.end(), numbers.begin());
  return numbers;
}

struct DecodedPlayback {
  explicit DecodedPlayback(const std::filesystem::path& path) {
    GByte* data = nullptr;
    vsi_l_offset size = 0;
    if (VSIIngestFile(nullptr, ("/vsigzip/" + path.string()).c_str(), &data, &size, -1) == 0)
      throw std::runtime_error("this is no gzip file");
    std::istringstream stream(std::string(data, data + size));
    VSIFree(data);
    std::string line;
    std::getline(stream, line);
    EXPECT_EQ(line, "Throng playback 2");
    std::getline(stream, line);
    head = Json::parse(line);
    for (const Json& entry : head.at("lists")) {
      std::string bytes(entry.at(2).get<std::size_t>(), '\0');
      EXPECT_TRUE(stream.read(bytes.data(), std::ssize(bytes)));
      EXPECT_EQ((lists[entry.at(0)] = decode_varints(bytes)).size(), entry.at(1));
    }
    EXPECT_EQ(stream.peek(), EOF);
  }

  Json head;
  std::map<std::string, Numbers> lists;
};

class Playback : public RandomResults {};

TEST_F(Playback, PlainDeltaAndRunLengthListsSurviveARoundTrip) {
  Numbers values{0, -1, 63, 64, -64, -65, std::int64_t{1} << 40, -(std::int64_t{1} << 40)};
  std::vector<int> repeating;
  for (int k = 0; k < 300; ++k) {
    values.push_back((random.below(1 << 30) - (1 << 29)) >> random.below(30));
    repeating.insert(repeating.end(), random.below(200), random.below(3) - 1);
  }
  PlaybackFile file;
  file.header["title"] = "two\nlines";
  VarintList& plain = file.list("plain");
  file.list("empty");
  VarintList& deltas = file.list("deltas");
  for (const std::int64_t value : values) {
    plain.add(value);
    deltas.add_delta(value);
  }
  file.list("runs").add_runs(static_cast<int>(repeating.size()),
                             [&](int index) { return repeating.at(index); });
  folder.write("playback.gz", file.compressed());

  const DecodedPlayback decoded(folder / "playback.gz");
  EXPECT_EQ(decoded.head.at("title"), "two\nlines");
  EXPECT_EQ(decoded.lists.at("plain"), values);
  EXPECT_EQ(decoded.lists.at("empty"), Numbers());
  EXPECT_EQ(undo_deltas(decoded.lists.at("deltas")), values);
  const Numbers& runs = decoded.lists.at("runs");
  std::vector<int> expanded;
  for (std::size_t k = 0; k < runs.size(); k += 2)
    expanded.insert(expanded.end(), runs.at(k + 1), static_cast<int>(runs[k]));
  EXPECT_TRUE(expanded == repeating);
}

TEST_F(Playback, EverySampleAndEveryStartComesBackToACentimetre) {
  RecordedFrames recording;
  recording.interval = 5;
  std::map<std::pair<std::int64_t, std::int64_t>, std::pair<Point, int>>
      expected;  // The key is the id and the frame.
  for (int frame = 0; frame < 9; ++frame) {
    for (int id = random.below(4); id < people; id += 1 + random.below(4)) {
      const Point at = random.point_in(world.extent);
      const int bits = random.below(1 << 17);
      recording.samples.push_back({id, 5 * frame, to_fixed(at.x), to_fixed(at.y), bits});
      expected[{id, frame}] = {at, bits};
    }
  }
  write("playback.gz", [&](AtomicFile& file) { write_playback(results(), recording, nullptr, {}, &file); });

  const DecodedPlayback decoded(folder / "playback.gz");
  EXPECT_EQ(decoded.head.at("interval"), 0.5);
  const double unit = decoded.head.at("unit");
  const auto point = [&](std::int64_t x, std::int64_t y) {
    return Point{static_cast<double>(x), static_cast<double>(y)} * unit;
  };
  const auto column = [&](const char* name) { return undo_deltas(decoded.lists.at(name)); };
  const std::array columns{column("who"), column("frame"), column("x"), column("y"),
                           decoded.lists.at("look")};
  ASSERT_EQ(columns[0].size(), expected.size());
  std::size_t row = 0;
  for (const auto& [key, sample] : expected) {
    ASSERT_EQ(std::pair(columns[0].at(row), columns[1].at(row)), key);
    ASSERT_LT(length(point(columns[2].at(row), columns[3].at(row)) - sample.first), 0.0075);
    ASSERT_EQ(columns[4].at(row++), sample.second);
  }
  const Numbers& starts = decoded.lists.at("starts");
  ASSERT_EQ(starts.size(), 4 * people);
  for (int id = 0; id < people; ++id) {
    EXPECT_LT(length(point(starts[4 * id], starts[4 * id + 1]) + world.origin - start_of(id)), 0.0075);
    EXPECT_EQ(starts[4 * id + 2], static_cast<int>(outcomes.people[id].status));
    EXPECT_EQ(starts[4 * id + 3], outcomes.people[id].since) << "in tenths of a second";
  }
}

}  // namespace
}  // namespace throng::test
