// Generates the JSON Schema of scenario files, for editors.
#include <nlohmann/json.hpp>

#include "scenario/spec/keys.hpp"

namespace throng {
namespace {

using Schema = nlohmann::ordered_json;

Schema bounded(const char* type, Range range) {
  return {{"type", type}, {"minimum", range.low}, {"maximum", range.high}};
}
Schema closed_table() {
  return {{"type", "object"}, {"additionalProperties", false}, {"properties", Schema::object()}};
}

/// Adds keys to the schema of a table. A key that is declared again gains the new choices, and loses its
/// bounds if they differ.
class SchemaWriter final : public KeyVisitor {
 public:
  explicit SchemaWriter(Schema& table) : keys_(table["properties"]) {}

  using KeyVisitor::integer;
  using KeyVisitor::number;
  using KeyVisitor::quantity;
  void number(Key key, std::optional<double>& /*value*/, Range range) override {
    put(key, bounded("number", range));
  }
  void integer(Key key, std::optional<std::int64_t>& /*value*/, Range range) override {
    put(key, bounded("integer", range));
  }
  void numbers(Key key, std::vector<double>& /*values*/, Range range) override {
    put(key, {{"type", "array"}, {"items", bounded("number", range)}});
  }
  void texts(Key key, std::vector<std::string>& /*values*/) override {
    put(key, {{"type", "array"}, {"items", {{"type", "string"}}}});
  }
  void flag(Key key, bool& /*value*/) override { put(key, {{"type", "boolean"}}); }
  void choice(Key key, std::string& /*value*/, const std::vector<std::string>& choices) override {
    put(key, choices.empty() ? Schema{{"type", "string"}} : Schema{{"enum", choices}});
  }
  void quantity(Key key, std::optional<Quantity>& /*value*/, Range range) override {
    Schema schema = closed_table();
    schema.update(bounded("number", range));
    schema["type"] = {"number", "object"};
    if (takes_named_speeds(key)) schema["type"].push_back("string");
    SchemaWriter inner(schema);
    Distribution distribution;
    describe(inner, distribution);
    put(key, schema);
  }
  void geometry(Key key, Geometry& /*value*/) override {
    Schema schema = closed_table();
    schema["type"] = {"string", "object"};
    SchemaWriter inner(schema);
    Geometry source;
    describe(inner, source);
    put(key, schema);
  }
  void table(Key key, bool /*optional*/, bool /*exists*/, const Body& body) override {
    if (!keys_.contains(key.name)) put(key, closed_table());
    SchemaWriter inner(keys_[key.name]);
    body(inner);
  }
  void array(Key key, std::size_t /*count*/,
             const std::function<void(KeyVisitor&, std::size_t)>& body) override {
    if (!keys_.contains(key.name)) put(key, {{"type", "array"}, {"items", closed_table()}});
    SchemaWriter inner(keys_[key.name]["items"]);
    body(inner, 0);
  }
  /// A retired key takes any value, so it has no bounds even if another model uses it.
  void retired(const std::vector<const char*>& names, const char* advice) override {
    for (const char* name : names) {
      if (!keys_.contains(name)) keys_[name] = {{"description", retired_meaning(advice)}};
      for (const char* bound : {"minimum", "maximum"}) keys_[name].erase(bound);
    }
  }

 private:
  void put(Key key, Schema schema) {
    schema["description"] = key.help();
    const bool was_retired = keys_.contains(key.name) && keys_[key.name].size() == 1;
    if (was_retired) {
      keys_[key.name]["description"] = key.help();
      return;
    }
    if (!keys_.contains(key.name)) keys_[key.name] = schema;
    Schema& known = keys_[key.name];
    for (const Schema& choice : schema.value("enum", Schema::array())) {
      if (std::ranges::count(known["enum"], choice) == 0) known["enum"].push_back(choice);
    }
    for (const char* bound : {"minimum", "maximum"}) {
      if (known.value(bound, 0.0) != schema.value(bound, 0.0)) known.erase(bound);
    }
  }

  Schema& keys_;
};

}  // namespace

/// The keys depend on the model and on the population's kind, so the declaration is visited once for each
/// model.
std::string scenario_schema() {
  Schema schema = {{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "Throng scenario"}};
  schema.update(closed_table());
  for (const std::string& model : model_names()) {
    ScenarioSpec scenario;
    scenario.model.name = model;
    scenario.populations.emplace_back().kind = PopulationKind::official;
    SchemaWriter writer(schema);
    describe(writer, scenario);
  }
  return schema.dump(2) + "\n";
}

}  // namespace throng
