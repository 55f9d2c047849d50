#include "world/key_review.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/table.hpp"
#include "io/text.hpp"

namespace throng {
namespace {

/// The unread keys that share a reason.
struct UnreadKeys {
  std::string reason;
  std::vector<const GivenKey*> keys;

  /// A key of many tables is named once.
  [[nodiscard]] std::string warning() const {
    constexpr std::size_t most_named = 3;
    std::map<std::string, std::size_t> tables;
    for (const GivenKey* key : keys) ++tables[key->path];
    std::vector<std::string> names;
    for (const GivenKey* key : keys) {
      std::size_t& count = tables[key->path];
      if (count > most_named) {
        names.push_back(fmt::format("{} in {} tables", key->path, std::exchange(count, 0)));
      } else if (count > 0) {
        names.push_back(key->label);
      }
    }
    return fmt::format("{} {} no effect, because {}.", fmt::join(names, ", "),
                       names.size() == 1 ? "has" : "have", reason);
  }
};

/// Unless it is declared otherwise, a geometry's file is read as features, which need these options.
const char* why_features_ignore(const GivenKey& option) {
  const bool is_layer = option.path.ends_with(".layer");
  if (option.path.ends_with(".field")) return "only the polygons of a census have a 'field'";
  if (lower_case(option.file).ends_with(".wkt") && (is_layer || option.path.ends_with(".where")))
    return "a WKT file has neither layers nor attributes";
  if (is_layer && is_table(option.file) && !is_workbook(option.file)) return "a text table has no sheets";
  return nullptr;
}

}  // namespace

bool KeyFindings::ignores(const std::string& key) const {
  const auto is_set = [&](const GivenKey& given) { return given.is_set_by(key); };
  return std::ranges::any_of(unread, is_set) && std::ranges::none_of(read, is_set);
}

KeyReview::KeyReview(const ScenarioSpec& reviewed, const World& its_world)
    : scenario(reviewed), world(its_world) {
  for (const GivenKey& key : scenario.given_keys) given_[{key.path, key.table}] = &key;
}

void KeyReview::read_if(bool holds, Paths paths, const char* reason) {
  read_where([holds](int /*table*/) { return holds; }, paths, reason);
}

void KeyReview::read_where(const TableTest& holds, Paths paths, const char* reason) {
  const TableTest never = [](int /*table*/) { return false; };
  for (const char* path : paths) reads_[path].push_back({is_used_ ? holds : never, reason});
}

void KeyReview::overrule_where(const TableTest& applies, Paths paths, const char* reason) {
  if (!is_used_) return;
  for (const char* path : paths) overruled_[path].push_back({applies, reason});
}

void KeyReview::warn(std::string text) {
  if (is_used_) warnings_.push_back(std::move(text));
}

const GivenKey* KeyReview::given(std::string_view path, int table) const {
  const auto found = given_.find({path, table});
  return found == given_.end() ? nullptr : found->second;
}

bool KeyReview::defaults_are_replaced(Paths paths, int table) const {
  return std::ranges::all_of(paths, [&](const char* path) { return given(path, table) != nullptr; }) &&
         std::ranges::any_of(paths, [&](const char* path) { return !given(path, table)->is_default; });
}

std::string KeyReview::label(std::string_view path, int table) const {
  const GivenKey* key = given(path, table);
  return key != nullptr ? key->label : std::string(path);
}

std::optional<std::string> KeyReview::why_unread(const GivenKey& key) const {
  const auto holds = [&](const Declaration& declaration) { return declaration.test(key.table); };
  if (const auto rules = overruled_.find(key.path); rules != overruled_.end()) {
    const auto rule = std::ranges::find_if(rules->second, holds);
    if (rule != rules->second.end()) return rule->reason;
  }
  const bool names_crs = key.path.ends_with(".crs") && !key.text.empty() && key.text != "none";
  if (names_crs && world.crs.empty())
    return "the map's first source has no georeference, so all coordinates are taken as they stand";
  if (!key.file.empty() && !reads_.contains(key.path)) {
    if (const char* reason = why_features_ignore(key)) return reason;
  }
  std::string_view path = key.path;
  while (!reads_.contains(path) && path.find('.') != std::string_view::npos)
    path = path.substr(0, path.rfind('.'));
  std::vector<std::string_view> reasons;
  if (const auto declared = reads_.find(path); declared != reads_.end()) {
    if (std::ranges::any_of(declared->second, holds)) return std::nullopt;
    for (const Declaration& declaration : declared->second) {
      const std::string_view reason = declaration.reason;
      if (!reason.empty() && std::ranges::count(reasons, reason) == 0) reasons.push_back(reason);
    }
  }
  if (reasons.empty()) return fmt::format("the {} model does not read that", scenario.model.name);
  return fmt::to_string(fmt::join(reasons, ", and "));
}

KeyFindings KeyReview::findings() const {
  KeyFindings found;
  std::vector<UnreadKeys> groups;
  for (const GivenKey& key : scenario.given_keys) {
    if (!key.is_chosen) continue;
    const std::optional<std::string> reason = why_unread(key);
    (reason ? found.unread : found.read).push_back(key);
    if (!reason) continue;
    auto group = std::ranges::find(groups, *reason, &UnreadKeys::reason);
    if (group == groups.end()) group = groups.insert(group, {*reason, {}});
    group->keys.push_back(&key);
  }
  for (const UnreadKeys& group : groups) found.warnings.push_back(group.warning());
  found.warnings.insert(found.warnings.end(), warnings_.begin(), warnings_.end());
  return found;
}

}  // namespace throng
