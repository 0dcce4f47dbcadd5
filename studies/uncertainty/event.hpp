#pragma once

#include "models/interface/access.hpp"
#include "studies/uncertainty/margin.hpp"

namespace quince::detail {

/// A user's condition on the outputs and inputs of a model.
class ModelEvent {
 public:
  ModelEvent(const std::string& text, const Model& model);

  const std::string& text() const { return text_; }
  /// Those that it reads, in rising order.
  const std::vector<Index>& outputs() const { return outputs_; }
  std::optional<double> threshold() const { return margin_.threshold(); }

  /// At the model's inputs x, where the columns of y are the values of outputs(): positive just
  /// where it holds.
  Vector margins(const Points& x, const Matrix& y) const;
  /// See Margin.
  void standardise(const Points& x, const Matrix& y);

 private:
  Points variables_at(const Points& x, const Matrix& y, Index begin, Index count) const;

  std::string text_;
  Box runs_;
  InputCoding coding_;
  Index all_outputs_;
  Margin margin_;
  std::vector<Index> outputs_;
};

}  // namespace quince::detail
