# A treed-GP campaign on onset4d, by ALC. Prints its seconds, then its predictions at test.txt.
# The chains are a tenth of tgp's default length, and there are 100 candidates, to give it a chance on time.
suppressMessages(library(tgp))
arguments <- as.integer(commandArgs(TRUE))
set.seed(arguments[2])
simulate <- function(u) {
  t <- pmax(0, u[, 1] + 0.6 * u[, 2] - 1)
  u[, 1] + 0.5 * u[, 3] + 0.2 * u[, 4] + 4 * t * sin(12 * t + 3 * u[, 3]) + rnorm(nrow(u), sd = 0.01)
}
fit <- function(at, ...) btgp(x, y, at, BTE = c(200, 700, 5), pred.n = FALSE, verb = 0, ...)

x <- unname(as.matrix(read.table("start.txt")))
y <- simulate(x)
seconds <- system.time(while (nrow(x) < arguments[1]) {
  candidates <- lhs(100, cbind(rep(0, 4), 1))
  best <- candidates[which.max(fit(candidates, Ds2x = TRUE)$Ds2x), , drop = FALSE]
  x <- rbind(x, best)
  y <- c(y, simulate(best))
})[["elapsed"]]
cat(seconds, fit(unname(as.matrix(read.table("test.txt"))))$ZZ.km)
