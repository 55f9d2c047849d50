// Turns ways into legs. A chain is made from its end, and a leg that exists is used again, so routes that
// join share all their legs from there on.
#pragma once
#include "navigation/legs.hpp"
#include "routing/graph/astar.hpp"

namespace throng {

class LegPool {
 public:
  LegPool(const World& world, const Debris& debris, bool keep_left)
      : world_(world), graph_(world.graph), debris_(debris), side_(keep_left ? 1 : -1) {}

  [[nodiscard]] const std::vector<Leg>& legs() const { return legs_; }
  void restore(const std::vector<Leg>& legs);

  /// Each returns the first leg.
  int walk(const Way& way);
  int walk(const Path& path);
  /// From the first link on, which the car is on already. `past_block` says that its debris lies behind the
  /// car.
  int drive(std::vector<int> links, const Access* access, bool past_block);

  /// The spot in the lane by the kerb, beside a spot on the link.
  [[nodiscard]] Point in_lane(int link, Point on_link) const;

 private:
  struct Bytes {
    std::size_t operator()(const Leg& leg) const {
      return std::hash<std::string_view>()({reinterpret_cast<const char*>(&leg), sizeof leg});
    }
    bool operator()(const Leg& one, const Leg& other) const {
      return std::bit_cast<Words>(one) == std::bit_cast<Words>(other);
    }
    using Words = std::array<int, sizeof(Leg) / sizeof(int)>;
  };

  /// The few legs that lead to one are a list.
  struct Fork {
    int first = 0;    ///< Of those that lead to this one.
    int sibling = 0;  ///< The next of those that lead where this one does.
  };

  int add(const Leg& leg);
  [[nodiscard]] Leg along(int link, Mode mode, int next) const;
  void round_bend(Leg& leg, int link, int onward) const;

  const World& world_;
  const Graph& graph_;
  const Debris& debris_;
  double side_;  ///< 1 where cars keep left.
  std::vector<Leg> legs_{Leg{}};
  std::vector<Fork> forks_{Fork{}};
  std::unordered_map<Leg, int, Bytes, Bytes> ends_;  ///< The numbers of the legs that lead to no other.
};

}  // namespace throng
