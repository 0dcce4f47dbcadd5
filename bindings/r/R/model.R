# A model keeps the text of its file, so that it survives saveRDS() and goes to other processes.

model_of <- function(handle) {
  texts <- value_of(.Call(r_model_texts, handle), warns = FALSE)
  cache <- new.env(parent = emptyenv())
  cache$handle <- handle
  summary <- jsonlite::fromJSON(texts[2], simplifyDataFrame = FALSE)
  structure(list(text = texts[1], summary = summary, cache = cache), class = "quince_model")
}

handle_of <- function(model) {
  cache <- model$cache
  if (!.Call(r_is_live, cache$handle)) cache$handle <- value_of(.Call(r_model_parse, model$text))
  cache$handle
}

# The variables on the right that the formula has not taken away again.
input_frame <- function(terms, data) {
  frame <- stats::model.frame(terms, data, na.action = stats::na.pass)
  inputs <- frame[rowSums(attr(terms, "factors")) > 0]
  if (any(vapply(inputs, is.matrix, NA))) {
    refuse("A term of the formula has several columns. Give plain inputs, since the model finds their shape.")
  }
  inputs
}

output_frame <- function(formula, data) {
  response <- eval(formula[[2]], data, environment(formula))
  if (!is.matrix(response)) {
    return(stats::setNames(data.frame(response), deparse1(formula[[2]])))
  }
  if (is.null(colnames(response))) colnames(response) <- paste0("y", seq_len(ncol(response)))
  as.data.frame(response)
}

fit <- function(formula, data, ...) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("The formula needs outputs and inputs. Write it like y ~ . or cbind(y, z) ~ a + b.")
  }
  options <- list(...)
  # Columns that the options name are not among those that the dot stands for.
  others <- unlist(options[c("group", "noise_column")])
  terms <- stats::delete.response(stats::terms(formula, data = data[setdiff(names(data), others)]))
  if (length(attr(terms, "factors")) == 0) refuse("The formula has no inputs. Name some.")
  if (!is.null(attr(terms, "offset"))) {
    refuse("The formula has an offset. Subtract it from the output, or give it as an input.")
  }
  rows_of <- function(data) {
    rows <- input_frame(terms, data)
    outputs <- output_frame(formula, data)
    # The library takes both NA and NaN in an output for a failed run, and leaves out a row that misses an input.
    rows[Reduce(`|`, lapply(outputs, function(y) is.na(y) & !is.nan(y))), 1] <- NA
    cbind(rows, outputs)
  }
  inputs <- input_frame(terms, data)
  is_category <- vapply(inputs, function(column) is.factor(column) || is.character(column), NA)
  if (is.data.frame(options[["test"]])) options$test <- rows_of(options$test)
  options$categories <- union(options[["categories"]], names(inputs)[is_category])
  columns <- list(inputs = names(inputs), outputs = names(output_frame(formula, data)))
  model <- do_job("fit", c(list(data = cbind(rows_of(data), data[others])), columns, options))$model
  model$terms <- terms
  model$inputs <- inputs
  model
}

output_names <- function(model) vapply(model$summary$outputs, function(output) output$name, "")

# A list for each output: its mean, and what else was asked for.
predicted <- function(model, inputs, ...) {
  table <- do_job("predict", list(model = model, points = inputs, ...))$table
  columns <- table[-seq_len(ncol(inputs))]
  width <- ncol(columns) / length(output_names(model))
  stats::setNames(split.default(columns, (seq_along(columns) - 1) %/% width), output_names(model))
}

predict.quince_model <- function(object, newdata, se.fit = FALSE,
                                 interval = c("none", "confidence", "prediction"), level = 0.95, ...) {
  interval <- match.arg(interval)
  if (missing(newdata) && is.null(object$inputs)) refuse("This model has no rows in R. Give newdata.")
  inputs <- if (missing(newdata)) {
    object$inputs
  } else if (is.null(object$terms)) {
    newdata
  } else {
    input_frame(object$terms, as.data.frame(newdata))
  }
  is_chance <- vapply(object$summary$outputs, function(output) !is.null(output$outcomes), NA)
  if (se.fit && (object$summary$model == "rbf" || any(is_chance))) {
    refuse("An RBF or a chance has no standard error. Leave se.fit out.")
  }
  outputs <- predicted(object, inputs,
    interval = if (interval != "none") level, with_noise = interval == "prediction", ...
  )
  side_by_side <- function(k) {
    if (length(outputs) == 1) outputs[[1]][[k]] else do.call(cbind, lapply(outputs, `[[`, k))
  }
  found <- side_by_side(1)
  if (interval != "none") {
    found <- lapply(outputs, function(own) cbind(fit = own[[1]], lwr = own[[3]], upr = own[[4]]))
    if (length(found) == 1) found <- found[[1]]
  }
  if (se.fit) list(fit = found, se.fit = side_by_side(2)) else found
}

read_model <- function(file) do_job("inspect", list(model = file))$model

write_model <- function(model, file) {
  value_of(.Call(r_save, handle_of(model), path.expand(file)))
  invisible(file)
}
