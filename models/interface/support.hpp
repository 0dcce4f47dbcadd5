#pragma once

#include <functional>
#include <optional>

#include "models/data/region/input_activity.hpp"
#include "models/interface/success_chance.hpp"

namespace quince::detail {

/// What a model's runs can vouch for. Points have the model's inputs as columns.
class Support {
 public:
  explicit Support(const Model& model);

  /// One input as its user knows it, with the range of the runs.
  struct Input {
    Variable runs;
    Index first = 0;  ///< Of its columns, of which a category has one for each level.
    Index columns = 1;
  };
  const std::vector<Input>& inputs() const { return inputs_; }
  /// For each point, which of the inputs lie beyond the runs. One that is idle there does not.
  Activity::Mask beyond(const PointsView& points) const;

  const SuccessChance& chance() const { return chance_; }
  bool has_failures() const { return has_failures_; }
  /// By how much the chance of success exceeds the least that counts as safe. It is negative amid
  /// failed runs.
  Vector safety(const PointsView& points) const;

 private:
  Bounds reach_;
  std::optional<InputActivity> activity_;
  std::vector<Input> inputs_;
  Index longitude_ = -1;
  bool has_failures_;
  SuccessChance chance_;
  double least_chance_ = 0;
};

/// It is made when it is first asked for, and lives as long as the model.
const Support& support_of(const Model& model);

/// How much of an answer rests on points that the runs cannot vouch for.
class SupportTally {
 public:
  /// The model must outlive it.
  explicit SupportTally(const Model& model);
  SupportTally(const Model& model, const PointsView& points) : SupportTally(model) { add(points); }

  /// `labels` number the points for messages. By default they count from 1.
  void add(const PointsView& points, const std::vector<Index>& labels = {});

  /// Warnings about the points, which are called `what`, like "the draws". None is given for less
  /// than this share of them.
  std::vector<std::string> warnings(std::string_view what, double least_share = 0) const;
  /// The same for queries. `place` puts a label into words, like "on line 7".
  std::vector<std::string> query_warnings(const std::function<std::string(Index)>& place) const;

 private:
  struct Count {
    Index points = 0;
    Index first = 0;
    void add(Index label) { first = points++ == 0 ? label : first; }
  };
  std::string inputs_beyond(double least_share) const;

  const Support& support_;
  Index points_ = 0;
  Count beyond_;
  Count amid_failures_;
  std::vector<Index> beyond_in_;
};

/// The warnings about queries that are counted from 1.
std::vector<std::string> diagnose_queries(const Model& model, const PointsView& queries);

}  // namespace quince::detail
