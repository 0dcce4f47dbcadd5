#pragma once

#include "studies/jobs/option_table.hpp"

// The options that name tables, domains and models, and how those are read.
namespace quince::jobs {

void warn(const Caller& caller, const Words& warnings);

/// The options domain and where.
struct DomainSettings {
  std::string text;
  DomainOptions options;

  /// `fallback` tells the help what happens without a domain.
  Declaration& declare(OptionTable& table, const std::string& fallback,
                       const std::string& purpose = "The domain");
  /// The same for a job on a model.
  void declare_for_model(OptionTable& table, const std::string& purpose = "The domain");
  void declare_isotropic(OptionTable& table);
  void declare_active(OptionTable& table);

  /// Null if none was given.
  std::shared_ptr<const Domain> domain() const;
  /// By default the model's own, which conditions alone cut.
  std::shared_ptr<const Domain> domain(const Model& model) const;
  bool is_given() const {
    return !text.empty() || !options.where.empty() || !options.active.empty();
  }
};

/// Points in raw units, and their domain.
struct PointsRead {
  std::shared_ptr<const Domain> domain;
  Words names;
  std::optional<Table> table;  ///< That holds them, unless they were an array.
  std::function<PointsView()> points;
};

/// The options of every job that reads tables.
struct TableSettings {
  TableOptions options;

  void declare(OptionTable& table);

  /// Tells the caller what the reader assumed. Every rank gets standard input.
  Table read(const Source& source, const Caller& caller, const Words& wanted = {}) const;
  /// The columns that `inputs` names, or else the domain's coordinates. Without a domain, theirs is
  /// their bounding box.
  PointsRead read_points(const Source& source, const Caller& caller, const DomainSettings& domain,
                         const Words& inputs) const;
  /// Plain coordinates, by these names where the table has them. None if the source is not given.
  Points read_numbers(const Source& source, const Caller& caller, const Words& names) const;
};

void declare_model(OptionTable& table, Source& model);
Model read_model(const Source& source, const Caller& caller);

/// minimize, maximize, subject_to, fix, scatter and vary.
void declare_goals(OptionTable& table, Goals& goals);
/// event and correlation.
void declare_events(OptionTable& table, Words& event, Words& correlation,
                    const std::string& purpose, Group group = Group::variation);
void declare_vary(OptionTable& table, Words& vary, const std::string& purpose,
                  Group group = Group::variation);
void declare_pass_fail(OptionTable& table, Words& outputs);

}  // namespace quince::jobs
