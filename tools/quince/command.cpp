#include "command.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <map>
#include <quince/core/runtime.hpp>
#include <sstream>
#include <type_traits>

#include "console.hpp"
#include "ranks.hpp"

namespace quince::tool {
namespace {

using Commands = std::multimap<int, std::pair<Command::Description, Command::Action>>;

Commands& registered_commands() {
  static Commands commands;
  return commands;
}

/// CLI11 reads a whole number as C does, to which 010 is eight.
std::string without_leading_zeros(std::string text) {
  const std::size_t start = text.find_first_not_of("+- ");
  if (start == std::string::npos ||
      text.find_first_not_of("0123456789", start) != std::string::npos)
    return text;
  return text.erase(start, std::min(text.find_first_not_of('0', start), text.size() - 1) - start);
}

bool reads_standard_input(const CLI::App& command) {
  return std::ranges::any_of(command.get_options(), [](const CLI::Option* option) {
    return !option->check_lname("output") &&
           std::ranges::any_of(option->results(), [](const std::string& value) {
             return value == "-" || value.ends_with(":-") || value.ends_with("/dev/stdin");
           });
  });
}

const char* heading_of(jobs::Group group) {
  using enum jobs::Group;
  switch (group) {
    case main:
      return "Main options";
    case output:
      return "Output";
    case goals:
      return "Goals";
    case variation:
      return "Inputs that scatter or vary";
    case errors:
      return "Priors and errors";
    case simulator:
      return "The simulator's files and results";
    case runs:
      return "Making the runs";
    case data:
      return "Describing the data";
    case grid:
      return "Grids";
    case boundary:
      return "Boundary conditions";
    case domain:
      return "The domain";
    case process:
      return "The kernel and its parameters";
    case method:
      return "Tuning the method";
    case tables:
      return "Reading tables";
  }
  return "";
}

/// Each of these declares one type of option, whose value goes to `given`.
CLI::Option* declare(CLI::App& app, const jobs::Option& option, bool /*usual*/,
                     jobs::Arguments& given) {
  const std::size_t comma = option.flags.find(',');
  const auto add = [&](const std::string& flag) {
    const bool is_on = !flag.starts_with("--no-");
    return app.add_flag_callback(
        flag, [&given, name = option.name, is_on] { given[name] = is_on; }, option.help);
  };
  CLI::Option* first = add(option.flags.substr(0, comma));
  if (comma != std::string::npos)
    add(option.flags.substr(comma + 1))->excludes(first)->group(heading_of(option.group));
  return first;
}

template <class T>
CLI::Option* declare(CLI::App& app, const jobs::Option& option, const T& usual,
                     jobs::Arguments& given) {
  const bool is_source = std::holds_alternative<jobs::Source>(option.usual);
  const auto keep = [&given, name = option.name, is_source](const T& value) {
    given[name] = value;
    if (is_source) given[name] = jobs::Source{std::get<std::string>(given[name])};
  };
  CLI::Option* added = app.add_option_function<T>(option.flags, keep, option.help);
  if constexpr (std::is_integral_v<T> || std::is_same_v<T, std::vector<std::int64_t>>)
    added->transform(without_leading_zeros);
  if constexpr (std::is_unsigned_v<T>) {
    added->check([](const std::string& text) {
      return text.starts_with('-') ? "Give a whole number from 0 up" : "";
    });
  }
  if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    if (option.has_default) added->default_str(fmt::format("{}", usual));
  } else {
    added->delimiter(option.is_repeated ? '\0' : ',')->allow_extra_args(false);
  }
  return added;
}

CLI::Option* declare(CLI::App& app, const jobs::Option& option, const jobs::Source& usual,
                     jobs::Arguments& given) {
  return declare(app, option, usual.text, given);
}

/// The help shows the groups in the order in which they are declared. The command's own options
/// all say where and how its result is shown.
void declare_all(CLI::App& app, const Command::Description& description, CommandLine& line) {
  std::multimap<jobs::Group, std::pair<jobs::Option, jobs::Arguments*>> sorted;
  if (description.options != nullptr) {
    for (const jobs::Option& option : description.options())
      sorted.insert({option.group, {option, &line.arguments}});
  }
  for (const jobs::Option& option : description.own)
    sorted.insert({jobs::Group::output, {option, &line.own}});
  for (const auto& [group, entry] : sorted) {
    const jobs::Option& option = entry.first;
    if (option.flags.empty()) continue;
    jobs::Arguments& given = *entry.second;
    CLI::Option* added = std::visit(
        [&](const auto& usual) { return declare(app, option, usual, given); }, option.usual);
    added->group(heading_of(group));
    if (option.is_required) added->required();
    if (!option.value_name.empty() && added->nonpositional()) added->type_name(option.value_name);
  }
}

void run_subcommand(const CLI::App& command, const Command::Description& description,
                    Command::Action action, CommandLine& line) {
  for (const jobs::Option& option : description.own) {
    for (const std::string& other : option.excludes) {
      if (line.has(option.name) && command.count(other) > 0)
        throw UsageError(option.flags + " excludes " + other, "Give one of them");
    }
  }
  if (description.uses_ranks || line.arguments.contains("command")) {
    // Standard input reaches only rank 0, so the others cannot go their own ways with it.
    if (join_ranks(reads_standard_input(command) || !line.has_file() ? "" : line.path()))
      action(line);
  } else if (is_first_rank() || !reads_standard_input(command)) {
    action(line);
  } else {
    print({});  // Says why this rank gives nothing.
  }
}

}  // namespace

Command::Command(Description description, Action action) {
  const int position = description.position;
  registered_commands().emplace(position, std::pair(std::move(description), action));
}

void run_command_line(int argc, char** argv) {
  CLI::App app("Quince places points, fits kernel models, and says how far to trust them.",
               "quince");
  app.set_version_flag("--version", "quince " + version());
  app.footer("Example:\n  quince compare\n\nEach command has its own --help.");
  app.require_subcommand(0, 1);

  int thread_count = 0;
  CommandLine line;
  for (const auto& entry : registered_commands()) {
    const Command::Description& description = entry.second.first;
    CLI::App* subcommand = app.add_subcommand(description.name, description.summary);
    subcommand->footer("Example:\n  " + description.example);
    subcommand->set_help_flag();  // It comes last.
    declare_all(*subcommand, description, line);
    subcommand
        ->add_option("--threads", thread_count,
                     "Threads to use (default: all). Results do not depend on it")
        ->transform(without_leading_zeros)
        ->group("General");
    subcommand->set_help_flag("-h,--help", "Print this help")->group("General");
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream help;
    app.exit(request, help);
    return print(help.str());
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    throw UsageError(
        error.what(),
        "See 'quince " + (chosen.empty() ? "" : chosen[0]->get_name() + ' ') + "--help'");
  }
  if (app.get_subcommands().empty())
    throw UsageError("No command was given", "Try 'quince compare', or see 'quince --help'");
  set_threads(thread_count);
  const CLI::App& chosen = *app.get_subcommands()[0];
  for (const auto& [position, command] : registered_commands()) {
    if (command.first.name == chosen.get_name())
      run_subcommand(chosen, command.first, command.second, line);
  }
}

}  // namespace quince::tool
