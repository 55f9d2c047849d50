// The visitor that reads declared keys from a TOML table, checks their values and refuses unknown keys.
#pragma once

#include <toml++/toml.h>

#include "scenario/spec/keys.hpp"

namespace throng {

/// The keys of one declaration of retired keys that a file has.
struct RetiredKeys {
  std::vector<std::string> paths;
  const char* advice;

  [[nodiscard]] std::string warning() const;
};

class TomlReader final : public KeyVisitor {
 public:
  /// Errors point at `fallback` for nodes that have no source position. Paths are relative to `folder`.
  TomlReader(const toml::table& table, const Origin& fallback, std::filesystem::path folder);

  /// Runs `body`, and then refuses any key that it did not ask for.
  void read(const Body& body);
  /// The retired keys that `read` has met, in this table and in those inside it.
  [[nodiscard]] const std::vector<RetiredKeys>& retired_keys() const { return retired_keys_; }
  /// The other keys that it has met, likewise.
  [[nodiscard]] const std::vector<GivenKey>& given_keys() const { return given_keys_; }

  [[nodiscard]] bool reading() const override { return true; }
  void locate(Origin& origin) override { origin = origin_; }
  using KeyVisitor::integer;
  using KeyVisitor::number;
  using KeyVisitor::quantity;
  void number(Key key, std::optional<double>& value, Range range) override;
  void integer(Key key, std::optional<std::int64_t>& value, Range range) override;
  void numbers(Key key, std::vector<double>& values, Range range) override;
  void texts(Key key, std::vector<std::string>& values) override;
  void flag(Key key, bool& value) override;
  void choice(Key key, std::string& value, const std::vector<std::string>& choices) override;
  void quantity(Key key, std::optional<Quantity>& value, Range range) override;
  void geometry(Key key, Geometry& value) override;
  void table(Key key, bool optional, bool exists, const Body& body) override;
  void array(Key key, std::size_t count, const std::function<void(KeyVisitor&, std::size_t)>& body) override;
  void retired(const std::vector<const char*>& names, const char* advice) override;

 private:
  /// `label` is what --set calls the table, and `index` its place in an array.
  void read_inner(Key key, const toml::table& table, const Body& body, const std::string& label, int index);
  GivenKey& record(Key key, const toml::node& node, bool is_default);
  const toml::node* find(Key key);
  [[nodiscard]] Origin origin_of(const toml::node& node) const;
  [[nodiscard]] double checked_number(Key key, const toml::node& node, Range range) const;
  [[nodiscard]] Quantity checked_quantity(Key key, const toml::node& node, Range range) const;
  void read_distribution(Quantity& value);
  void read_geometry_options(Key key, const toml::table& table, Geometry& value);
  [[nodiscard]] std::string existing_file(const std::string& path, const Origin& origin) const;

  const toml::table& table_;
  Origin origin_;
  std::filesystem::path folder_;
  std::vector<std::string> known_;
  std::vector<RetiredKeys> retired_keys_;
  std::vector<GivenKey> given_keys_;
};

/// Fails if a dotted key has too many parts. toml++ limits nested brackets itself, but would overflow the
/// stack on such a key.
void check_nesting(std::string_view text, const Origin& origin);
toml::table parse_toml(const std::string& text, const std::string& file);

/// Applies KEY=VALUE to a parsed scenario.
void apply_override(toml::table& root, const std::string& assignment);

}  // namespace throng
