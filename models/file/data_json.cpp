#include "models/file/data_json.hpp"

#include "models/data/saved_values.hpp"

namespace quince::detail {

Json encode_data(const Dataset& data) {
  Json categories = Json::array();
  for (const Category& category : data.categories) {
    categories.push_back({{"column", category.column}, {"levels", category.levels}});
  }
  Json json{{"inputs", data.inputs}, {"outputs", data.outputs}, {"categories", categories}};
  json["x"] = encode_columns(data.x);
  json["y"] = encode_columns(data.y);
  json["noise"] = encode_columns(data.noise);
  json["gradients"] = encode_columns(data.gradients);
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
    data.categories.push_back({category.at("column"), category.at("levels")});
  }
  return data;
}

}  // namespace quince::detail
