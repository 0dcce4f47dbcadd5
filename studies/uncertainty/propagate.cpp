#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <quince/studies/propagate.hpp>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "io/json.hpp"
#include "studies/uncertainty/event_probability.hpp"

namespace quince {
namespace detail {
namespace {

std::vector<double> checked_levels(const PropagateOptions& options, bool is_sampled) {
  std::vector<double> levels = options.quantiles;
  for (const double level : levels) {
    if (!(level > 0 && level < 1)) {
      throw Error(fmt::format("There is no quantile at the probability {}", level),
                  "Give numbers between 0 and 1, such as 0.95");
    }
    const double needed = std::ceil(5 / std::min(level, 1 - level));
    if (is_sampled && needed > options.samples) {
      throw Error(
          fmt::format("{} samples are too few for the quantile at {}", options.samples, level),
          fmt::format("Raise {} to {:.0f} or more, or ask for the probability of an event",
                      option_name("PropagateOptions::samples"), needed));
    }
  }
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

void warn_of_model(const Model& model, std::vector<std::string>& warnings) {
  if (!is_gaussian_process(model)) {
    warnings.emplace_back(
        "An RBF does not know its own error, so the intervals hold only that of sampling. Fit a GP "
        "to count the model's.");
  }
  std::vector<std::string> poor;
  for (const OutputSummary& output : model.summary().outputs) {
    if (output.verdict.level == Grade::poor) poor.push_back(fmt::format("'{}'", output.name));
  }
  if (poor.empty()) return;
  if (poor.size() > 4) {
    poor[3] = fmt::format("{} more", poor.size() - 3);
    poor.resize(4);
  }
  warnings.push_back(fmt::format(
      "The model of {} is graded poor, so the true figures may lie outside even their intervals. "
      "Its verdict says what to do.",
      fmt::join(poor, ", ")));
}

void put_figure(Json& json, const std::string& key, const Figure& figure) {
  json[key] = figure.value;
  json[key + "_lower"] = figure.lower;
  json[key + "_upper"] = figure.upper;
}

}  // namespace
}  // namespace detail

Propagation propagate(const Model& model, const Domain& domain, const PropagateOptions& options) {
  using namespace detail;
  constexpr Index least_samples = 512;
  if (options.samples < least_samples) {
    throw Error(fmt::format("{} samples are too few", options.samples),
                fmt::format("Give at least {}", least_samples));
  }
  const InputDistribution inputs(model, domain, options);
  Propagation result{.levels = checked_levels(options, inputs.is_sampled())};
  std::vector<ModelEvent> events;
  std::map<Index, Vector> read_by_events;
  for (const std::string& text : options.event) {
    for (const Index output : events.emplace_back(text, model).outputs())
      read_by_events[output] = {};
  }
  require_memory(
      8.0 * options.samples * (5 * model.data().x.cols() + 2 * std::ssize(read_by_events) + 8),
      "The samples", "Ask for fewer");
  const InputSample sample{inputs.sample(options.samples, options.seed), inputs.is_sampled()};
  if (!sample.x.allFinite())
    throw Error("A distribution gives values that overflow", "Check its parameters");
  check_queries(model, sample.x);
  result.samples = sample.x.rows();
  result.warnings = inputs.warnings(sample.x);
  warn_of_model(model, result.warnings);
  for (Index v = 0; v < std::ssize(inputs.variables()); ++v)
    result.inputs.emplace_back(inputs.type(v).name, inputs.description(v));

  const Index outputs = model.data().y.cols();
  Reporter reporter(options.progress, "propagating", outputs + std::ssize(events));
  const ModelDoubt doubt(model, options.seed, reporter);
  for (Index output = 0; output < outputs; ++output, reporter.advance()) {
    const Vector means = read_by_events.contains(output) ? doubt.mean(output, sample.x)
                                                         : distributed_means(doubt, output, sample);
    require_finite_draws(model, output, means.allFinite());
    result.outputs.push_back(output_distribution(doubt, output, sample, means, result.levels));
    if (read_by_events.contains(output)) read_by_events[output] = means;
  }
  for (ModelEvent& event : events) {
    Matrix y(result.samples, std::ssize(event.outputs()));
    for (Index k = 0; k < y.cols(); ++k) y.col(k) = read_by_events[event.outputs()[k]];
    if (!event.reads_outcomes()) event.standardise(sample.x, y);
    const Vector margins = event.margins(sample.x, y);
    const Vector holds = event.reads_outcomes() ? event.chances(sample.x, y)
                                                : Vector((margins.array() > 0).cast<double>());
    EventProbability& found = result.events.emplace_back(
        event.reads_outcomes()
            ? outcome_probability(event, doubt, sample, holds)
            : event_probability(event, doubt, inputs, sample, margins, options, result.warnings));
    for (Index k = 0; k < y.cols(); ++k) {
      found.histograms.push_back(
          histogram_like(result.outputs[event.outputs()[k]].histogram, y.col(k), holds));
    }
    reporter.advance();
  }
  return result;
}

Propagation propagate(const Model& model, const PropagateOptions& options) {
  return propagate(model, *domain_of(model), options);
}

std::string to_json(const Propagation& propagation) {
  using detail::Json;
  Json all{{"inputs", Json::array()},
           {"outputs", Json::array()},
           {"events", Json::array()},
           {"samples", propagation.samples},
           {"warnings", propagation.warnings}};
  for (const auto& [name, distribution] : propagation.inputs)
    all["inputs"].push_back({{"name", name}, {"distribution", distribution}});
  for (const OutputDistribution& output : propagation.outputs) {
    Json json{{"name", output.name}};
    detail::put_figure(json, "mean", output.mean);
    detail::put_figure(json, "sd", output.sd);
    for (const auto& [key, part] :
         {std::pair{"quantiles", &Figure::value}, std::pair{"quantiles_lower", &Figure::lower},
          std::pair{"quantiles_upper", &Figure::upper}}) {
      json[key] = Json::object();
      for (std::size_t k = 0; k < output.quantiles.size(); ++k)
        json[key][fmt::format("{}", propagation.levels[k])] = output.quantiles[k].*part;
    }
    all["outputs"].push_back(std::move(json));
  }
  for (const EventProbability& event : propagation.events) {
    Json json{{"event", event.event}};
    detail::put_figure(json, "probability", event.probability);
    json["method"] = event.method;
    json["likeliest"] = Json::array();
    for (const LikeliestInput& input : event.likeliest)
      json["likeliest"].push_back({{"name", input.name},
                                   {"value", input.value},
                                   {"text", input.text},
                                   {"share", input.share}});
    all["events"].push_back(std::move(json));
  }
  return detail::json_text(all);
}

}  // namespace quince
