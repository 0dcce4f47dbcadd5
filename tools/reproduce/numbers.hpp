#pragma once

#include <limits>
#include <quince/geometry/measure.hpp>
#include <vector>

namespace quince::reproduce {

using Values = std::vector<double>;

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// What a measured mesh ratio may be off by: its bracket is a millionth wide.
inline constexpr double ratio_slack = 1e-5;

/// Whether `value` is within this share of `reference`.
bool within(double value, double reference, double share = ratio_slack);

/// Each is NaN if there are no values.
double least(const Values& values);
double greatest(const Values& values);
double mean(const Values& values);
double median(Values values);

/// The slope of the least-squares line through the logarithms.
double log_slope(const Values& x, const Values& y);

/// The curve (x, y) at `at`, by straight lines between the logarithms. x rises, and has two values
/// or more.
double log_interpolate(const Values& x, const Values& y, double at);

/// Independent standard normal numbers, the same with every standard library.
Matrix normal_matrix(Index rows, Index columns, std::uint64_t seed);

/// The mesh ratios of the first n points, at place n; NaN at 0 and 1.
Values prefix_ratios(const Points& points, const Domain& domain);

}  // namespace quince::reproduce
