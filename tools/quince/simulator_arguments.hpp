#pragma once

#include <quince/studies/simulator.hpp>

#include "command.hpp"

namespace quince::tool {

/// The options that say how a simulator is run. It must stay where it is between declare() and the
/// parsing.
class SimulatorArguments {
 public:
  /// Returns --command. `dir_help` describes --dir. With `only_for_command`, all others need it.
  Option declare(Arguments& arguments, const std::string& dir_help, bool only_for_command);

  bool has_command() const { return !command_.command.empty(); }
  /// Sets what was given and leaves the rest, and connects the study to the terminal and the ranks.
  void apply(SimulatorCommand& command, EvaluateOptions& options) const;

 private:
  SimulatorCommand command_;
  std::optional<double> timeout_;
  std::optional<std::int64_t> jobs_;
  std::optional<std::int64_t> retries_;
  std::string dir_;
};

/// Replaces a setting by the one from the command line, if there is one.
template <class T>
void override_with(const T& given, T& setting) {
  if (!given.empty()) setting = given;
}

/// Does work that runs a simulator. An interrupt lets it end its runs and write its files first. If
/// every run fails, the output of one is shown.
void run_simulator(const std::function<void()>& work);

}  // namespace quince::tool
