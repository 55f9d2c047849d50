#include "runtime/launch_batcher.hpp"

#include <algorithm>
#include <cstring>

#include "neighbors/sort.hpp"

namespace throng {
namespace {

constexpr std::size_t pool_blocks = 1 << 14;
constexpr std::size_t largest_pooled = std::size_t{4} << 20;
constexpr std::size_t staging_alignment = 16;

std::size_t aligned(std::size_t bytes) {
  return (bytes + staging_alignment - 1) / staging_alignment * staging_alignment;
}

}  // namespace

struct LaunchBatcher::Work {
  enum { kernel, upload, download, sort } kind;
  Launch launch;
  std::size_t at;  ///< The offset of its arguments in the member's `bytes`.
};

/// One launch for the same kernel of several members.
struct LaunchBatcher::Group {
  Work work;
  const char* arguments;  ///< The first member's arguments.
  int members;
  std::size_t kernels_at, counts_at;  ///< Offsets into `staged_`.
};

/// The back end of one run. It queues all work until the run waits for a download.
class LaunchBatcher::Member final : public Backend {
 public:
  explicit Member(LaunchBatcher& batcher) : batcher_(batcher), backend_(batcher.device_.backend()) {}
  ~Member() override { recycle(); }

  [[nodiscard]] std::string name() const override { return backend_.name(); }
  [[nodiscard]] std::string hardware() const override { return backend_.hardware(); }
  [[nodiscard]] bool shares_memory() const override { return false; }
  [[nodiscard]] std::string error() const override { return failure.empty() ? backend_.error() : failure; }
  [[nodiscard]] Target target() const override { return backend_.target(); }

  void* allocate(std::size_t size) override {
    const auto spare = batcher_.pool_.find(size);
    return spare != batcher_.pool_.end() ? batcher_.pool_.extract(spare).mapped() : backend_.allocate(size);
  }
  void release(void* memory, std::size_t size) override { released_.emplace_back(size, memory); }

  void upload(void* to, const void* from, std::size_t size) override {
    copy(Work::upload, {.from = nullptr, .to = static_cast<int*>(to)}, size);
    append_bytes(from, size);
  }

  void download(void* to, const void* from, std::size_t size) override {
    copy(Work::download, {.from = static_cast<const int*>(from), .to = nullptr}, size);
    download_target = {static_cast<char*>(to), size};
    batcher_.waiting_.push_back(this);
    batcher_.flush_if_all_wait();
    batcher_.flushed_.wait(batcher_.mutex_, [&] { return queue.empty(); });
  }

  void launch(std::span<const Launch> chain) override {
    for (const Launch& one : chain)
      queue.push_back({Work::kernel, one, append_bytes(one.arguments, one.bytes)});
  }

  void reserve_sort(int capacity) override {
    if (capacity > std::max(small_run, batcher_.sort_capacity_))
      backend_.reserve_sort(batcher_.sort_capacity_ = capacity);
  }
  void sort(const SortJob& job) override {
    if (job.count > small_run) return queue.push_back({Work::sort, {}, append_bytes(&job, sizeof job)});
    const EnumerationSort kernel{.keys = job.keys, .ids = job.ids, .order = job.order, .count = job.count};
    const Launch one = launch_of(kernel, target(), job.count);
    launch({&one, 1});
  }

  /// Frees or pools the released blocks. It must be called only when no queued work uses them.
  void recycle() {
    for (const auto& [size, memory] : std::exchange(released_, {})) {
      if (size <= largest_pooled && batcher_.pool_.size() < pool_blocks) {
        batcher_.pool_.emplace(size, memory);
      } else {
        backend_.release(memory, size);
      }
    }
  }

  std::vector<Work> queue;
  std::size_t next = 0;
  std::vector<char> bytes;
  std::size_t bytes_at = 0, download_at = 0;  ///< Offsets into the staging buffers.
  std::span<char> download_target;
  std::string failure;

 private:
  std::size_t append_bytes(const void* data, std::size_t size) {
    const std::size_t at = bytes.size();
    bytes.resize(at + aligned(size));
    std::memcpy(&bytes[at], data, size);
    return at;
  }

  /// Queues a copy. Its pointer into a staging buffer is filled in when the queues are merged.
  void copy(decltype(Work::kind) kind, const CopyWords& kernel, std::size_t size) {
    queue.push_back({kind, launch_of(kernel, target(), static_cast<int>(size / sizeof(int))),
                     append_bytes(&kernel, sizeof kernel)});
  }

