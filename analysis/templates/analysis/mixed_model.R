suppressPackageStartupMessages(library(lme4))
if (simulated) cat("THESE ANSWERS ARE SIMULATED. No person gave them.\n")

d <- read.csv("judgements.csv", colClasses = "character", na.strings = "", encoding = "UTF-8")
for (x in c("duration_seconds", "rank", "rating")) d[[x]] <- as.numeric(d[[x]])
d$song <- ifelse(is.na(d$song), d$melody, d$song)

# The report's exclusions: unfinished, excluded or too quick participants, and withdrawn melodies.
d <- d[d$status == "completed" & d$duration_seconds >= min_seconds, ]
if ("melody_withdrawn" %in% names(d)) d <- d[is.na(d$melody_withdrawn), ]
cat(length(unique(d$participant)), "participants are analysed.\n")

# Random intercepts, without any that the design cannot tell from the noise or from another term.
random <- function(rows, terms, fixed) {
  groups <- function(term) {
    key <- do.call(paste, c(rows[strsplit(term, ":")[[1]]], sep = "\r"))
    match(key, key)
  }
  known <- lapply(c(fixed, terms), groups)
  is_new <- !duplicated(c(list(seq_len(nrow(rows)), rep(1L, nrow(rows))), known))
  sprintf("(1 | %s)", terms[tail(is_new, length(terms))])
}

# Prints each system's estimate and every pair's difference, with Wald's z-test and Holm's correction.
report <- function(title, model, systems, baseline = FALSE, inflation = 1) {
  cat("\n==", title, "\n")
  if (inherits(model, "try-error")) return(cat("This model cannot be fitted.", model))
  means <- diag(length(systems))
  if (baseline) means <- means[, -1, drop = FALSE]
  estimates <- function(rows) data.frame(
    estimate = drop(rows %*% fixef(model)),
    se = sqrt(inflation * rowSums((rows %*% as.matrix(vcov(model))) * rows))
  )
  cat(deparse1(formula(model)), "with", nobs(model), "observations\n")
  print(cbind(system = systems, estimates(means)), row.names = FALSE)
  if (length(systems) > 1) {
    ab <- combn(length(systems), 2)
    pairs <- estimates(means[ab[1, ], , drop = FALSE] - means[ab[2, ], , drop = FALSE])
    pairs$p_holm <- p.adjust(2 * pnorm(-abs(pairs$estimate / pairs$se)), "holm")
    print(cbind(a = systems[ab[1, ]], b = systems[ab[2, ]], pairs), row.names = FALSE)
  }
  print(VarCorr(model))
}

by_system <- c("participant:system", "song:system")
crossed <- c("participant", "song", by_system)
formula_of <- function(rows, terms) reformulate(c("0 + system", random(rows, terms, "system")), "y")
with_outcome <- function(rows, y) transform(cbind(rows, y)[!is.na(y), ], system = factor(system))

for (criterion in unique(d$criterion)) {
  own <- d[d$criterion == criterion, ]

  # Ratings: the model of run_study_analysis --mixed-model.
  rows <- with_outcome(own, own$rating)
  if (nrow(rows)) {
    model <- try(lmer(formula_of(rows, crossed), rows), silent = TRUE)
    report(paste(criterion, "- mean ratings"), model, levels(rows$system))
  }

  # Labels: a logistic model of each label against the rest. Of two labels, one says it all.
  labels <- sort(unique(own$label))
  for (label in if (length(labels) == 2) labels[2] else labels) {
    rows <- with_outcome(own, own$label == label)
    model <- try(glmer(formula_of(rows, crossed), rows, binomial), silent = TRUE)
    report(paste(criterion, "- log odds of the label", label), model, levels(rows$system))
  }

  rows <- with_outcome(own, own$rank)
  trial <- paste(rows$participant, rows$trial)
  versions <- max(0, table(trial))
  systems <- levels(rows$system)
  if (versions == 2) {
    # Choices: a Bradley-Terry model, in which each pair varies by participant and by song.
    rows <- rows[order(trial, rows$system), ]
    a <- rows[c(TRUE, FALSE), ]
    b <- rows[c(FALSE, TRUE), ]
    a$won <- a$y < b$y
    a$pair <- paste(a$system, b$system, sep = "\r")
    a$versus <- (model.matrix(~ 0 + system, a) - model.matrix(~ 0 + system, b))[, -1, drop = FALSE]
    a <- a[a$y != b$y, ]
    terms <- random(a, c("participant:pair", "song:pair"), "pair")
    model <- try(glmer(reformulate(c("0 + versus", terms), "won"), a, binomial), silent = TRUE)
    title <- paste(criterion, "- log odds of being chosen over", systems[1], "(without ties)")
    report(title, model, systems, baseline = TRUE)
  } else if (versions > 2) {
    # Ranks: a linear model. A trial's ranks have a fixed sum, which the inflation allows for.
    rows$y <- ave(rows$y, trial, FUN = rank)
    model <- try(lmer(formula_of(rows, by_system), rows), silent = TRUE)
    title <- paste(criterion, "- mean ranks (1 is the best)")
    report(title, model, systems, inflation = versions / (versions - 1))
  }
}
