// The results of an imaginary run, for the tests of the writers. Nothing is simulated.
#pragma once

#include <ogrsf_frmts.h>

#include "import/build_world.hpp"
#include "io/dataset.hpp"
#include "output/results.hpp"
#include "support/sampler.hpp"
#include "support/support.hpp"

namespace throng::test {

/// Spreads 157 people in two populations over two streets in UTM zone 28, and draws an outcome for each.
class RandomResults : public testing::Test {
 protected:
  static constexpr int people = 157;
  static constexpr int last_step = 403;

  RandomResults()
      : spec(parse()), world(build_world(spec, 1)), population(sample_population(spec, world, 1)) {
    for (int id = 0; id < people; ++id) {
      Outcome& outcome = outcomes.people.emplace_back();
      const Point at = random.point_in(world.extent);
      outcome.x = to_fixed(at.x);
      outcome.y = to_fixed(at.y);
      outcome.entered = true;
      outcome.start = random.below(30);
      outcome.since = 30 + random.below(last_step - 30);
      outcome.status = random.chance(0.75) ? Status::evacuated : static_cast<Status>(random.below(4));
      if (outcome.status == Status::evacuated) outcome.exit = random.below(2);
    }
  }

  [[nodiscard]] Results results() const {
    return {Communicator::self(), spec, world, population, outcomes, last_step, {}, {}, {}, false};
  }

  /// Lets `writer` fill a file of this name, and commits it.
  void write(const std::string& name, const std::function<void(AtomicFile&)>& writer) const {
    AtomicFile file(folder / name);
    writer(file);
    file.commit();
  }

  [[nodiscard]] GDALDatasetUniquePtr open_with_gdal(const std::string& name) const {
    register_drivers();
    GDALDatasetUniquePtr file(GDALDataset::Open((folder / name).c_str()));
    if (!file) throw std::runtime_error("GDAL cannot open " + name);
    return file;
  }

  [[nodiscard]] Point map_position(int fixed_x, int fixed_y) const {
    return world.origin + Point{fixed_x / 8192.0, fixed_y / 8192.0};
  }
  [[nodiscard]] Point start_of(int id) const { return map_position(population[id].x, population[id].y); }
  [[nodiscard]] std::string status_of(int id) const {
    return std::array{"remaining", "evacuated", "trapped", "casualty"}.at(
        static_cast<int>(outcomes.people[id].status));
  }
  [[nodiscard]] std::string exit_of(int id) const {
    return outcomes.people[id].exit < 0 ? "" : exit_names.at(outcomes.people[id].exit);
  }
  [[nodiscard]] std::string population_of(int id) const { return population_names.at(id < 100 ? 0 : 1); }

  const std::array<std::string, 2> exit_names{"Tür \"A\"", "north, by the kiosk"};
  const std::array<std::string, 2> population_names{"guests, seated", "staff"};
  Folder folder;
  Sampler random{1};
  ScenarioSpec spec;
  World world;
  Population population;
  Outcomes outcomes;

 private:
  [[nodiscard]] ScenarioSpec parse() const {
    folder.write("streets.csv",
                 "WKT,width,name\n\"LINESTRING (458000 3110000, 458030 3110004)\",7,Calle Mayor\n"
                 "\"LINESTRING (458030 3110004, 458036 3110025)\",4,Pasaje\n");
    return parse_scenario(
        fmt::format("[map]\nstreets = {{ file = 'streets.csv', crs = 'EPSG:32628' }}\ncell = 0.5\n"
                    "[[exit]]\nname = '{}'\narea = 'LINESTRING (458000 3109995, 458000 3110005)'\n"
                    "[[exit]]\nname = '{}'\narea = 'LINESTRING (458030 3110025, 458040 3110025)'\n"
                    "[[population]]\nname = '{}'\ncount = 100\n[[population]]\nname = '{}'\ncount = 57\n",
                    exit_names[0], exit_names[1], population_names[0], population_names[1]),
        folder / "test.toml", {});
  }
};

}  // namespace throng::test