  LaunchBatcher& batcher_;
  Backend& backend_;
  std::vector<std::pair<std::size_t, void*>> released_;
};

LaunchBatcher::~LaunchBatcher() {
  for (const auto& [size, memory] : pool_) device_.backend().release(memory, size);
}

void LaunchBatcher::join(const std::function<void(Device&)>& run) {
  ++members_;
  const std::scoped_lock lock(mutex_);
  std::exception_ptr failure;
  try {
    Device device(std::make_unique<Member>(*this), 1);
    run(device);
  } catch (...) {
    failure = std::current_exception();
  }
  --members_;
  flush_if_all_wait();
  if (failure) std::rethrow_exception(failure);
}

void LaunchBatcher::flush_if_all_wait() {
  if (waiting_.empty() || std::ssize(waiting_) < members_) return;
  try {
    flush();
  } catch (const std::exception& error) {
    for (Member* member : waiting_) member->failure = error.what();
  }
  for (Member* member : std::exchange(waiting_, {})) {
    member->queue.clear();
    member->bytes.clear();
    member->next = 0;
    member->recycle();
  }
  flushed_.notify_all();
}

void LaunchBatcher::flush() {
  std::size_t down_bytes = 0;
  std::size_t max_staged = 0;
  staged_.clear();
  for (Member* member : waiting_) {
    member->bytes_at = staged_.size();
    member->download_at = std::exchange(down_bytes, down_bytes + aligned(member->download_target.size()));
    const auto uploads = [](const Work& work) { return work.kind == Work::upload; };
    if (std::ranges::any_of(member->queue, uploads))
      staged_.insert(staged_.end(), member->bytes.begin(), member->bytes.end());
    max_staged += 2 * member->bytes.size() + 2 * staging_alignment * member->queue.size();
  }
  upload_buffer_.make_room(device_, max_staged);
  download_buffer_.make_room(device_, down_bytes);
  const std::vector<Group> groups = merge_queues();
  device_.upload(upload_buffer_.get(), staged_.data(), staged_.size());
  for (const Group& group : groups) execute(group);
  const std::vector<char> arrived = device_.download(download_buffer_.get(), down_bytes);
  for (const Member* member : waiting_)
    std::memcpy(member->download_target.data(), &arrived[member->download_at],
                member->download_target.size());
}

/// Merges greedily. Each group takes the next launch of the member with the longest remaining queue, so that
/// runs which are out of step realign.
std::vector<LaunchBatcher::Group> LaunchBatcher::merge_queues() {
  const auto left = [](const Member* member) { return member->queue.size() - member->next; };
  std::vector<Group> groups;
  for (Member* leader = nullptr; left(leader = std::ranges::max(waiting_, {}, left)) > 0;) {
    const Work head = leader->queue[leader->next];
    Group group{.work = head,
                .arguments = &leader->bytes[head.at],
                .members = 0,
                .kernels_at = staged_.size(),
                .counts_at = 0};
    std::vector<int> counts;
    // Only small launches are merged. A large one fills the device alone, and would pad the others to its
    // size.
    const auto is_small = [](const Work& work) {
      return work.kind != Work::sort && work.launch.count <= 1 << 20;
    };
    for (Member* member : waiting_) {
      if (left(member) == 0) continue;
      const Work& work = member->queue[member->next];
      if (member != leader &&
          !(is_small(head) && is_small(work) && work.launch.launcher == head.launch.launcher))
        continue;
      ++member->next;
      char* const arguments = &member->bytes[work.at];
      auto* const copy = reinterpret_cast<CopyWords*>(arguments);
      if (work.kind == Work::upload)
        copy->from =
            reinterpret_cast<int*>(upload_buffer_.get() + member->bytes_at + work.at + aligned(sizeof *copy));
      if (work.kind == Work::download)
        copy->to = reinterpret_cast<int*>(download_buffer_.get() + member->download_at);
      staged_.insert(staged_.end(), arguments, arguments + work.launch.bytes);
      counts.push_back(work.launch.count);
    }
    group.members = static_cast<int>(counts.size());
    group.work.launch.count = std::ranges::max(counts);
    group.counts_at = aligned(staged_.size());
    staged_.resize(group.counts_at + aligned(counts.size() * sizeof(int)));
    std::memcpy(&staged_[group.counts_at], counts.data(), counts.size() * sizeof(int));
    groups.push_back(group);
  }
  return groups;
}

void LaunchBatcher::execute(const Group& group) {
  if (group.work.kind == Work::sort)
    return device_.backend().sort(*reinterpret_cast<const SortJob*>(group.arguments));
  Launch launch = group.work.launch;
  launch.arguments = group.arguments;
  if (group.members > 1) {
    launch.arguments = upload_buffer_.get() + group.kernels_at;
    launch.counts = reinterpret_cast<const int*>(upload_buffer_.get() + group.counts_at);
    launch.batch = group.members;
  }
  device_.run_all({&launch, 1});
}

}  // namespace throng
