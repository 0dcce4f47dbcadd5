/** @file
 * Quince for C, and for any language that can call it. docs/c.md is the guide.
 *
 * A function that returns an int gives 0 for success, and otherwise a quince_status. Options are
 * the text of a JSON object, whose keys are Python's keywords; null stands for none. Arrays hold a
 * point in each row, one row after another. All functions may be called from several threads.
 */
#ifndef QUINCE_QUINCE_H
#define QUINCE_QUINCE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/** How a call ended. */
enum quince_status {
  QUINCE_OK = 0,        /**< It did its work. */
  QUINCE_REFUSED = 1,   /**< The input was refused, or the work failed. */
  QUINCE_CANCELLED = 2, /**< A callback asked to stop. */
  QUINCE_NO_MEMORY = 3  /**< The memory ran out. */
};

typedef struct quince_model quince_model;       /**< A fitted model. It never changes. */
typedef struct quince_transfer quince_transfer; /**< A map of values between two sets of points. */
typedef struct quince_study quince_study;       /**< A study that is asked and told. */
typedef struct quince_table quince_table;       /**< Named columns of numbers or of text. */
typedef struct quince_result quince_result;     /**< All that a job gave. */

/** The release, like "0.3.0". */
const char* quince_version(void);
/** The cause and the remedy of this thread's last failure. It holds until the next one. */
const char* quince_last_error(void);
/** The warnings of this thread's last call that did any work, each on a line; or "". */
const char* quince_last_warnings(void);

/** Is told a stage of long work and the fraction that is done. Any value but 0 stops the work. */
typedef int (*quince_progress)(const char* stage, double fraction, void* context);
/** Follows all later calls on this thread, from this thread. Null ends that. */
void quince_set_progress(quince_progress progress, void* context);
/** How many threads the library uses. 0 is all of the processors. */
int quince_set_threads(int count);
/** Makes messages name options as "json" (the default), "r" or "python" has them. */
int quince_set_wording(const char* language);

/** Fills `points` with a design. A category's value is the index of its level, from 0. */
int quince_design(const char* domain, int64_t rows, int64_t inputs, const char* options,
                  double* points);
/** Gives the separation radius, and upper bounds on the covering radius and the mesh ratio. */
int quince_measure(const double* points, int64_t rows, int64_t inputs, const char* options,
                   double figures[3]);

/** Fits a model. NaN in `y` marks a failed run. The options `inputs` and `outputs` give names. */
int quince_fit(const double* x, int64_t rows, int64_t inputs, const double* y, int64_t outputs,
               const char* options, quince_model** model);
/** Fills `mean`, and `sd` unless it is null, with a row of outputs for each query. */
int quince_predict(const quince_model* model, const double* queries, int64_t count, double* mean,
                   double* sd);
/** Fills `gradient` with the mean's derivatives: for each query and each output, one an input. */
int quince_gradient(const quince_model* model, const double* queries, int64_t count,
                    double* gradient);
/** The lengths of a row of queries and of a row of means. */
int quince_model_sizes(const quince_model* model, int64_t* inputs, int64_t* outputs);
/** The JSON of `quince inspect --json`, with the verdict. It lives as long as the model. */
int quince_model_summary(const quince_model* model, const char** json);
/** The text of the model's file. It lives as long as the model. */
int quince_model_text(const quince_model* model, const char** text);
/** The model that such a text holds. */
int quince_model_parse(const char* text, quince_model** model);
/** Writes the model's file, whole or not at all. */
int quince_save(const quince_model* model, const char* path);
/** Reads a model that any front end has saved. */
int quince_load(const char* path, quince_model** model);
/** Like every function that frees, it takes null too. */
void quince_model_free(quince_model* model);

/** Sets a transfer up. Its options are `trend` and `neighbors`. */
int quince_transfer_create(const double* from, int64_t sources, const double* to, int64_t targets,
                           int64_t dimension, const char* options, quince_transfer** transfer);
