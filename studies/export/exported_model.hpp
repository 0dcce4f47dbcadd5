#pragma once

#include <map>
#include <quince/studies/export.hpp>

#include "models/interface/access.hpp"
#include "studies/export/idle_rules.hpp"

namespace quince::detail {

/// One column of the user's table: a number, or a category with a 0/1 input for each level.
struct ExportedColumn {
  Range range;  ///< With the model's name and levels, and the domain's ends.
  Index first_input = 0;
  double start = 0;  ///< Its value, or its level's index, in a run near the middle.
};

/// All that the writers know of a model.
struct ExportedModel {
  /// `stem` is the name of the file, without folders or an ending.
  ExportedModel(const Model& fitted, const std::string& stem, const ExportOptions& options);

  const Model& model;
  std::string title;  ///< The stem.
  std::string name;   ///< The same as an identifier.
  bool has_sd;
  std::vector<ExportedColumn> columns;
  std::vector<std::string> conditions;  ///< Of the domain.
  IdleRules idle;
  Formula formula;
  std::vector<Index> output_nodes;
};

/// The text with each @KEY@ replaced. What is put in is not searched again.
std::string filled_template(std::string_view text,
                            const std::map<std::string, std::string>& values);

/// A line on what kind of model it is and what wrote it, without any of the user's words.
std::string origin_of(const ExportedModel& exported);

/// The names, the columns and the formula, for the files that read them when they start. Arrays are
/// little-endian doubles in base 64. It is ASCII, and holds none of <, ' and &.
std::string formula_json(const ExportedModel& exported);

std::string c_source(const ExportedModel& exported);
std::string fmu_archive(const ExportedModel& exported, std::vector<std::string>& warnings);

}  // namespace quince::detail
