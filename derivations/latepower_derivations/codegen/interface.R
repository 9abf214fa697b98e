# Power bounds for the Wald IV estimator, from the latepower project (MIT licence). Base R only.
#
#   source("latepower.R")
#   latepower$sample_size(effect = 0.1, compliance = 0.63, p_z = 0.67)
#
# `power`, `mdes`, `sample_size` and `min_compliance` take the arguments of the Python functions.
# Each may be a vector, and is recycled; a choice may be a factor. NA is refused. A target that
# nothing reaches gives Inf.

latepower <- local({
  op_normal_cdf <- pnorm
  op_normal_quantile <- qnorm
  op_minimum <- pmin
  op_maximum <- pmax
  op_absolute <- abs
  op_square <- function(x) x * x
  op_sqrt <- function(x) sqrt(pmax(x, 0))
  op_hypot <- function(x, y) Mod(complex(real = x, imaginary = y))
  op_divide <- function(x, y) if (y == 0) Inf else x / y
  op_capped_ratio <- function(x, y, cap) min(cap, op_divide(x, y))
  op_finite_if <- function(condition, value) if (isTRUE(condition)) value else Inf

  # FORMULAS

  # KEYWORDS

  # From the arguments to one checked design at a time

  demand <- function(holds, ...) if (!isTRUE(all(holds))) stop(..., call. = FALSE)

  checked <- function(value, name) {
    keyword <- keywords[[name]]
    demand(!is.name(value), name, " is required")
    if (is.null(value) && is.null(keyword$default)) return(NA_real_)
    if (is.data.frame(value) && ncol(value) == 1) value <- value[[1]]
    demand(!anyNA(value), name, " has a missing value")
    if (!is.null(keyword$choices)) {
      if (is.factor(value)) value <- as.character(value)
      demand(mode(value) == mode(keyword$choices) && all(value %in% keyword$choices),
             name, " must be one of ", toString(keyword$choices))
      return(as.vector(value))
    }
    demand(is.numeric(value), name, " must be numeric; got a ", class(value)[1])
    demand((value > keyword$low | (keyword$has_low & value == keyword$low)) &
             (value < keyword$high | (keyword$has_high & value == keyword$high)),
           name, " must be ", keyword$text)
    as.numeric(value)
  }

  is_set <- function(value, name) {
    keyword <- keywords[[name]]
    if (is.null(keyword$default)) return(!is.na(value))
    if (keyword$within > 0) abs(value - keyword$default) > keyword$within
    else !value %in% keyword$default
  }

  applies <- function(rule, d) {
    d$bound %in% rule$bounds && all(vapply(rule$when, function(group) any(group %in% d$uses), NA))
  }

  answer <- function(solve, given) {
    given <- Map(checked, given, names(given))
    if (any(lengths(given) == 0)) return(numeric(0))
    rows <- max(lengths(given))
    uneven <- names(given)[rows %% lengths(given) != 0]
    demand(length(uneven) == 0, "the length of ", uneven[1], " does not divide the longest, ", rows)
    given <- lapply(given, rep_len, rows)
    vapply(seq_len(rows), function(row) solve(design(lapply(given, `[[`, row))), 0)
  }

  design <- function(d) {
    d$uses <- names(d)[mapply(is_set, d, names(d))]
    for (rule in refusals) demand(!applies(rule, d), rule$message)
    if (applies(unsafe, d)) warning(unsafe$message, call. = FALSE)
    d$equal <- !"p_z" %in% d$uses
    if (d$equal) d$p_z <- 0.5
    d$test <- tests[[d$alternative]]
    d$formulas <- formulas[[paste(d$bound, d$ordered_means, d$r2_dw > 0 || d$r2_yw > 0)]]
    d$unit <- if (d$bound == "sharp") sharp_bound(d) else paper_bound(d)
    d
  }

  # The bounds for independent units

  slack <- 1 + 1e-12
  reached <- 1 + 1e-14
  zero <- function(f, ends) uniroot(f, ends, tol = 1e-300, maxiter = 5000)$root

  # The least point at which f is not negative, found between the first two points that bracket it
  first_crossing <- function(f, points) {
    first <- Position(function(x) f(x) >= 0, points)
    if (is.na(first)) Inf else if (first == 1) points[1] else zero(f, points[first - 1:0])
  }

  paper_bound <- function(d) {
    ceiling <- ceilings[[paste(d$equal)]]$ceiling
    noise <- function(k, compliance) d$formulas$noise(k, ceiling(compliance), d$r2_dw, d$r2_yw)
    list(
      noise = noise,
      mdes = function(allowance, compliance) {
        d$formulas$mdes(allowance, ceiling(compliance), d$r2_dw, d$r2_yw)
      },
      compliance = function(k, reach) {
        least <- if (d$equal) d$formulas$compliance(k, reach, d$r2_dw, d$r2_yw)
                 else paper_compliance_at_fixed_noise(k, noise(k, 1), reach)
        if (k * reach * reached >= noise(k, 1)) min(least, 1) else least
      }
    )
  }

  sharp_bound <- function(d) {
    with_parts <- function(formula, first, compliance, k = NULL) {
      ends <- ranges[[d$noncompliance]]$always_takers(compliance)
      between <- sharp_between(compliance, d$p_z, ends[[1]], ends[[2]])
      within <- sharp_within(compliance, d$p_z)
      if (!is.null(k)) {
        largest <- sharp_largest_effect(within, d$r2_yw)
        demand(k <= largest * slack, "no population has an effect size above ", largest)
        largest <- sharp_largest_r2_dw(between, within)
        demand(d$r2_dw <= largest * slack, "no population has an r2_dw above ", largest)
      }
      formula(first, between, within, d$p_z, 1 / d$variance_ratio, d$r2_dw, d$r2_yw)
    }
    noise <- function(k, compliance) with_parts(d$formulas$noise, k, compliance, k)
    list(
      noise = noise,
      mdes = function(allowance, compliance) with_parts(d$formulas$mdes, allowance, compliance, 0),
      compliance = function(k, reach) {
        surplus <- function(x) k * reach * x * reached - with_parts(d$formulas$noise, k, x)
        excess <- function(x) k / sharp_largest_effect(sharp_within(x, d$p_z), d$r2_yw) - 1
        # No population has this effect between `near` and `far`.
        near <- far <- min(0.5 / op_square(excess(0.5) + 1), 1)
        if (near < 1e-200) noise(k, 0.5)
        if (excess(0.5) > 0) {
          near <- zero(excess, c(0, 0.5))
          far <- min(1 - near + 2^-52, 1)
        }
        least <- first_crossing(surplus, c(0, near))
        if (least == Inf) least <- first_crossing(surplus, unique(seq(far, 1, length.out = 257)))
        if (least < Inf) noise(k, least)
        least
      }
    )
  }

  # The four questions

  effect_size <- function(d) {
    demand(is.finite(d$effect / d$outcome_sd), "effect / outcome_sd must be finite")
    abs(d$effect) / d$outcome_sd
  }

  multiplier <- function(d) {
    demand(d$power > d$alpha, "power must be above alpha")
    max(targets_multiplier(d$test$critical(d$alpha), d$power), 0)
  }

  solve_power <- function(d) {
    k <- effect_size(d)
    z <- targets_noncentrality(k, d$unit$noise(k, d$compliance), d$compliance, d$p_z, d$n)
    d$test$power(z, d$test$critical(d$alpha))
  }

  solve_mdes <- function(d) {
    allowance <- targets_allowance(d$compliance, d$p_z, d$n, multiplier(d))
    d$outcome_sd * d$unit$mdes(allowance, d$compliance)
  }

  solve_n <- function(d) {
    k <- effect_size(d)
    targets_sample_size(k, d$unit$noise(k, d$compliance), d$compliance, d$p_z, multiplier(d))
  }

  solve_compliance <- function(d) {
    reach <- targets_allowance(1, d$p_z, d$n, multiplier(d))
    if (d$effect == 0) Inf else d$unit$compliance(effect_size(d), reach)
  }

  # FUNCTIONS
})
