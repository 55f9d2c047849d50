// Turns routes into linked lists of legs. A list is built from its end, and identical legs are stored once
// (hash consing), so routes that merge share all their remaining legs.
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

  /// Each of these returns the route's first leg. A route on foot goes on with the leg `next`.
  int walk(const GraphRoute& route, int next = 0);
  int walk(const Path& path, int next = 0);
  /// One leg to a waypoint that a whole crowd passes. They spread round it if there is room.
  int pass(Point waypoint, Point from, int next);
  /// The car is already on the first link. `past_block` says that the debris on that link lies behind the
  /// car.
  int drive(std::vector<int> links, const ExitAccess* access, bool past_block);

  /// Returns the point in the kerbside lane beside a point on the link.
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

  /// The few legs that lead to a leg form a linked list.
  struct Predecessors {
    int first = 0;    ///< The first leg that leads to this one.
    int sibling = 0;  ///< The next leg that has the same successor as this one.
  };

  int add(const Leg& leg);
  [[nodiscard]] Leg along(int link, Mode mode, int next) const;
  void round_bend(Leg& leg, int link, int onward) const;

  const World& world_;
  const Graph& graph_;
  const Debris& debris_;
  double side_;  ///< It is 1 where cars keep left, and else -1.
  std::vector<Leg> legs_{Leg{}};
  std::vector<Predecessors> predecessors_{Predecessors{}};
  std::unordered_map<Leg, int, Bytes, Bytes> ends_;  ///< The numbers of the legs that lead to no other.
};

}  // namespace throng