/** From a row of `fields` values for each source to one for each target. */
int quince_transfer_apply(const quince_transfer* transfer, const double* values, int64_t fields,
                          double* carried);
/** From a row of loads for each target to one for each source, with the same sum. */
int quince_transfer_transpose(const quince_transfer* transfer, const double* loads, int64_t fields,
                              double* carried);
/** Frees a transfer. */
void quince_transfer_free(quince_transfer* transfer);

/** Makes a table without columns. Only one thread at a time may use a table. */
int quince_table_create(quince_table** table);
/** Appends a column. NaN is a missing value. */
int quince_table_add_numbers(quince_table* table, const char* name, const double* values,
                             int64_t rows);
/** Appends a column of UTF-8 text, such as a category or dates. "" is a missing value. */
int quince_table_add_text(quince_table* table, const char* name, const char* const* cells,
                          int64_t rows);
/** Its rows and its columns. */
int quince_table_sizes(const quince_table* table, int64_t* rows, int64_t* columns);
/** The name of a column, which counts from 0, and whether it holds text. */
int quince_table_column(const quince_table* table, int64_t column, const char** name, int* is_text);
/** Fills `values` with a column of numbers. */
int quince_table_numbers(const quince_table* table, int64_t column, double* values);
/** Fills `cells` with any column as text, which lives as long as the table. */
int quince_table_text(const quince_table* table, int64_t column, const char** cells);
/** Frees a table. */
void quince_table_free(quince_table* table);

/** Starts a study, or goes on with that in the option `dir`. `domain` and the goals are options. */
int quince_study_create(const char* options, quince_study** study);
/** Makes a table of up to `count` new runs. It has no rows once none is worth making. */
int quince_study_ask(quince_study* study, int64_t count, quince_table** runs);
/** Takes a table of runs with their outputs. A missing output is a failed run. */
int quince_study_tell(quince_study* study, const quince_table* runs);
/** Gives what the job `run` does, for the runs so far. */
int quince_study_result(quince_study* study, quince_result** result);
/** Frees a study. Its folder stays. */
void quince_study_free(quince_study* study);

/** One run that a simulator is asked for. */
typedef struct {
  int64_t number;          /**< From 1. It is 0 for a run that only checks the simulator. */
  int64_t inputs;          /**< The length of the two arrays. */
  const double* point;     /**< In the domain's order. */
  const char* const* text; /**< The same as a table spells it, with a category's level. */
} quince_run;

/** Appends a column to `outputs` for each output, and returns 0. A column has one number, or with
 * the option `along` is a curve. QUINCE_CANCELLED stops the job. Any other value fails the run, and
 * a column of text then gives the cause. It is called on the job's own thread, unless the option
 * `jobs` asks for several runs at a time. */
typedef int (*quince_simulator)(const quince_run* run, quince_table* outputs, void* context);

/** The value of an option that JSON cannot hold. One of the next three members is set. */
typedef struct {
  const char* option;         /**< Like "model", "measured" or "function". */
  const quince_model* model;  /**< In place of a model's file. */
  const quince_table* table;  /**< In place of a table's file. */
  quince_simulator simulator; /**< In place of a command. */
  void* context;              /**< Is handed to the simulator. */
  const char* identity;       /**< Tells it from another simulator, in a study's folder; or null. */
} quince_argument;

/** Does a job that the command has, like "sensitivity", with `count` such arguments. */
int quince_job(const char* name, const char* options, const quince_argument* arguments, int count,
               quince_result** result);
/** The job's figures as JSON. Like the next three, they live as long as the result. */
int quince_result_json(const quince_result* result, const char** json);
/** The job's main table if `name` is null, or another by its name. It is null if there is none. */
int quince_result_table(const quince_result* result, const char* name, const quince_table** table);
/** The model that the job fitted, or null. */
int quince_result_model(const quince_result* result, const quince_model** model);
/** The HTML of the job's page. It is refused if the job has none. */
int quince_result_page(const quince_result* result, const char** html);
/** Frees a result, with all that it holds. */
void quince_result_free(quince_result* result);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
