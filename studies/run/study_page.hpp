#pragma once

#include <quince/studies/run.hpp>

#include "studies/run/standing.hpp"

namespace quince::detail {

/// A study at one moment.
struct StudyView {
  const Ledger& ledger;
  const History& history;
  const Standing& standing;
  const OutputGoals& goals;
  const Domain& domain;
  const GaussianProcess* model;  ///< Or null.
  Index budget;
};

/// The runs done, the failures, and the best value or the present accuracy.
std::string progress_line(const StudyView& view);

/// Without warnings, and with its findings after the sentence `state`.
Study study_of(const StudyView& view, const std::string& state);

/// report.html.
std::string study_page(const StudyView& view, const Study& study);

}  // namespace quince::detail
