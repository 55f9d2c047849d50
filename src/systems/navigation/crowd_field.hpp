// Turns people off their floor field, round the crowd ahead.
// The field is solved anew from the agents each time, so a checkpoint holds only their `detour`.
#pragma once

#include "engine/run_state.hpp"
#include "navigation/crowd_field/people.hpp"

namespace throng {

class FieldNavigation;

class CrowdField final : public System {
 public:
  static constexpr const char* name = "crowd field";
  static bool is_used(const ScenarioSpec& scenario);
  static void require(const RunInputs& inputs, Requirements& requirements);

  explicit CrowdField(RunState& run);
  void schedule(Schedule& schedule) override;

 private:
  /// A value for each node, with the spare page at either end that `load_adjacent` needs.
  class NodeArray {
   public:
    void make_room(Device& device, int pages) {
      words_.make_room(device, std::size_t{page_nodes} * (pages + 2));
    }
    [[nodiscard]] int* get() const { return words_.get() + page_nodes; }
    [[nodiscard]] float* floats() const { return reinterpret_cast<float*>(get()); }

   private:
    Buffer<int> words_;
  };

  void update();
  [[nodiscard]] std::vector<CrowdMember> exchange_guests(const CrowdMembers& members);
  [[nodiscard]] PageTable table() const;
  void add_pages(const CrowdMembers& members, int count);
  void read_ground();
  void solve();
  [[nodiscard]] CostToGo cost_to_go() const;
  [[nodiscard]] int nodes() const { return page_count_ * page_nodes; }

  const FieldNavigation* navigation_ = nullptr;
  int slot_bits_ = 7;
  int page_count_ = 0;  ///< Page 0 counts too.
  Buffer<PageSlot> slots_;
  Buffer<Page> pages_;
  Buffer<int> counts_;
  Buffer<CrowdMember> guests_;
  NodeArray ground_, density_, to_go_, spare_;
};

}  // namespace throng
