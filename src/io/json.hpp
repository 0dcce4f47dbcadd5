#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace quince::detail {

/// A JSON value that keeps its keys in order. NaN and infinity are written as null.
using Json = nlohmann::ordered_json;

/// Indented text with a final newline. Bytes that are not UTF-8 become U+FFFD.
inline std::string json_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace quince::detail
