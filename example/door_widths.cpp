// door_widths room.toml: how long the room of `throng example room` takes to empty through doors of three
// widths.
#include <iostream>
#include <throng/throng.hpp>

int main(int count, char** words) try {
  if (count != 2) throw throng::InputError("usage: door_widths SCENARIO");
  for (const int metres : {1, 2, 3}) {
    const std::string door = "exit.area=LINESTRING (0 2, 0 " + std::to_string(2 + metres) + ")";
    const throng::Summary summary = throng::Simulation(throng::Scenario::load(words[1], {door})).run();
    std::cout << metres << " m: " << summary.evacuated << " people out in " << summary.simulated_s << " s\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
