#include "studies/run/study_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <filesystem>
#include <map>
#include <quince/io/file.hpp>

#include "core/checks.hpp"

namespace quince {
namespace detail {
namespace {

/// One key's value, read as what its option takes.
class StudyValue {
 public:
  StudyValue(const toml::node& node, std::string place) : node_(node), place_(std::move(place)) {}

  void read(std::string& text) const { text = exact<std::string>(node_, "text in quotes"); }
  void read(Index& count) const { count = exact<std::int64_t>(node_, "a whole number"); }
  void read(std::uint64_t& seed) const {
    const auto number = exact<std::int64_t>(node_, "a whole number");
    if (number < 0) refuse("a whole number from 0 up");
    seed = number;
  }
  void read(double& number) const {
    number = node_.is_integer() ? static_cast<double>(exact<std::int64_t>(node_, ""))
                                : exact<double>(node_, "a number");
  }
  void read(std::optional<double>& number) const { read(number.emplace()); }
  /// An option that may be repeated takes one text, or a list.
  void read(std::vector<std::string>& texts) const {
    constexpr const char* wanted = "text in quotes, or a list of such";
    if (!node_.is_array()) return texts.push_back(exact<std::string>(node_, wanted));
    for (const toml::node& each : *node_.as_array())
      texts.push_back(exact<std::string>(each, wanted));
  }

 private:
  template <class T>
  T exact(const toml::node& node, std::string_view wanted) const {
    const std::optional<T> value = node.value_exact<T>();
    if (!value) refuse(wanted);
    return *value;
  }
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw Error(place_ + " has a value of the wrong kind", fmt::format("Give it {}", wanted));
  }

  const toml::node& node_;
  std::string place_;
};

using StudyKeys = std::map<std::string, std::function<void(const StudyValue&)>>;

StudyKeys keys_of(StudyFile& study) {
  const auto into = [](auto& field) {
    return [&field](const StudyValue& value) { value.read(field); };
  };
  SimulatorCommand& command = study.command;
  RunOptions& options = study.options;
  return {{"domain", into(study.domain)},
          {"where", into(study.where)},
          {"n", into(study.n)},
          {"function", into(study.function)},
          {"runs", into(study.runs)},
          {"command", into(command.command)},
          {"template", into(command.templates)},
          {"copy", into(command.copies)},
          {"stdin", into(command.standard_input)},
          {"result", into(command.results)},
          {"result-file", into(command.result_file)},
          {"timeout", into(command.timeout)},
          {"launcher", into(command.launcher)},
          {"dir", into(options.dir)},
          {"jobs", into(options.jobs)},
          {"retries", into(options.retries)},
          {"minimize", into(options.goals.minimize)},
          {"maximize", into(options.goals.maximize)},
          {"subject-to", into(options.goals.subject_to)},
          {"fix", into(options.goals.fix)},
          {"until-q2", into(options.until_q2)},
          {"seed", into(options.seed)}};
}

void start_paths_from(const std::filesystem::path& folder, StudyFile& study) {
  const auto move = [&](std::string& path) {
    if (!path.empty()) path = folder / path;
  };
  std::ranges::for_each(study.command.templates, move);
  std::ranges::for_each(study.command.copies, move);
  move(study.command.standard_input);
  move(study.runs);
  move(study.options.dir);
  for (const std::string form : {"polygon:", "mesh:"}) {
    if (study.domain.starts_with(form))
      study.domain = form + (folder / study.domain.substr(form.size())).string();
  }
}

}  // namespace

StudyFile parse_study(std::string_view text, const std::string& source) {
  // The parser calls itself for each dot of a key.
  if (text.size() > 100'000 || std::ranges::count(text, '.') > 10'000)
    throw Error(source + " is too large for a study file",
                "Give a TOML file with a line for each option");
  toml::table table;
  try {
    table = toml::parse(text);
  } catch (const toml::parse_error& fault) {
    throw Error(
        fmt::format("Line {} of {} is no TOML: {}", fault.source().begin.line, source,
                    fault.description()),
        "Write each option like n = 60 or minimize = \"cost\", and a pattern in 'single quotes'");
  }
  StudyFile study;
  const StudyKeys keys = keys_of(study);
  for (const auto& [given, node] : table) {
    std::string key(given.str());
    std::ranges::replace(key, '_', '-');
    if (key != given.str() && table.contains(key))
      throw Error(fmt::format("{} has the key '{}' twice", source, key), "Give it once");
    if (!keys.contains(key)) {
      std::vector<std::string> known;
      for (const auto& entry : keys) known.push_back(entry.first);
      try {
        refuse_name("key", key, known);
      } catch (const Error& error) {
        throw Error(
            fmt::format("Line {} of {}: {}", node.source().begin.line, source, error.cause()),
            error.remedy());
      }
    }
    keys.at(key)({node, fmt::format("'{}' on line {} of {}", given.str(), node.source().begin.line,
                                    source)});
  }
  return study;
}

}  // namespace detail

StudyFile read_study(const std::string& path) {
  StudyFile study = detail::parse_study(read_file(path), path);
  const std::filesystem::path file(path);
  if (study.options.dir.empty()) study.options.dir = file.has_extension() ? file.stem() : "study";
  detail::start_paths_from(file.parent_path(), study);
  return study;
}

}  // namespace quince
