#include "core/option_name.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <quince/core/runtime.hpp>

namespace quince {
namespace {

std::atomic<OptionStyle> option_style{OptionStyle::fields};

/// So that a remedy can be pasted.
std::string as_shell_word(std::string_view text) {
  if (text.find_first_of(" \t\n!\"#$&'()*;<>?[\\]`{|}~") == std::string_view::npos)
    return std::string(text);
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

}  // namespace

void set_option_style(OptionStyle style) { option_style = style; }

namespace detail {

std::string in_callers_terms(const Wordings& wordings) {
  const OptionStyle style = option_style;
  if (style == OptionStyle::fields) return std::string(wordings.field);
  return std::string(style == OptionStyle::flags ? wordings.flag : wordings.keyword);
}

std::string option_name(std::string_view field, std::string_view value) {
  const std::string_view keyword = field.substr(field.rfind(':') + 1);
  std::string flag = fmt::format("--{}", keyword);
  std::ranges::replace(flag, '_', '-');
  if (value.empty()) return in_callers_terms({flag, keyword, field});
  const bool is_number = value.find_first_not_of("0123456789.") == std::string_view::npos;
  return in_callers_terms({fmt::format("{} {}", flag, as_shell_word(value)),
                           fmt::format("{0}={2}{1}{2}", keyword, value, is_number ? "" : "\""),
                           fmt::format("{} set to {}", field, value)});
}

}  // namespace detail
}  // namespace quince
