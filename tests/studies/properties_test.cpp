// Properties of domains, designs and models that hold for any seeded draw.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <iomanip>
#include <quince/designs/design.hpp>
#include <quince/models/model_file.hpp>
#include <quince/models/model_table.hpp>
#include <sstream>

#include "support/random_points.hpp"

namespace quince::testing {
namespace {

int any_between(int least, int most) {
  return *rc::gen::resize(100, rc::gen::inRange(least, most + 1));
}

std::string any_domain_text() {
  std::ostringstream text;
  text << std::setprecision(17);
  const double scale = std::pow(10.0, any_between(-6, 6));
  const auto length = [&] { return scale * any_between(1, 50); };
  const double low = length();
  switch (any_between(0, 5)) {
    case 0:
      text << "box:a=" << -low << ".." << length() << ",b=" << low << ".." << low + length()
           << ":log";
      break;
    case 1:
      text << "triangle:0,0," << low << ",0," << length() << ',' << length();
      break;
    case 2:
      text << "shell:" << low << ',' << low + length();
      break;
    case 3:
      text << "simplex:" << any_between(2, 6);
      break;
    case 4:
      text << "ball:" << any_between(1, 6);
      break;
    default:
      text << "sphere:" << any_between(2, 6);
  }
  return text.str();
}

TEST(AnyDomain, HoldsItsSamplesAndProjectsNoFartherThanThem) {
  EXPECT_TRUE(rc::check([](std::uint64_t seed) {
    const std::string text = any_domain_text();
    RC_LOG(text);
    const auto domain = parse_domain(text);
    const Points sample = domain->sample(20, seed);
    const Points raw = domain->to_raw(sample);
    const double size = (domain->bounds().upper - domain->bounds().lower).norm();
    for (Index i = 0; i < raw.rows(); ++i) RC_ASSERT(domain->contains(raw.row(i).transpose()));
    RC_ASSERT((domain->to_metric(raw) - sample).norm() <= 1e-10 * size);

    const Vector point =
        size * (2 * uniform_points(1, domain->dimension(), ~seed).array() - 1).transpose();
    const double nearest = (sample.rowwise() - point.transpose()).rowwise().norm().minCoeff();
    RC_ASSERT((domain->project(point) - point).norm() <= nearest + 1e-10 * size);
  }));
}

TEST(AnyDesign, HasItsNumberOfDistinctPointsInsideTheDomain) {
  EXPECT_TRUE(rc::check([](std::uint64_t seed) {
    const std::string text = any_domain_text();
    const std::string method = *rc::gen::element<std::string>("random", "sobol", "halton");
    RC_LOG(text + ' ' + method);
    const auto domain = parse_domain(text);
    const Index n = any_between(1, 40);
    const Points points = design(*domain, n, {.method = method, .seed = seed});
    RC_ASSERT(points.rows() == n);
    for (Index i = 0; i < n; ++i) {
      RC_ASSERT(domain->contains(points.row(i).transpose()));
      for (Index k = 0; k < i; ++k) RC_ASSERT((points.row(i) != points.row(k)));
    }
  }));
}

TEST(AnyModel, InterpolatesInAnyUnitsAndSurvivesItsFile) {
  EXPECT_TRUE(rc::check([](std::uint64_t seed) {
    const Index n = any_between(2, 20);
    const double x_unit = std::pow(10.0, any_between(-9, 9));
    const double y_unit = std::pow(10.0, any_between(-9, 9));
    const Dataset data{x_unit * uniform_points(n, any_between(2, 4), seed),
                       y_unit * uniform_points(n, 1, ~seed)};
    const FitOptions options{
        .kernel = Kernel(*rc::gen::element<std::string>("matern12", "matern32", "wendland2")),
        .length_scale = {.fixed = {0.3 * x_unit}},
        .noise = {.fixed = {0}}};
    const Model model = fit(*rc::gen::element<std::string>("gp", "rbf"), data, options);
    RC_ASSERT((model.predict(data.x).mean - data.y).norm() <= 1e-7 * y_unit);

    const Table queries(x_unit * uniform_points(9, data.x.cols(), seed + 1));
    const Model loaded = parse_model(to_json(model), "the file");
    RC_ASSERT(to_csv(predict(loaded, queries).table) == to_csv(predict(model, queries).table));
  }));
}

}  // namespace
}  // namespace quince::testing
