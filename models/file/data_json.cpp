#include "models/file/data_json.hpp"

#include <map>

#include "io/json.hpp"
#include "models/data/columns/columns.hpp"
#include "models/data/saved_values.hpp"

namespace quince::detail {

Json encode_data(const Dataset& data) {
  Json categories = Json::array();
  std::map<std::string, std::string> units;
  std::map<std::string, std::string> times;
  for (const Variable& variable : data.variables) {
    if (variable.is_category())
      categories.push_back({{"column", variable.name}, {"levels", variable.categories}});
    if (!variable.unit.empty()) units[variable.name] = variable.unit;
    if (variable.time) times[variable.name] = format_time(0, *variable.time);
  }
  Json json{{"inputs", data.inputs}, {"outputs", data.outputs}, {"categories", categories}};
  json["x"] = encode_columns(data.x);
  json["y"] = encode_columns(data.y);
  json["noise"] = encode_columns(data.noise);
  json["gradients"] = encode_columns(data.gradients);
  if (data.failed.rows() > 0) json["failed"] = encode_columns(data.failed);
  if (data.pending.rows() > 0) json["pending"] = encode_columns(data.pending);
  if (!data.failure_marks.empty()) json["failure_marks"] = data.failure_marks;
  if (!data.noise_columns.empty()) json["noise_columns"] = data.noise_columns;
  if (!data.groups.empty()) json["groups"] = data.groups;
  if (!data.group_column.empty()) json["group_column"] = data.group_column;
  for (const Variable& output : data.pass_fail)
    json["pass_fail"].push_back({{"output", output.name}, {"outcomes", output.categories}});
  if (!units.empty()) json["units"] = units;
  if (!times.empty()) json["times"] = times;
  for (const Dataset& level : data.low_fidelity)
    json["low_fidelity"].push_back(
        {{"x", encode_columns(level.x)}, {"y", encode_columns(level.y)}});
  return json;
}

Dataset decode_data(const Json& json) {
  Dataset data{.x = decode_columns(json.at("x")),
               .y = decode_columns(json.at("y")),
               .inputs = json.at("inputs"),
               .outputs = json.at("outputs"),
               .noise = decode_columns(json.at("noise")),
               .gradients = decode_columns(json.at("gradients"))};
  for (const Json& category : json.at("categories")) {
    data.variables.push_back({.name = category.at("column"), .categories = category.at("levels")});
  }
  if (json.contains("failed")) data.failed = decode_columns(json.at("failed"));
  if (json.contains("pending")) data.pending = decode_columns(json.at("pending"));
  data.failure_marks = json.value("failure_marks", data.failure_marks);
  for (const Json& output : json.value("pass_fail", Json::array()))
    data.pass_fail.push_back({.name = output.at("output"), .categories = output.at("outcomes")});
  data.groups = json.value("groups", data.groups);
  data.group_column = json.value("group_column", data.group_column);
  data.noise_columns = json.value("noise_columns", data.noise_columns);
  for (const auto& [column, unit] : json.value("units", std::map<std::string, std::string>()))
    declare(data, column).unit = unit;
  for (const auto& [input, sample] : json.value("times", std::map<std::string, std::string>())) {
    const std::optional<Time> time = parse_time(sample);
    expect(time.has_value(), "a format of times is unknown");
    declare(data, input).time = time.value_or(Time{}).format;
  }
  for (const Json& level : json.value("low_fidelity", Json::array()))
    data.low_fidelity.push_back({decode_columns(level.at("x")), decode_columns(level.at("y"))});
  return data;
}

}  // namespace quince::detail
