#pragma once

#include <quince/geometry/domain.hpp>
#include <quince/models/model.hpp>

// Where a model meets a domain. A design's array holds the index of a category's level, a model's
// array one 0/1 input for each level, and a table the level's text.
namespace quince {

/// A table's columns as data for FitOptions::domain: the inputs are those that the domain names.
QUINCE_API Dataset select_data(const Table& table, const Domain& domain, ColumnChoice columns = {},
                               const Table* gradients = nullptr);

/// The domain that a model was fitted with, or else the bounding box of its runs, with their types.
/// If some inputs add up to 1 or 100 in every run, it is the part of that box in which they do.
QUINCE_API std::shared_ptr<const Domain> domain_of(const Model& model);
/// The part of that domain in which these conditions hold too.
QUINCE_API std::shared_ptr<const Domain> domain_of(const Model& model,
                                                   const std::vector<std::string>& where);

/// A model's array, such as suggest() returns, as a table with one column for each category.
QUINCE_API Table to_table(const PointsView& inputs, const Model& model);

}  // namespace quince
