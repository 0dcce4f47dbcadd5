#pragma once

#include <algorithm>
#include <optional>
#include <quince/core/types.hpp>
#include <quince/io/limits.hpp>
#include <string>
#include <string_view>
#include <vector>

// The places in a simulator's output at which a name can have a value. Lines end in '\n'.
namespace quince::detail {

/// The last value that a name is given in one way.
struct Mention {
  /// That way, with # for numbers: "yield stress = # MPa". A result has only one.
  std::string reading;
  std::string value;
  bool is_whole = true;  ///< Whether the name is all of its label, and not just its end.
};

/// Of lines like "y = 1.5 mm", "x: 1, y: 2" and "1.5 y".
std::vector<Mention> labelled_mentions(std::string_view text, const std::string& name);

/// Unlike in a table, nothing says whether a comma is a decimal mark or groups thousands.
std::optional<double> result_number(std::string_view word);
inline bool is_result_number(std::string_view word) { return result_number(word).has_value(); }

template <class Visit>
void for_each_line(std::string_view text, const Visit& visit) {
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find('\n', at), text.size());
    if (static_cast<Index>(end - at) <= max_line_bytes) visit(text.substr(at, end - at));
  }
}

std::string_view without_blanks(std::string_view text);
std::vector<std::string_view> words_between(std::string_view line, std::string_view marks);

}  // namespace quince::detail
