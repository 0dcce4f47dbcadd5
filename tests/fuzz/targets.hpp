#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace quince::fuzz {

/// One for each parser.
std::vector<std::string> target_names();

/// Whether the parser takes the input. It may refuse it with an Error; any other end is a finding.
bool accepts(const std::string& target, std::string_view input);

}  // namespace quince::fuzz
