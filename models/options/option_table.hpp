#pragma once

#include <array>
#include <quince/models/options.hpp>
#include <string>
#include <string_view>

// Each field of FitOptions, declared once for the jobs that fit, the model file and the file of a
// comparison. Its type and its default are the field's.
namespace quince::detail {

struct OptionInfo {
  /// What the option describes.
  enum class Subject { data, process, method };

  Subject subject;
  /// The field, the keyword and the key in the model file. With hyphens it is the flag.
  std::string name;
  std::string help;
  /// False if `compare` sets it by an option of its own.
  bool is_compared = true;

  std::string hyphenated() const {
    std::string text = name;
    for (char& letter : text) letter = letter == '_' ? '-' : letter;
    return text;
  }
};

/// Calls `declare(&FitOptions::field, OptionInfo)` for each option.
template <class Declare>
void for_each_fit_option(const Declare& declare) {
  using Info = OptionInfo;
  using enum Info::Subject;
  std::string kernels;
  for (const std::string& name : Kernel::names()) kernels += (kernels.empty() ? "" : ", ") + name;
  declare(
      &FitOptions::kernel,
      Info{process, "kernel",
           "One of these, or a sum like matern12+gaussian (default: matern52): " + kernels, false});
  declare(&FitOptions::trend,
          Info{process, "trend", "none, constant (default), linear, quadratic, or a degree"});
  declare(&FitOptions::length_scale,
          Info{process, "length_scale",
               "Fix the length scale: one value, or a comma list for the inputs"});
  declare(&FitOptions::variance, Info{process, "variance", "Fix a GP's variance"});
  declare(&FitOptions::noise, Info{process, "noise",
                                   "Fix the noise variance (for an RBF, the smoothing), or let it "
                                   "vary with the inputs: varying"});
  declare(&FitOptions::isotropic, Info{process, "isotropic", "One length scale, on raw distances"});
  declare(&FitOptions::log_output, Info{data, "log_output", "Fit the logarithm of the outputs"});
  declare(&FitOptions::objective,
          Info{method, "objective", "What a GP maximises: ml (default), reml or loo"});
  declare(
      &FitOptions::solver,
      Info{method, "solver", "auto (default), dense, global, sparse (Wendland kernels) or local"});
  declare(&FitOptions::neighbors,
          Info{method, "neighbors", "Rows in a neighbourhood of the local or sparse solver"});
  declare(&FitOptions::tolerance, Info{method, "tolerance",
                                       "The share of an output's range by which the global solver "
                                       "may miss a row (default: 1e-6)"});
  declare(&FitOptions::starts,
          Info{method, "starts", "Starts of the search for parameters (default: 4)"});
  declare(&FitOptions::seed,
          Info{method, "seed", "Seeds any starts of the search beyond four", false});
  declare(&FitOptions::log_inputs,
          Info{data, "log_inputs", "Fit the logarithms of these inputs: a,b"});
  declare(&FitOptions::periodic,
          Info{data, "periodic", "Inputs that wrap around, with their periods: angle=360"});
  declare(&FitOptions::lonlat, Info{data, "lonlat",
                                    "The inputs that are a place on the globe, in degrees: lon,lat "
                                    "(the default, if they have those names), or none"});
  declare(&FitOptions::output_bounds,
          Info{data, "output_bounds", "The range that the outputs cannot leave: 0..1, 0.. or ..5"});
  declare(&FitOptions::domain, Info{data, "domain", "", false});
  declare(&FitOptions::curve,
          Info{data, "curve", "The outputs are one curve or field: fit them together", false});
}

/// In the order of their enumerations.
inline constexpr std::array<std::string_view, 3> objective_names{"ml", "reml", "loo"};
inline constexpr std::array<std::string_view, 5> solver_names{"auto", "dense", "sparse", "local",
                                                              "global"};

// The types of option that are given as one word.
inline void read_word(Kernel& value, std::string_view word) { value = Kernel(word); }
inline void read_word(std::optional<int>& value, std::string_view word) {
  value = parse_trend(word);
}
inline void read_word(Objective& value, std::string_view word) { value = parse_objective(word); }
inline void read_word(Solver& value, std::string_view word) { value = parse_solver(word); }
inline void read_word(Interval& value, std::string_view word) { value = parse_interval(word); }

inline std::string word_of(const Interval& value) {
  return value == Interval{} ? "" : to_string(value);
}
inline std::string word_of(const Kernel& value) { return value.name(); }
inline std::string word_of(Objective value) {
  return std::string(objective_names.at(static_cast<std::size_t>(value)));
}
inline std::string word_of(Solver value) {
  return std::string(solver_names.at(static_cast<std::size_t>(value)));
}

template <class T>
concept ReadAsWord = requires(T& value) {
  read_word(value, "");
};
template <class T>
concept WrittenAsWord = requires(const T& value) {
  word_of(value);
};

}  // namespace quince::detail
