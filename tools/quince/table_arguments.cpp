#include "table_arguments.hpp"

#include <fmt/format.h>
#include <strings.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <quince/core/error.hpp>
#include <quince/io/file.hpp>

#include "console.hpp"
#include "ranks.hpp"

namespace quince::tool {
namespace {

std::optional<char> separator_named(const std::string& name) {
  if (name.empty()) return std::nullopt;
  if (name == "comma" || name == ",") return ',';
  if (name == "semicolon" || name == ";") return ';';
  if (name == "tab" || name == "\t" || name == "\\t") return '\t';
  if (name == "space" || name == " ") return ' ';
  if (name == "bar" || name == "|") return '|';
  throw UsageError("--separator takes comma, semicolon, tab, space or bar, not '" + name + "'.");
}

std::optional<char> decimal_mark_named(const std::string& name) {
  if (name.empty()) return std::nullopt;
  if (name == "point" || name == ".") return '.';
  if (name == "comma" || name == ",") return ',';
  throw UsageError("--decimal takes point or comma, not '" + name + "'.");
}

bool is_same_regular_file(const std::string& one, const std::string& other) {
  struct stat first {};
  struct stat second {};
  return stat(one.c_str(), &first) == 0 && stat(other.c_str(), &second) == 0 &&
         S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

std::string path_of_input(const std::string& input) {
  if (input == "-") return "/dev/stdin";
  const bool is_shape = input.starts_with("polygon:") || input.starts_with("mesh:");
  return is_shape ? input.substr(input.find(':') + 1) : input;
}

bool has_ending(const std::string& path, std::initializer_list<const char*> endings) {
  const std::string own = std::filesystem::path(path).extension();
  return std::ranges::any_of(endings,
                             [&](const char* each) { return strcasecmp(each, own.c_str()) == 0; });
}

/// Whether this rank writes the output itself, which only the first does to standard output.
bool is_own_file(const OutputArgument& output) {
  return output.is_file() && (output.path() != "/dev/stdout" || is_first_rank());
}

Table with_warnings_printed(Table table) {
  warn(table.warnings());
  return table;
}

}  // namespace

void TableArguments::declare(Arguments& arguments) {
  arguments.add("--separator", separator_, "In tables read: comma, semicolon, tab, space or bar")
      .value_name("NAME");
  arguments.add("--decimal", decimal_, "The decimal mark of tables read: point or comma")
      .value_name("NAME");
  arguments.add("--encoding", encoding_, "The encoding of tables read, like windows-1250")
      .value_name("NAME");
  arguments.add("--sheet", sheet_, "The sheet of workbooks read, by name or position")
      .value_name("NAME");
  const Option header = arguments.flag("--header", header_, "A table's first row holds names");
  arguments.flag("--no-header", no_header_, "A table's first row holds data").excludes(header);
}

TableOptions TableArguments::options() const {
  return {.separator = separator_named(separator_),
          .decimal = decimal_mark_named(decimal_),
          .header = header_ || no_header_ ? std::optional(header_) : std::nullopt,
          .encoding = encoding_,
          .sheet = sheet_};
}

Table TableArguments::read(const std::string& path) const {
  return with_warnings_printed(read_table(path, options()));
}

Table TableArguments::read_together(const std::string& path) const {
  if (path != "-") return read(path);
  return with_warnings_printed(parse_table(read_on_all_ranks(path), "standard input", options()));
}

Option OutputArgument::declare(Arguments& arguments, const std::string& help) {
  return arguments.add("-o,--output", path_, help).value_name("FILE");
}

void OutputArgument::check(const std::vector<std::string>& inputs) const {
  if (!is_file()) return;
  check_output(path_, inputs);
  // The writer refuses formats that it lacks. These two may be meant for what is no table.
  if (!has_ending(path_, {".json", ".html"})) TableWriter{path_};
}

void OutputArgument::check_for_text() const {
  if (!has_ending(path_, {".xlsx", ".npy", ".vtu", ".gz"})) return;
  throw Error(fmt::format("{} cannot be written: this result is plain text, and no table", path_),
              "Give the file another ending");
}

bool OutputArgument::names(const std::string& path) const {
  const auto place = [](const std::string& name) {
    return std::filesystem::absolute(name).lexically_normal();
  };
  return is_file() && place(path) == place(path_);
}

void OutputArgument::write(const Table& table) const {
  is_own_file(*this) ? write_table(path_, table) : print(to_csv(table));
}

void OutputArgument::write(std::string_view text) const {
  check_for_text();
  is_own_file(*this) ? write_file(path_, text) : print(text);
}

TableWriter OutputArgument::writer() const {
  return is_own_file(*this) ? TableWriter(path_) : TableWriter(print);
}

void check_output(const std::string& path, const std::vector<std::string>& inputs) {
  if (team().rank > 0) return;  // It writes nothing, and may not see the same folders.
  for (const std::string& input : inputs) {
    if (!is_same_regular_file(path, path_of_input(input))) continue;
    throw Error(fmt::format("The output {} would overwrite the input {}", path, input),
                "Write to another file");
  }
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw Error(fmt::format("The output {} is a folder", path), "Name a file in it");
  }
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  if (!folder.empty() && !std::filesystem::is_directory(folder, ignored)) {
    throw Error(fmt::format("{} cannot be written: there is no folder {}", path, folder.string()),
                "Make the folder, or write elsewhere");
  }
}

}  // namespace quince::tool
