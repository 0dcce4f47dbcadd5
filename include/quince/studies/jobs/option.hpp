#pragma once

#include <map>
#include <quince/models/model.hpp>
#include <quince/studies/simulator.hpp>
#include <quince/studies/test_function.hpp>
#include <variant>

// What passes between a front end and a job. It is not installed, and is no public interface.
namespace quince::jobs {

/// Options that are missing, or that do not go together.
class QUINCE_API UsageError : public Error {
 public:
  using Error::Error;
};

using Words = std::vector<std::string>;

/// A table, a model or a function: by its path or its formula, or in one of the forms in which a
/// program holds it. What it refers to must outlive the job's result.
struct Source {
  std::string text{};
  /// Gives a data frame. It may leave out other columns if it has all that are wanted.
  std::function<Table(const Words& wanted)> frame{};
  /// Rows of numbers without names, which are read in place.
  std::function<PointsView()> array{};
  /// Gives the data of a fit, whose columns have these `names`, with the inputs of a domain if any.
  std::function<Dataset(std::shared_ptr<const Domain>)> data{};
  Words names{};
  std::optional<Model> model{};
  Simulator simulator{};
  TestFunction function{};

  bool is_given() const {
    return !text.empty() || frame || array || data || model || simulator || function;
  }
};

using Value = std::variant<bool, std::int64_t, std::uint64_t, double, std::string, Words,
                           std::vector<double>, std::vector<std::int64_t>, Source>;

/// The options that were given, by name, each with the type that its Option has.
using Arguments = std::map<std::string, Value>;

/// What an option is for. The help lists the groups in this order.
enum class Group {
  main,  ///< Those that most uses of the job need.
  output,
  goals,
  variation,
  errors,
  simulator,
  runs,
  data,
  grid,
  boundary,
  domain,
  process,
  method,
  tables,
};

/// One row of a job's table.
struct Option {
  /// The keyword. With hyphens it is the key in a study file.
  std::string name;
  std::string help{};
  /// Has the option's type. For a number or a word that has a default, it is that too.
  Value usual{};
  bool has_default = false;
  /// Like "-n,--points", or "MODEL" for a positional one. A switch like "--no-sd" gives false.
  /// Empty if the command does not offer it.
  std::string flags{};
  std::string value_name{};  ///< Stands for the value in the help, like FILE.
  /// Its values may hold commas, so a flag is repeated to give several.
  bool is_repeated = false;
  /// Its words may be numbers, as in norm=2.
  bool takes_numbers = false;
  bool is_required = false;
  Words excludes{};
  Group group = Group::main;
};

/// Whoever has asked for a job.
struct Caller {
  Progress progress{};
  /// Told the warnings that the result does not hold, and those of a simulator as they arise.
  std::function<void(const std::string&)> warn{};
  Team team{};
  /// The files that it will write. The job first makes sure that none is among its inputs.
  Words outputs{};
  /// Writes a simulator's results, while the folder that keeps them is still there.
  std::function<void(const Table&)> deliver{};
};

template <class Found>
struct Result {
  std::shared_ptr<Found> found;
  std::shared_ptr<const Domain> domain{};  ///< The one that was used, if any.
  /// Where the job has them, these make its table and its page from `found`.
  std::function<Table()> table{};
  std::function<std::string()> page{};
};

/// A table of options, and the one function that holds every rule, default and merge.
template <class Found>
struct Job {
  std::vector<Option> (*options)();
  Result<Found> (*run)(const Arguments& given, const Caller& caller);
};

}  // namespace quince::jobs
