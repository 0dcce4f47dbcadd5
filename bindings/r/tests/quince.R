library(quince)

near <- function(a, b, tolerance) stopifnot(max(abs(a - b)) < tolerance)
refusal <- function(call) tryCatch(call, quince_error = conditionMessage)

# With fixed parameters, a process is the textbook's.
x <- seq(0, 1, length.out = 9)
kernel <- function(a, b) exp(-abs(outer(a, b, "-")) / 0.4)
model <- fit(y ~ x, data.frame(x, y = sin(5 * x)),
  kernel = "matern12", trend = "none", length_scale = 0.4, variance = 1, noise = 0
)
at <- c(0.03, 0.5111, 0.9)
weights <- kernel(at, x) %*% solve(kernel(x, x))
found <- predict(model, data.frame(x = at), se.fit = TRUE, interval = "confidence")
near(found$fit[, "fit"], weights %*% sin(5 * x), 1e-10)
near(found$se.fit^2, 1 - rowSums(weights * kernel(at, x)), 1e-10)
near(found$fit[, "upr"] - found$fit[, "fit"], qnorm(0.975) * found$se.fit, 1e-8)

# Factors keep their spelling, terms are evaluated, and the model survives saveRDS().
runs <- design("box:load=1..100:log,grade=1.1|1.10|2:category", 36)
runs$grade <- factor(runs$grade)
runs$id <- seq_len(36)
runs$wear <- log(runs$load) + c("1.1" = 0, "1.10" = 5, "2" = 9)[as.character(runs$grade)]
runs$heat <- 2 * runs$wear
runs$load[3] <- NA
model <- suppressWarnings(fit(cbind(wear, heat) ~ log(load) + grade, runs, model = "gp"))
path <- tempfile()
saveRDS(model, path)
found <- predict(readRDS(path), data.frame(grade = c("1.10", "1.1", "2"), load = c(10, 10, NA)))
near(found[1:2, ], outer(log(10) + c(5, 0), 1:2), 0.01)
stopifnot(identical(colnames(found), c("wear", "heat")), is.na(found[3, ]))
stopifnot(identical(suppressWarnings(fit(heat ~ . - id - grade - load, runs, model = "gp"))$summary$inputs, "wear"))
grDevices::pdf(NULL)
plot(model, "heat")

# NA is a missing value, and only NaN is a failed run.
runs <- data.frame(x = 1:20, y = replace(sqrt(1:20), c(3, 20), c(NA, NaN)))
said <- character()
model <- withCallingHandlers(fit(y ~ x, runs), quince_warning = function(w) {
  said <<- c(said, conditionMessage(w))
  invokeRestart("muffleWarning")
})
stopifnot(any(grepl("missing.*line 3 ", said)), any(grepl("failed.*line 20 ", said)))

# A factor of two levels is a chance.
runs <- design("box:t=0..1", 40)
runs$gel <- factor(ifelse(runs$t > 0.6, "pass", "fail"))
near(predict(fit(gel ~ t, runs), data.frame(t = c(0.1, 0.95))), c(0, 1), 0.1)

# Messages are conditions, and name options as R writes them.
stopifnot(grepl("model = \"gp\"", refusal(predict(fit(dist ~ speed, cars[c(1, 3, 5, 6, 7), ], model = "rbf"),
  interval = "confidence"
)), fixed = TRUE))
stopifnot(grepl("offset", refusal(fit(mpg ~ wt + offset(hp), mtcars))))
stopifnot(grepl("kernel", refusal(fit(dist ~ speed, cars, kernal = "cubic"))))
outside <- tryCatch(predict(fit(dist ~ speed, cars), data.frame(speed = 90)), warning = identity)
stopifnot(inherits(outside, "quince_warning"))

# A function gets its inputs by name, and an error fails only its own run.
price <- function(metal, t) {
  if (t > 9) stop("it melts")
  c(cost = (t - 3)^2 + (metal == "brass"))
}
found <- suppressWarnings(run(price, "box:t=0..10,metal=steel|brass", 25, minimize = "cost"))
near(found$best$t, 3, 0.05)
stopifnot(found$best$metal == "steel", grepl("melts", found$failures$cause), nrow(found$failures) > 0)
near(evaluate(data.frame(t = 1:2, metal = "brass"), price)$cost, c(5, 2), 1e-12)

# Calibration agrees with least squares.
exact <- summary(stats::lm(dist ~ 0 + I(speed^2), cars))$coefficients
found <- suppressWarnings(calibrate("k * speed^2", "box:k=0..1", cars))$parameters
near(unlist(found[1, c("best", "standard_error")]), exact[1:2], 1e-5)

# A curve is a data frame.
cooling <- function(k) data.frame(t = 0:20, y = exp(-k * 0:20))
measured <- data.frame(t = c(2, 5, 9), y = exp(-0.2 * c(2, 5, 9)), y_sd = 0.001)
near(calibrate(cooling, "box:k=0.05..1", measured, n = 30, along = "t")$parameters$mean, 0.2, 0.001)

# An interrupt ends a study at once, and leaves its runs in the folder.
count <- 0
slow <- function(a) {
  if ((count <<- count + 1) == 4) tools::pskill(Sys.getpid(), tools::SIGINT)
  Sys.sleep(0.02)
  a^2
}
folder <- tempfile()
stopifnot(tryCatch(run(slow, "box:a=0..1", 8, dir = folder), interrupt = function(...) TRUE), count == 4)
stopifnot(nrow(run(slow, "box:a=0..1", 8, dir = folder)$runs) == 8, count == 9)

near(optimize(function(x) (x - 2)^2, c(0, 5))$minimum, 2, 1e-3)
points <- nodes("ball:2", spacing = 0.2)[1:2]
entries <- stencils(points, "laplacian")
near(rowsum(entries$weight * points$x[entries$column]^2, entries$row), 2, 1e-7)
map <- transfer(points, points[1:20, ] / 2)
saveRDS(map, path)
near(colSums(carry_back(readRDS(path), matrix(1, 20, 2))), 20, 1e-10)
