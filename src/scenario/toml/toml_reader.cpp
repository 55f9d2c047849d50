#include "scenario/toml/toml_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "io/limits.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "io/unicode_path.hpp"

namespace throng {
namespace {

bool looks_like_wkt(std::string_view text) {
  std::string word = lower_case(trim(text));
  const bool has_body = word.ends_with(')') || word.ends_with("empty") ||
                        word.find('.') == std::string::npos ||
                        std::ranges::count(word, '(') != std::ranges::count(word, ')');
  word = word.substr(0, word.find_first_of(" (\n\t"));
  if (word.starts_with("multi")) word.erase(0, 5);
  const auto kinds = {"point",          "linestring",    "polygon",      "geometrycollection",
                      "circularstring", "compoundcurve", "curvepolygon", "curve",
                      "surface"};
  return has_body && std::ranges::find(kinds, word) != kinds.end();
}

Quantity named_speed(const std::string& name, const Origin& origin) {
  for (const auto& [known, speed] : named_speeds) {
    if (name == known) return speed;
  }
  origin.fail(
      "'speed' must be a number without quotes, a distribution, or one of smooth-flow, crowded, aged, "
      "tsunami and earthquake.");
}

/// Truncates a distribution to the key's range. Fails if that cuts off more than the tails, which suggests a
/// mistake.
void fit_to_range(Key key, Quantity& value, Range range, const Origin& origin) {
  if (value.min > value.max) origin.fail("the min of '{}' is above its max. Swap them.", key.name);
  const double before = value.acceptance_rate();
  if (before < 0.005)
    origin.fail("the min and max of '{}' leave almost nothing of it. Widen them.", key.name);
  const bool outside = value.lowest() < range.low || value.highest() > range.high;
  if (value.lowest() < range.low) value.min = range.low;
  if (value.highest() > range.high) value.max = range.high;
  if (outside && value.acceptance_rate() < 0.7 * before) {
    origin.fail("much of '{}' lies outside {} to {}. Change the distribution, or give it a min and a max.",
                key.name, range.low, range.high);
  }
}

/// Replaces a leading $THRONG_DATA, so that a scenario can name data that is kept outside its folder.
std::string with_data_folder(const std::string& path, const Origin& origin) {
  constexpr std::string_view variable = "$THRONG_DATA/";
  if (!path.starts_with(variable)) return path;
  const char* folder = std::getenv("THRONG_DATA");  // NOLINT(concurrency-mt-unsafe)
  if (folder == nullptr || *folder == 0)
    origin.fail("'{}' needs the environment variable THRONG_DATA. Set it to the folder of the data.", path);
  return std::filesystem::absolute(folder) / path.substr(variable.size());
}

}  // namespace

void check_nesting(std::string_view text, const Origin& origin) {
  std::size_t dots = 0;
  for (const char letter : text) {
    dots = letter == '.' ? dots + 1 : letter == '\n' || letter == ',' || letter == '=' ? 0 : dots;
    if (dots >= deepest_key) origin.fail("a key has over {} parts. Check the dots in it.", deepest_key);
  }
}

toml::table parse_toml(const std::string& text, const std::string& file) {
  check_nesting(text, {file});
  try {
    return toml::parse(text, std::string_view(file));
  } catch (const toml::parse_error& error) {
    Origin{file, static_cast<int>(error.source().begin.line)}.fail(
        "{}. Correct the TOML on this line.{}", error.description(),
        error.description().find("escape") != std::string_view::npos ||
                error.description().find("unicode scalar") != std::string_view::npos
            ? " A path with backslashes needs single quotes."
            : "");
  }
}

TomlReader::TomlReader(const toml::table& table, const Origin& fallback, std::filesystem::path folder)
    : table_(table), origin_(fallback), folder_(std::move(folder)) {
  origin_ = origin_of(table);
}

void TomlReader::read(const Body& body) {
  body(*this);
  for (const auto& [name, node] : table_) {
    const auto lists_it = [key = name.str()](const RetiredKeys& keys) {
      return std::ranges::count(keys.paths, key) > 0;
    };
    if (std::ranges::count(known_, name.str()) > 0 || std::ranges::any_of(retired_keys_, lists_it)) continue;
    origin_of(node).fail("unknown key '{}'. Did you mean '{}'? The keys here are: {}.", name.str(),
                         nearest_word(name.str(), known_), fmt::join(known_, ", "));
  }
}

GivenKey& TomlReader::record(Key key, const toml::node& node, bool is_default) {
  return given_keys_.emplace_back(GivenKey{.path = key.name,
                                           .label = key.name,
                                           .origin = origin_of(node),
                                           .is_default = is_default,
                                           .number = node.is_number() ? node.value<double>() : std::nullopt});
}

void TomlReader::read_inner(Key key, const toml::table& table, const Body& body, const std::string& label,
                            int index) {
  TomlReader inner(table, origin_, folder_);
  inner.read(body);
  for (GivenKey& given : inner.given_keys_) {
    given.path = fmt::format("{}.{}", key.name, given.path);
    given.label = fmt::format("{}.{}", label, given.label);
    given.table = std::max(given.table, index);
    given_keys_.push_back(std::move(given));
  }
  for (RetiredKeys& keys : inner.retired_keys_) {
    for (std::string& path : keys.paths) path = fmt::format("{}.{}", key.name, path);
    if (std::ranges::count(retired_keys_, keys.paths, &RetiredKeys::paths) == 0)
      retired_keys_.push_back(std::move(keys));
  }
}

void TomlReader::retired(const std::vector<const char*>& names, const char* advice) {
  RetiredKeys given{.paths = {}, .advice = advice};
  for (const char* name : names) {
    if (table_.contains(name)) given.paths.emplace_back(name);
  }
  if (!given.paths.empty()) retired_keys_.push_back(std::move(given));
}

std::string RetiredKeys::warning() const {
  return fmt::format("{} {} no effect. {}", fmt::join(paths, ", "),
                     paths.size() == 1 ? "is retired and has" : "are retired and have", advice);
}

const toml::node* TomlReader::find(Key key) {
  known_.emplace_back(key.name);
  return table_.get(key.name);
}

Origin TomlReader::origin_of(const toml::node& node) const {
  const toml::source_region& source = node.source();
  if (!source.path) return origin_;
  return {*source.path, source.path->starts_with("--") ? 0 : static_cast<int>(source.begin.line)};
}

double TomlReader::checked_number(Key key, const toml::node& node, Range range) const {
  if (node.is_string() && origin_of(node).file.starts_with("--"))
    origin_of(node).fail("'{}' must be a number, like 0.5 or 20. {}", key.name, key.help());
  if (!node.is_number())
    origin_of(node).fail("'{}' must be a number, without quotes. {}", key.name, key.help());
  const double value =
      node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  if (std::isnan(value) || value < range.low || value > range.high) {
    origin_of(node).fail("'{}' is {}. Give a value from {} to {}. {}", key.name, value, range.low, range.high,
                         key.help());
  }
  return value;
}

void TomlReader::number(Key key, std::optional<double>& value, Range range) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  const std::optional<double> before = std::exchange(value, checked_number(key, *node, range));
  record(key, *node, value == before);
}

