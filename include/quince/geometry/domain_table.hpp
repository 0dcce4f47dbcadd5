#pragma once

#include <quince/geometry/box.hpp>
#include <quince/io/table.hpp>

// Between tables, which hold a category's text and a time as it is written, and arrays of points,
// which hold the level's index and the time in days.
namespace quince {

/// Points in raw units as a table, with the domain's names.
QUINCE_API Table to_table(const PointsView& points, const Domain& domain);

/// The points in a table, from one of `columns` for each coordinate; by default from those that
/// have the domain's names. Text that is no level of its category is refused with its place.
QUINCE_API Points to_points(const Table& table, const Domain& domain,
                            const std::vector<Index>& columns = {});

/// The bounding box of these columns, in which text that repeats is a category, and times are
/// times.
QUINCE_API Box bounding_box(const Table& table, const std::vector<Index>& columns,
                            BoxOptions options = {});

}  // namespace quince
