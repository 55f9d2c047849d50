// Broadcasts the World from the rank that imported it. Its members are found by reflection, so a new one is
// either sent or does not compile.
#include <functional>

#include "import/build_world.hpp"
#include "io/archive.hpp"

namespace throng {
namespace {

/// Writes the small members of a World to an archive or reads them from it, and lists the large arrays.
class WorldSerialiser {
 public:
  WorldSerialiser(Archive& archive, World& world) : archive_(archive), world_(world) { transfer(world); }

  /// This is a collective call. The ranks of a node get one shared copy of each large array.
  void share_large_arrays(Communicator& comm) const {
    for (const auto& share : large_arrays_) share(comm);
    for (const auto& [span, first, count] : seed_spans_) *span = {world_.seeds.data() + first, count};
  }

 private:
  struct SeedSpan {
    std::span<const Seed>* span;
    std::size_t first, count;
  };

  template <class T>
  void transfer(BigVector<T>& items) {
    static_assert(std::is_trivially_copyable_v<T>, "large arrays are shared as bytes");
    large_arrays_.emplace_back([&items](Communicator& comm) { share_items(comm, items); });
  }

  /// An exit's seeds lie within the World's, so they travel as an offset.
  void transfer(std::span<const Seed>& seeds) {
    SeedSpan range{&seeds, seeds.empty() ? 0 : static_cast<std::size_t>(seeds.data() - world_.seeds.data()),
                   seeds.size()};
    archive_(range.first, range.count);
    seed_spans_.push_back(range);
  }

  template <class T>
  void transfer(std::vector<T>& items) {
    std::size_t count = items.size();
    archive_(count);
    items.resize(count);
    for (T& item : items) transfer(item);
  }

  template <class T, std::size_t count>
  void transfer(std::array<T, count>& items) {
    for (T& item : items) transfer(item);
  }

  template <class T>
  void transfer(std::optional<T>& value) {
    static_assert(std::is_arithmetic_v<T>, "an optional travels as bytes");
    archive_(value);
  }

  template <class First, class Second>
  void transfer(std::pair<First, Second>& pair) {
    transfer(pair.first);
    transfer(pair.second);
  }

  template <class T>
  void transfer(T& value) {
    if constexpr (std::is_aggregate_v<T>) {
      visit_members(value, [this](auto&... members) { (transfer(members), ...); });
    } else if constexpr (!std::is_empty_v<T>) {
      // Any other type might hold an address, which means nothing on another rank.
      static_assert(
          std::is_arithmetic_v<T> || std::is_enum_v<T> || std::is_same_v<T, std::string> ||
              requires { archive_fields(archive_, value); },
          "give this member of World an overload of `transfer`");
      archive_(value);
    }
  }

  Archive& archive_;
  World& world_;
  std::vector<std::function<void(Communicator&)>> large_arrays_;
  std::vector<SeedSpan> seed_spans_;
};

}  // namespace

World build_world(const ScenarioSpec& scenario, int threads, Communicator& comm) {
  World world = comm.is_root() ? build_world(scenario, threads) : World();
  if (comm.size() == 1) return world;
  std::string bytes;
  if (!comm.is_root()) comm.broadcast_text(bytes);
  Archive archive = comm.is_root() ? Archive() : Archive(bytes);
  const WorldSerialiser serialiser(archive, world);
  if (comm.is_root()) {
    bytes = archive.take();
    comm.broadcast_text(bytes);
  }
  serialiser.share_large_arrays(comm);
  return world;
}

}  // namespace throng
