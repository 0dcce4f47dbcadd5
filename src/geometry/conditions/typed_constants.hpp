#pragma once

#include <quince/geometry/box.hpp>

namespace quince::detail {

/// What becomes of a comparison with a level that its category does not have.
enum class OtherLevels { refused, never_equal };

/// A formula with numbers for what only typed ranges can mean: in `metal == steel` or
/// `metal != 'cast iron'` the level's index, and for a time like 2024-03-01 its days. Any other
/// use of a category is refused.
std::string with_numeric_constants(std::string_view formula, const std::vector<Range>& ranges,
                                   OtherLevels others = OtherLevels::refused);

}  // namespace quince::detail