void TomlReader::integer(Key key, std::optional<std::int64_t>& value, Range range) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  const double number = checked_number(key, *node, range);
  if (!node->is_integer() && (number != std::floor(number) || number > 1e15)) {
    origin_of(*node).fail("'{}' is {}. Give a whole number.", key.name, number);
  }
  const std::optional<std::int64_t> before = value;
  value = node->is_integer() ? node->as_integer()->get() : static_cast<std::int64_t>(number);
  record(key, *node, value == before);
}

void TomlReader::numbers(Key key, std::vector<double>& values, Range range) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  if (!node->is_array() || node->as_array()->empty()) {
    origin_of(*node).fail("'{}' must be a list of numbers, like [1, 2]. {}", key.name, key.help());
  }
  const std::vector<double> before = std::exchange(values, {});
  for (const toml::node& item : *node->as_array()) values.push_back(checked_number(key, item, range));
  record(key, *node, values == before);
}

void TomlReader::texts(Key key, std::vector<std::string>& values) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  const toml::array* items = node->as_array();
  if (items == nullptr || !(items->empty() || items->is_homogeneous<std::string>())) {
    origin_of(*node).fail("'{}' must be a list of texts, like [\"a\", \"b\"]. {}", key.name, key.help());
  }
  const std::vector<std::string> before = std::exchange(values, {});
  for (const toml::node& item : *items) values.push_back(item.as_string()->get());
  record(key, *node, values == before);
}

