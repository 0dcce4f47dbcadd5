#pragma once

#include <deque>
#include <filesystem>
#include <quince/studies/jobs/jobs.hpp>

namespace quince::jobs {

/// An option, and where its value goes.
struct Declaration : Option {
  enum class Names { no_file, file, domain };

  std::function<void(const Value&)> set;
  Names names = Names::no_file;

  Declaration& flag(std::string spelling) { return flags = std::move(spelling), *this; }
  Declaration& value(std::string word) { return value_name = std::move(word), *this; }
  Declaration& repeated() { return is_repeated = true, *this; }
  Declaration& required() { return is_required = true, *this; }
  Declaration& without(Words others) { return excludes = std::move(others), *this; }
  Declaration& in(Group own) { return group = own, *this; }
  /// It names files that the job reads or keeps, and that no output may overwrite.
  Declaration& file(std::string word = "FILE") {
    names = Names::file;
    return value(std::move(word));
  }
};

/// A job's options, bound to the fields of its struct, which must outlive the table.
class OptionTable {
 public:
  /// For a field of one of the types of Value.
  template <class T>
  Declaration& add(const std::string& name, T& field, const std::string& help) {
    Declaration& row =
        declare(name, field, help, [&field](const Value& given) { field = std::get<T>(given); });
    row.has_default = true;
    return row;
  }
  template <class T>
  Declaration& add(const std::string& name, std::optional<T>& field, const std::string& help) {
    return declare(name, T{}, help, [&field](const Value& given) { field = std::get<T>(given); });
  }
  /// For a field that is read from one word.
  Declaration& word(const std::string& name, std::function<void(const std::string&)> read,
                    std::string help);
  Declaration& declare(const std::string& name, Value usual, std::string help,
                       std::function<void(const Value&)> set);

  const std::deque<Declaration>& rows() const { return rows_; }

  /// Sets the fields. Refuses options that are unknown, missing, or that exclude each other.
  void apply(const Arguments& given) const;
  /// The same without any check, for some of a job's arguments.
  void set(const Arguments& given) const;
  /// The paths that the arguments name.
  Words files(Arguments given) const;
  /// The same arguments, with those paths taken from this folder.
  Arguments starting_from(const std::filesystem::path& folder, Arguments given) const;

 private:
  void change_paths(Arguments& given, const std::function<void(std::string&)>& change) const;

  std::deque<Declaration> rows_;
};

/// Refuses an output that cannot be made, or that is one of the inputs under any of its names.
void check_outputs(const Caller& caller, const Words& inputs);

/// `Settings` is a job's struct, which has `void declare(OptionTable&)`.
template <class Settings>
std::vector<Option> options_of() {
  Settings settings;
  OptionTable table;
  settings.declare(table);
  return {table.rows().begin(), table.rows().end()};
}

template <class Settings>
Settings settings_of(const Arguments& given, const Caller& caller) {
  Settings settings;
  OptionTable table;
  settings.declare(table);
  table.apply(given);
  check_outputs(caller, table.files(given));
  return settings;
}

}  // namespace quince::jobs
