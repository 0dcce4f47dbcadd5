#include "studies/jobs/sources.hpp"

#include <fmt/format.h>

#include <quince/geometry/domain_table.hpp>
#include <quince/io/file.hpp>
#include <quince/models/model_domain.hpp>
#include <quince/models/model_file.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "geometry/conditions/activity.hpp"

namespace quince::jobs {
namespace {

char separator_named(const std::string& name) {
  if (name == "comma" || name == ",") return ',';
  if (name == "semicolon" || name == ";") return ';';
  if (name == "tab" || name == "\t" || name == "\\t") return '\t';
  if (name == "space" || name == " ") return ' ';
  if (name == "bar" || name == "|") return '|';
  throw UsageError(fmt::format("There is no separator '{}'", name),
                   "Use comma, semicolon, tab, space or bar");
}

char decimal_mark_named(const std::string& name) {
  if (name == "point" || name == ".") return '.';
  if (name == "comma" || name == ",") return ',';
  throw UsageError(fmt::format("There is no decimal mark '{}'", name), "Use point or comma");
}

/// Standard input reaches only rank 0, which passes it on.
std::optional<std::string> shared_input(const Source& source, const Team& team) {
  if (source.text != "-" || team.size == 1) return std::nullopt;
  return team.exchange(team.rank == 0 ? read_file("-") : "")[0];
}

}  // namespace

void warn(const Caller& caller, const Words& warnings) {
  for (const std::string& warning : warnings) {
    if (caller.warn) caller.warn(warning);
  }
}

Declaration& DomainSettings::declare(OptionTable& table, const std::string& fallback,
                                     const std::string& purpose) {
  std::string help = purpose + (fallback.empty() ? "" : " (default: " + fallback + ")");
  help += ", written like one of:";
  for (const std::string& example : domain_examples()) help += "\n  " + example;
  Declaration& row = table.add("domain", text, help).value("DOMAIN");
  row.names = Declaration::Names::domain;
  table
      .add("where", options.where,
           "Keep the part where this holds, like \"x1 + x2 <= 1\"; may be repeated")
      .in(Group::domain)
      .repeated()
      .value("CONDITION");
  return row;
}

void DomainSettings::declare_for_model(OptionTable& table, const std::string& purpose) {
  declare(table, "the model's, or its runs' bounding box", purpose).in(Group::domain);
}

void DomainSettings::declare_isotropic(OptionTable& table) {
  table
      .add("isotropic", options.isotropic,
           "Take a box's distances in raw units, and not with each range mapped to [0,1]")
      .in(Group::domain);
}

void DomainSettings::declare_active(OptionTable& table) {
  table
      .add("active", options.active,
           "An input that counts only under a condition, like \"h: layout == channel\"; may be "
           "repeated")
      .in(Group::domain)
      .repeated()
      .value("X:CONDITION");
}

std::shared_ptr<const Domain> DomainSettings::domain() const {
  if (!text.empty()) return parse_domain(text, options);
  if (!options.active.empty()) {
    throw UsageError(detail::option_name("active") + " describes a domain, and there is none",
                     "Give a " + detail::option_name("domain") + " too");
  }
  if (options.where.empty()) return nullptr;
  throw UsageError(detail::option_name("where") + " cuts a domain, and there is none",
                   "Give a " + detail::option_name("domain") + " too");
}

std::shared_ptr<const Domain> DomainSettings::domain(const Model& model) const {
  if (!options.active.empty()) return domain();
  if (!text.empty()) {
    // What the model ignores is idle in any box of its inputs.
    DomainSettings own = *this;
    std::shared_ptr<const Domain> plain = domain();
    if (!model.data().conditional.empty() &&
        plain->names() == detail::names_in(model.data().conditional))
      own.options.active = detail::activity_texts(model.data().conditional);
    try {
      return own.options.active.empty() ? plain : own.domain();
    } catch (const Error&) {
      return plain;  // It lacks a level that a condition names.
    }
  }
  return options.where.empty() ? domain_of(model) : domain_of(model, options.where);
}

void TableSettings::declare(OptionTable& table) {
  table
      .word(
          "separator", [this](const auto& word) { options.separator = separator_named(word); },
          "In tables read: comma, semicolon, tab, space or bar")
      .in(Group::tables)
      .value("NAME");
  table
      .word(
          "decimal", [this](const auto& word) { options.decimal = decimal_mark_named(word); },
          "The decimal mark of tables read: point or comma")
      .in(Group::tables)
      .value("NAME");
  table.add("encoding", options.encoding, "The encoding of tables read, like windows-1250")
      .in(Group::tables)
      .value("NAME");
  table.add("sheet", options.sheet, "The sheet of workbooks read, by name or position")
      .in(Group::tables)
      .value("NAME");
  table.add("header", options.header, "Whether a table's first row holds names, or data")
      .in(Group::tables)
      .flag("--header,--no-header");
}

Table TableSettings::read(const Source& source, const Caller& caller, const Words& wanted) const {
  if (source.frame) return source.frame(wanted);
  if (source.array) return Table(source.array());
  const std::optional<std::string> bytes = shared_input(source, caller.team);
  Table table =
      bytes ? parse_table(*bytes, "standard input", options) : read_table(source.text, options);
  warn(caller, table.warnings());
  return table;
}

PointsRead TableSettings::read_points(const Source& source, const Caller& caller,
                                      const DomainSettings& domain, const Words& inputs) const {
  PointsRead found{.domain = domain.domain(), .points = source.array};
  const BoxOptions distances{.isotropic = domain.options.isotropic};
  if (source.array) {
    if (!found.domain)
      found.domain = std::make_shared<Box>(Box::around(source.array(), {}, distances));
    found.names = found.domain->names();
    return found;
  }
  const Words wanted = found.domain ? found.domain->names() : Words();
  const Table& table = found.table.emplace(read(source, caller, inputs.empty() ? wanted : inputs));
  const std::vector<Index> columns =
      inputs.empty() ? table.coordinate_columns(wanted) : table.columns(inputs);
  for (const Index column : columns) found.names.push_back(table.name(column));
  if (!found.domain) found.domain = std::make_shared<Box>(bounding_box(table, columns, distances));
  found.points = [held = std::make_shared<Points>(to_points(table, *found.domain, columns))] {
    return PointsView(*held);
  };
  return found;
}

Points TableSettings::read_numbers(const Source& source, const Caller& caller,
                                   const Words& names) const {
  if (!source.is_given()) return {};
  if (source.array) return source.array();
  const Table table = read(source, caller, names);
  return table.numbers(table.coordinate_columns(names));
}

void declare_model(OptionTable& table, Source& model) {
  table.add("model", model, "A file that 'quince fit -o' wrote").flag("MODEL").file().required();
}

Model read_model(const Source& source, const Caller& caller) {
  if (source.model) return *source.model;
  const std::optional<std::string> bytes = shared_input(source, caller.team);
  return bytes ? parse_model(*bytes, "Standard input") : load(source.text);
}

void declare_goals(OptionTable& table, Goals& goals) {
  table
      .add("minimize", goals.minimize,
           "An output or a formula to make small, like \"drag / lift\"; repeat it, or add "
           "--maximize, for a Pareto front")
      .in(Group::goals)
      .repeated()
      .value("Y");
  table.add("maximize", goals.maximize, "The same, to make large")
      .in(Group::goals)
      .repeated()
      .value("Y");
  table
      .add("subject_to", goals.subject_to,
           "A bound on one, like \"y2 <= 3\" or \"P(y2 > 3) <= 1e-4\"; may be repeated")
      .in(Group::goals)
      .repeated()
      .value("BOUND");
  table.add("fix", goals.fix, "Hold an input at one value, like t=350; may be repeated")
      .in(Group::goals)
      .repeated()
      .value("X=VALUE");
  table
      .add("scatter", goals.scatter,
           "An input comes out normally distributed about its choice, with an sd like t=0.06 or "
           "w=2%; may be repeated. "
           "Goals may then use mean(y), sd(y), quantile(y, 0.95) and P(y > 3)")
      .in(Group::variation)
      .repeated()
      .value("X=SD");
  declare_vary(table, goals.vary,
               "An input that is not chosen, and varies, like load=gumbel:8,0.7; may be repeated");
}

void declare_events(OptionTable& table, Words& event, Words& correlation,
                    const std::string& purpose, Group group) {
  table.add("event", event, purpose + ", like \"y > 3\"; may be repeated")
      .in(group)
      .repeated()
      .value("CONDITION");
  table
      .add("correlation", correlation,
           "Correlate two inputs by a Gaussian copula, like a,b=0.5; may be repeated")
      .in(group)
      .repeated()
      .value("A,B=R");
}

void declare_vary(OptionTable& table, Words& vary, const std::string& purpose, Group group) {
  table
      .add("vary", vary,
           purpose +
               ". One of:\n"
               "  a constant, or a category's level\n"
               "  normal:mean,sd\n"
               "  lognormal:mean,sd (of the value itself)\n"
               "  uniform:low,high\n"
               "  triangular:low,mode,high\n"
               "  weibull:shape,scale\n"
               "  gumbel:location,scale\n"
               "  beta:a,b,low,high\n"
               "Ends after a colon cut it off, as in normal:350,5:340..360")
      .in(group)
      .repeated()
      .value("X=DISTRIBUTION");
}

void declare_pass_fail(OptionTable& table, Words& outputs) {
  table.add("pass_fail", outputs, "Outputs that have two values, whose chances are fitted")
      .in(Group::data)
      .value("Y,Z");
}

}  // namespace quince::jobs
