#pragma once

#include <quince/geometry/box.hpp>
#include <string_view>

namespace quince::detail {

/// Reads "t=300..400", with ":log" or ":int" after it, or "d=0.1|0.2|0.5". Without a name it is
/// called after its position, counted from 0.
Range parse_range(std::string_view text, Index position);

/// Sorts the levels and sets the ends from them. Refuses a range that is inverted or meaningless.
Range checked_range(Range range);

/// How far along the range a value lies, from 0 to 1, and the inverse, which is exact at the ends.
double fraction_of(const Range& range, double value);
double value_at(const Range& range, double fraction);

/// The allowed value nearest to `value`.
double nearest_allowed(const Range& range, double value);

/// As value_at(), but with an equal share of [0,1] for each allowed value.
double allowed_value_at(const Range& range, double fraction);

}  // namespace quince::detail