void TomlReader::flag(Key key, bool& value) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  if (!node->is_boolean()) origin_of(*node).fail("'{}' must be true or false, without quotes.", key.name);
  record(key, *node, value == node->as_boolean()->get());
  value = node->as_boolean()->get();
}

void TomlReader::choice(Key key, std::string& value, const std::vector<std::string>& choices) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  if (!node->is_string()) origin_of(*node).fail("'{}' must be text in quotes. {}", key.name, key.help());
  record(key, *node, value == node->as_string()->get()).text = node->as_string()->get();
  value = node->as_string()->get();
  if (!choices.empty() && std::ranges::find(choices, value) == choices.end()) {
    origin_of(*node).fail("'{}' cannot be \"{}\". Choose one of: {}.", key.name, value,
                          fmt::join(choices, ", "));
  }
}

void TomlReader::read_distribution(Quantity& value) {
  using Kind = Quantity::Kind;
  Distribution given;
  describe(*this, given);
  value = given.bounds;
  int kinds = 0;
  for (const auto& [name, kind, pair] : {std::tuple{"normal", Kind::normal, given.normal},
                                         {"lognormal", Kind::lognormal, given.lognormal},
                                         {"uniform", Kind::uniform, given.uniform}}) {
    if (pair.empty()) continue;
    const bool valid = pair.size() == 2 && pair[1] >= (kind == Kind::uniform ? pair[0] : 0) &&
                       (kind != Kind::lognormal || pair[0] > 0);
    if (!valid)
      origin_.fail("'{}' takes {}.", name,
                   kind == Kind::uniform
                       ? "[low, high], the lower first"
                       : "[mean, sd], with an sd that is not negative, and for lognormal a positive mean");
    std::tie(value.kind, value.first, value.second) = std::tuple(kind, pair[0], pair[1]);
    ++kinds;
  }
  for (const auto& [scale, kind] :
       {std::pair{given.rayleigh, Kind::rayleigh}, {given.quadratic, Kind::quadratic}}) {
    if (scale) std::tie(value.kind, value.first) = std::tuple(kind, *scale);
    kinds += static_cast<int>(scale.has_value());
  }
  if (kinds != 1)
    origin_.fail("a distribution needs exactly one of normal, lognormal, uniform, rayleigh and quadratic.");
}

Quantity TomlReader::checked_quantity(Key key, const toml::node& node, Range range) const {
  if (node.is_string() && takes_named_speeds(key))
    return named_speed(node.as_string()->get(), origin_of(node));
  if (!node.is_table()) return {Quantity::Kind::constant, checked_number(key, node, range)};
  Quantity given;
  TomlReader inner(*node.as_table(), origin_, folder_);
  inner.read([&](KeyVisitor& /*keys*/) { inner.read_distribution(given); });
  fit_to_range(key, given, range, inner.origin_);
  return given;
}

void TomlReader::quantity(Key key, std::optional<Quantity>& value, Range range) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  const std::optional<Quantity> before = std::exchange(value, checked_quantity(key, *node, range));
  record(key, *node, value == before);
}

