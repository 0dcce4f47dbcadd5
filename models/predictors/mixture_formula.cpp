#include "models/predictors/mixture.hpp"

namespace quince::detail {

FormulaNode Mixture::formula(Formula& all) const {
  FormulaNode node{.kind = FormulaNode::Kind::mixture, .bounds = spec_->options.output_bounds};
  for (const auto& [weight, process] : components_)
    node.parts.push_back({weight, all.node_of(*process)});
  return node;
}

}  // namespace quince::detail
