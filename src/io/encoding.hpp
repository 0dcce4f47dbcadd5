#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace quince::detail {

/// A text file's bytes as UTF-8 without a byte-order mark: a view of `bytes`, or of `storage` if
/// they had to be converted. An empty `encoding` is found from the bytes, with a warning where that
/// is a guess. Workbooks and other binary files are refused.
std::string_view decode_text(std::string_view bytes, const std::string& encoding,
                             const std::string& source, std::string& storage,
                             std::vector<std::string>& warnings);

}  // namespace quince::detail
