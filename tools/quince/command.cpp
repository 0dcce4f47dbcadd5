#include "command.hpp"

#include <CLI/CLI.hpp>
#include <map>
#include <quince/core/runtime.hpp>
#include <sstream>
#include <type_traits>

#include "console.hpp"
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

template <class T>
constexpr bool is_whole = std::is_integral_v<T>;
template <class T>
constexpr bool is_whole<std::optional<T>> = is_whole<T>;
template <class T>
constexpr bool is_whole<std::vector<T>> = is_whole<T>;

/// CLI11 reads a whole number as C does, to which 010 is eight.
std::string without_leading_zeros(std::string text) {
  const std::size_t start = text.find_first_not_of("+- ");
  if (start == std::string::npos ||
      text.find_first_not_of("0123456789", start) != std::string::npos)
    return text;
  return text.erase(start, std::min(text.find_first_not_of('0', start), text.size() - 1) - start);
}

/// The value of -o; empty for standard output.
std::string output_of(const CLI::App& command) {
  const CLI::Option* option = command.get_option_no_throw("--output");
  const bool is_file = option != nullptr && !option->empty() && option->results()[0] != "-";
  return is_file ? option->results()[0] : "";
}

bool reads_standard_input(const CLI::App& command) {
  return std::ranges::any_of(command.get_options(), [](const CLI::Option* option) {
    return !option->check_lname("output") &&
           std::ranges::any_of(option->results(), [](const std::string& value) {
             return value == "-" || value.ends_with(":-") || value.ends_with("/dev/stdin");
           });
  });
}

void run_subcommand(const CLI::App& command, bool uses_ranks, const std::function<void()>& action) {
  const CLI::Option* simulator = command.get_option_no_throw("--command");
  if (uses_ranks || (simulator != nullptr && !simulator->empty())) {
    // Standard input reaches only rank 0, so the others cannot go their own ways with it.
    if (join_ranks(reads_standard_input(command) ? "" : output_of(command))) action();
  } else if (is_first_rank() || !reads_standard_input(command)) {
    action();
  } else {
    print({});  // Says why this rank gives nothing.
  }
}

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
  if constexpr (is_whole<T>) option->transform(without_leading_zeros);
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
    actions[subcommand] = [subcommand, uses_ranks = command.first.uses_ranks,
                           action = command.second(arguments)] {
      run_subcommand(*subcommand, uses_ranks, action);
    };
    subcommand
        ->add_option("--threads", thread_count,
                     "Threads to use (default: all). Results do not depend on it")
        ->transform(without_leading_zeros);
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream help;
    app.exit(request, help);
    return print(help.str());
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
