#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <quince/studies/report.hpp>
#include <span>

#include "studies/report/page.hpp"
#include "studies/report/plot.hpp"

namespace quince {
namespace detail {
namespace {

constexpr std::size_t most_index_bars = 12;

struct IndexBar {
  double share;
  double sd;
  Look look;
};
using NamedBars = std::pair<std::string, std::vector<IndexBar>>;

/// Level bars from 0 to 1, the largest first, each with its value and a line of ± 2 sd.
std::string index_picture(std::vector<NamedBars> groups, std::string_view title) {
  std::ranges::stable_sort(groups, std::greater{},
                           [](const NamedBars& g) { return g.second.back().share; });
  groups.resize(std::min(groups.size(), most_index_bars));
  const auto across = [](double share) { return 300 * std::clamp(share, 0.0, 1.0); };
  std::string marks;
  int top = 0;
  for (const auto& [name, bars] : groups) {
    marks +=
        fmt::format("<text x='3' y='{}' font-weight='600'>{}</text>", top += 16, escaped(name));
    top += 4;
    for (const auto& [share, sd, look] : bars) {
      const double low = across(share - 2 * sd);
      const double high = across(share + 2 * sd);
      marks += fmt::format(
          "<rect y='{0}' width='{1:.1f}' height='12' fill='{2}'/>"
          "<path d='M{3:.1f} {4}v6m0-3H{5:.1f}m0-3v6' fill='none' stroke='#000'/>"
          "<text x='{6:.1f}' y='{7}'>{8:.3f}</text>",
          top, across(share), colour_of(look), low, top + 3, high, high + 5, top + 10,
          std::abs(share) < 5e-4 ? 0 : share);
      top += 14;
    }
  }
  std::string grid;
  for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    grid += fmt::format(
        "<path d='M{0} 0V{1}' stroke='#ddd'/><text x='{0}' y='{2}' text-anchor='middle'>{3}</text>",
        across(share), top + 4, top + 18, share);
  }
  return fmt::format(
      "<svg width='350' height='{0}' viewBox='-8 0 350 {0}' role='img' aria-label='{1}'>{2}{3}"
      "<text x='150' y='{4}' text-anchor='middle' font-weight='600'>{1}</text></svg>",
      top + 42, escaped(title), grid, marks, top + 36);
}

void add_index_bars(Page& page, std::span<const SobolIndex> indices,
                    const std::vector<PairIndex>& all_pairs) {
  std::vector<NamedBars> singles;
  std::vector<NamedBars> pairs;
  for (const SobolIndex& index : indices) {
    singles.push_back(
        {index.input,
         {{index.first_order, index.first_order_sd, {6}}, {index.total, index.total_sd, {1}}}});
  }
  for (const PairIndex& pair : all_pairs) {
    if (pair.output != indices[0].output) continue;
    pairs.push_back(
        {pair.input + " with " + pair.other, {{pair.second_order, pair.second_order_sd, {2}}}});
  }
  std::vector<std::string> legend{legend_swatch({6}, "first order: by itself"),
                                  legend_swatch({1}, "total: with its interactions")};
  std::vector<std::string> pictures{index_picture(singles, "share of the variance")};
  if (!pairs.empty()) {
    legend.push_back(legend_swatch({2}, "second order: what a pair adds"));
    pictures.push_back(index_picture(pairs, "share of the variance, by pairs"));
  }
  page.row(legend);
  page.row(pictures);
  if (std::max(singles.size(), pairs.size()) > most_index_bars)
    page.paragraph(fmt::format("A picture shows the {} largest.", most_index_bars));
}

void add_main_effects(Page& page, std::span<const SobolIndex> indices,
                      std::span<const MainEffect> effects) {
  std::vector<std::size_t> order;
  Vector ends{{HUGE_VAL, -HUGE_VAL}};
  for (std::size_t k = 0; k < effects.size(); ++k) {
    if (effects[k].values.size() < 2) continue;
    order.push_back(k);
    ends = Vector{{std::min(ends[0], effects[k].means.minCoeff()),
                   std::max(ends[1], effects[k].means.maxCoeff())}};
  }
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t k) { return indices[k].total; });
  order.resize(std::min(order.size(), most_index_bars));
  std::vector<std::string> pictures;
  for (const std::size_t k : order) {
    const MainEffect& effect = effects[k];
    Plot plot(Axis::along(effect.input, effect.values), Axis::around(effect.output, ends), 230,
              150);
    if (effect.input.categories.empty()) {
      plot.line(effect.values, effect.means);
    } else {
      plot.markers(effect.values, effect.means, {});
    }
    pictures.push_back(plot.svg());
  }
  page.paragraph(
      "Main effects: the mean of the output when one input is held and the others vary.");
  page.row(pictures);
}

/// The indices of the inputs that matter most to the whole curve, along its outputs.
void add_indices_along(Page& page, const Sensitivity& sensitivity) {
  constexpr std::size_t most_lines = 7;
  const std::vector<SobolIndex>& whole = sensitivity.curve;
  std::vector<std::size_t> order(whole.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t j) { return whole[j].total; });
  order.resize(std::min(order.size(), most_lines));
  const auto outputs = static_cast<Index>(sensitivity.indices.size() / whole.size());
  const Vector positions = Vector::LinSpaced(outputs, 1, outputs);
  std::vector<std::string> legend;
  std::vector<std::string> pictures;
  for (const bool is_total : {false, true}) {
    Plot plot(Axis::around("output, by position", positions),
              Axis::around(is_total ? "total index" : "first-order index", Vector{{0, 1}}), 280,
              200);
    for (Index line = 0; line < std::ssize(order); ++line) {
      Vector shares(outputs);
      for (Index k = 0; k < outputs; ++k) {
        const SobolIndex& index = sensitivity.indices[k * whole.size() + order[line]];
        shares[k] = is_total ? index.total : index.first_order;
      }
      plot.line(positions, shares, {line});
      if (is_total) legend.push_back(legend_swatch({line}, whole[order[line]].input));
    }
    pictures.push_back(plot.svg());
  }
  page.heading("Along the curve");
  page.row(legend);
  page.row(pictures);
}

}  // namespace
}  // namespace detail

std::string to_html(const Sensitivity& sensitivity) {
  using namespace detail;
  Page page("Sensitivity");
  page.paragraph(
      "Sobol indices share out each output's variance among the inputs. The black lines reach 2 sd "
      "to either side.");
  page.warnings(sensitivity.warnings);
  if (!sensitivity.curve.empty()) {
    page.heading("The whole curve");
    add_index_bars(page, sensitivity.curve, sensitivity.pairs);
    add_indices_along(page, sensitivity);
    return page.finish();
  }
  const std::span<const SobolIndex> all = sensitivity.indices;
  for (std::size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && all[end].output == all[first].output) ++end;
    const auto own = all.subspan(first, end - first);
    page.heading(own[0].output);
    add_index_bars(page, own, sensitivity.pairs);
    if (end <= sensitivity.effects.size())
      add_main_effects(page, own, std::span(sensitivity.effects).subspan(first, own.size()));
  }
  return page.finish();
}

}  // namespace quince
