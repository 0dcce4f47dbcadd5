#include "command.hpp"

#include <CLI/CLI.hpp>
#include <map>
#include <quince/core/runtime.hpp>
#include <type_traits>

#include "ranks.hpp"

namespace quince::tool {
namespace {

using Commands = std::multimap<int, std::pair<Command::Description, Command::Setup>>;

Commands& registered_commands() {
  static Commands commands;
  return commands;
}

template <class T>
constexpr bool is_list = false;
template <class T>
constexpr bool is_list<std::vector<T>> = true;

}  // namespace

Option Option::required() const { return Option(option_->required()->default_str("")); }
Option Option::needs(Option other) const { return Option(option_->needs(other.option_)); }
Option Option::excludes(Option other) const { return Option(option_->excludes(other.option_)); }
Option Option::value_name(const std::string& name) const {
  return Option(option_->type_name(name));
}
Option Option::repeated() const { return Option(option_->delimiter('\0')); }

template <class T>
Option Arguments::add(const std::string& names, T& value, const std::string& help) {
  CLI::Option* option = app_.add_option(names, value, help);
  if constexpr (is_list<T>) {
    option->delimiter(',')->allow_extra_args(false);
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    option->capture_default_str();
  }
  return Option(option);
}

using Text = const std::string&;
template Option Arguments::add(Text, std::string&, Text);
template Option Arguments::add(Text, double&, Text);
template Option Arguments::add(Text, std::int64_t&, Text);
template Option Arguments::add(Text, std::uint64_t&, Text);
template Option Arguments::add(Text, std::optional<std::string>&, Text);
template Option Arguments::add(Text, std::optional<double>&, Text);
template Option Arguments::add(Text, std::optional<std::int64_t>&, Text);
template Option Arguments::add(Text, std::vector<std::string>&, Text);
template Option Arguments::add(Text, std::vector<double>&, Text);
template Option Arguments::add(Text, std::vector<std::int64_t>&, Text);

Option Arguments::flag(const std::string& names, bool& value, const std::string& help) {
  return Option(app_.add_flag(names, value, help));
}

Command::Command(Description description, Setup setup) {
  const int position = description.position;
  registered_commands().emplace(position, std::pair(std::move(description), std::move(setup)));
}

void run_command_line(int argc, char** argv) {
  CLI::App app("Quince places points, fits kernel models, and says how far to trust them.",
               "quince");
  app.set_version_flag("--version", "quince " + version());
  app.footer("Example:\n  quince compare\n\nEach command has its own --help.");
  app.require_subcommand(0, 1);

  int thread_count = 0;
  std::map<const CLI::App*, std::function<void()>> actions;
  for (const auto& [position, command] : registered_commands()) {
    CLI::App* subcommand = app.add_subcommand(command.first.name, command.first.summary);
    subcommand->footer("Example:\n  " + command.first.example);
    Arguments arguments(*subcommand);
    actions[subcommand] = command.second(arguments);
    if (team().rank > 0 && !command.first.uses_ranks) actions[subcommand] = [] {};
    subcommand->add_option("--threads", thread_count,
                           "Threads to use (default: all). Results do not depend on it");
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    if (team().rank == 0) app.exit(request);
    return;
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    throw UsageError(std::string(error.what()) + ". See 'quince " +
                     (chosen.empty() ? "" : chosen[0]->get_name() + ' ') + "--help'.");
  }
  if (app.get_subcommands().empty()) {
    throw UsageError("No command was given. Try 'quince compare', or see 'quince --help'.");
  }
  set_threads(thread_count);
  actions.at(app.get_subcommands()[0])();
}

}  // namespace quince::tool