std::string TomlReader::existing_file(const std::string& path, const Origin& origin) const {
  std::error_code ignored;
  std::string forward = path;
  std::ranges::replace(forward, '\\', '/');
  for (const std::string& spelling : {path, forward}) {
    const std::filesystem::path file =
        with_stored_normalisation(std::filesystem::absolute(folder_ / spelling, ignored));
    if (!spelling.empty() && !matching_files(file).empty())
      return std::filesystem::weakly_canonical(file.parent_path(), ignored) / file.filename();
  }
  origin.fail("there is no file '{}'. Paths are relative to the scenario's folder, '{}'.", path,
              folder_.string());
}

/// The geometry's own key stands for its file, and an option that is left empty is not given.
void TomlReader::read_geometry_options(Key key, const toml::table& table, Geometry& value) {
  const auto first = std::ssize(given_keys_);
  read_inner(
      key, table, [&](KeyVisitor& keys) { describe(keys, value); }, key.name, 0);
  given_keys_.erase(std::remove_if(given_keys_.begin() + first, given_keys_.end(),
                                   [](const GivenKey& option) {
                                     return option.is_default || option.path.ends_with(".file");
                                   }),
                    given_keys_.end());
  for (GivenKey& option : std::span(given_keys_).subspan(first)) option.file = value.file;
}

void TomlReader::geometry(Key key, Geometry& value) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  value.origin = origin_of(*node);
  record(key, *node, false);
  std::string source;
  if (node->is_table()) {
    read_geometry_options(key, *node->as_table(), value);
    source = value.file;
  } else if (node->is_string()) {
    source = node->as_string()->get();
  }
  if (source.empty())
    value.origin.fail("'{}' must be WKT, a path, or {{ file = \"path\" }}. {}", key.name, key.help());
  if (node->is_string() &&
      (source == "boundary" || source == "buildings" || source == "layout" || looks_like_wkt(source))) {
    value.wkt = source;
  } else {
    value.file = existing_file(with_data_folder(source, value.origin), value.origin);
    const std::string name = lower_case(value.file);
    if (is_table(name) || name.ends_with(".wkt")) expect_readable_size(value.file, text_growth, value.origin);
    // Each format is listed with the least memory that a byte of its file takes.
    for (const auto& [ending, growth] : {std::pair{".shp", 1.0},
                                         {".fgb", 0.5},
                                         {"json", 0.2},
                                         {".gml", 0.1},
                                         {".kml", 0.1},
                                         {".dxf", 0.1}}) {
      if (name.ends_with(ending) && value.where.empty())
        expect_readable_size(value.file, growth, value.origin);
    }
  }
}

void TomlReader::table(Key key, bool optional, bool /*exists*/, const Body& body) {
  const toml::node* node = find(key);
  if (node == nullptr && optional) return;
  if (node != nullptr && !node->is_table())
    origin_of(*node).fail("'{0}' must be one table. Write [{0}].", key.name);
  const toml::table empty;
  read_inner(key, node != nullptr ? *node->as_table() : empty, body, key.name, 0);
}

void TomlReader::array(Key key, std::size_t /*count*/,
                       const std::function<void(KeyVisitor&, std::size_t)>& body) {
  const toml::node* node = find(key);
  if (node == nullptr) return;
  if (!node->is_array_of_tables())
    origin_of(*node).fail("'{0}' is a list of tables. Write [[{0}]] above each.", key.name);
  std::size_t index = 0;
  for (const toml::node& item : *node->as_array()) {
    const toml::table& table = *item.as_table();
    const std::string label =
        node->as_array()->size() == 1
            ? key.name
            : fmt::format("{}.{}", key.name, table["name"].value_or(std::to_string(index + 1)));
    read_inner(
        key, table, [&](KeyVisitor& keys) { body(keys, index); }, label, static_cast<int>(index));
    ++index;
  }
}

}  // namespace throng
