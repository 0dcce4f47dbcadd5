#include <gtest/gtest.h>

#include <quince/core/runtime.hpp>
#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>
#include <set>

#include "support/refusal.hpp"

namespace quince {
namespace {

using ::testing::HasSubstr;

Index count_distinct(const Points& points) {
  std::set<std::vector<double>> rows;
  for (const auto& row : points.rowwise()) rows.emplace(row.begin(), row.end());
  return std::ssize(rows);
}

/// What every method promises, wherever it fits.
class EveryMethod : public ::testing::TestWithParam<std::string> {
 protected:
  DesignOptions options{.method = GetParam(), .seed = 3};
  /// A size that it allows in two dimensions.
  const Index n = GetParam() == "rank1" ? 12 : 13;

  bool fits(const Domain& domain) const {
    try {
      design_sizes(domain, 1, options);
      return true;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("Choose from: auto, greedy"));
      return false;
    }
  }

  std::shared_ptr<const Domain> plane_domain() const {
    return parse_domain(fits(Box::cube(2)) ? "box:t=300..400,rate=1e-4..1:log"
                                           : "triangle:0,0,2,0,1,1");
  }

  void expect_design_in(const Domain& domain, Index size) const {
    const Design made = make_design(domain, size, options);
    ASSERT_EQ(made.points.rows(), size);
    EXPECT_EQ(count_distinct(made.points), size);
    for (const auto& row : made.points.rowwise())
      EXPECT_TRUE(domain.contains(row.transpose())) << row;
    EXPECT_NE(made.summary.description, "");
  }
};

TEST_P(EveryMethod, GivesDistinctPointsInsideOrNamesTheMethodsThatFit) {
  const std::vector<std::pair<const char*, DomainOptions>> domains{
      {"box:t=300..400,rate=1e-4..1:log", {}},
      {"box:x=500000..500001,y=4649776..4649779", {.isotropic = true}},
      {"triangle:0,0,1,0,0.996,0.087", {}},
      {"cube:2", {.where = {"x1 <= 0.5 || x2 <= 0.5"}}},
      {"ball:2", {}},
      {"sphere:3", {}},
      {"simplex:3", {}}};
  for (const auto& [text, domain_options] : domains) {
    SCOPED_TRACE(text);
    const auto domain = parse_domain(text, domain_options);
    if (fits(*domain)) expect_design_in(*domain, n);
  }
  expect_design_in(*plane_domain(), 1);
  expect_design_in(*plane_domain(), 3);
  if (fits(Box::cube(1))) expect_design_in(Box::cube(1), 5);
}

TEST_P(EveryMethod, KeepsToLevelsWithoutRepeats) {
  const auto domain = parse_domain("box:blades=2..6:int,gap=0.1|0.2|0.5");
  if (!fits(*domain)) return;
  const Points points = design(*domain, n, options);
  EXPECT_EQ(count_distinct(points), n);
  EXPECT_EQ(dynamic_cast<const Box&>(*domain).snap(points), points);
  EXPECT_THAT([&] { design(*domain, 16, options); }, testing::refuses_with("only 15 distinct"));
}

TEST_P(EveryMethod, DoesNotDependOnTheThreads) {
  set_threads(1);
  const Points alone = design(*plane_domain(), n, options);
  set_threads(3);
  const Points together = design(*plane_domain(), n, options);
  set_threads(0);
  EXPECT_EQ(alone, together);
}

TEST_P(EveryMethod, KeepsGivenPointsFirstOrRefusesThem) {
  const auto domain = plane_domain();
  options.extend = design(*domain, 5, {.method = "random", .seed = 9});
  try {
    const Points points = design(*domain, n, options);
    EXPECT_EQ(points.topRows(5), options.extend);
    EXPECT_EQ(count_distinct(points), n);
    EXPECT_EQ(design(*domain, 5, options), options.extend);
  } catch (const Error& error) {
    EXPECT_THAT(error.what(), HasSubstr("does not take DesignOptions::extend"));
  }
}

TEST_P(EveryMethod, PicksDistinctCandidates) {
  if (!fits(Box::cube(2))) return;
  const Points distinct = design(*plane_domain(), 20, {.method = "random"});
  const Points candidates = distinct.replicate(2, 1);
  const Design picked = pick_design(candidates, n, options);
  EXPECT_EQ(count_distinct(picked.points), n);
  for (Index i = 0; i < n; ++i) EXPECT_EQ(picked.points.row(i), candidates.row(picked.rows.at(i)));
  EXPECT_THAT([&] { pick_design(distinct.topRows(3).replicate(9, 1), n, options); },
              testing::refuses_with("only 3 distinct rows"));
}

std::vector<std::string> all_method_names() {
  std::vector<std::string> names;
  for (const DesignMethod& method : design_methods()) names.push_back(method.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Designs, EveryMethod, ::testing::ValuesIn(all_method_names()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

}  // namespace
}  // namespace quince
