# Power bounds for the Wald IV estimator, from the latepower project (MIT licence). Base R only.
#
#   source("latepower.R")
#   latepower$sample_size(effect = 0.1, compliance = 0.63, p_z = 0.67)
#
# `power`, `mdes`, `sample_size` and `min_compliance` take the arguments of the Python functions.
# Each argument may be a vector, and is recycled; a choice may be a factor. NA is refused. The
# answer is Inf if no value reaches the target power.
#
# These four functions warn only where the bound itself is known to be unsafe, and the warning's
# `id` field names the rule. `warnings` takes one complete design, with its `n`, and returns every
# reason to distrust its power, as messages named by id.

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

  op_if_negative <- function(value, yes, no) if (value < 0) yes else no
  op_is_below <- function(smaller, larger) isTRUE(smaller * slack < larger)
  op_t_critical <- function(tail, df) qt(tail, df, lower.tail = FALSE)

  op_t_tail <- function(critical, df, noncentrality) {
    if (critical < 0) return(1 - op_t_tail(-critical, df, -noncentrality))
    # pt() uses an approximation when the noncentrality exceeds 37.62 in absolute value.
    if (abs(noncentrality) < 37) return(suppressWarnings(pt(critical, df, noncentrality, lower.tail = FALSE)))
    if (noncentrality < 0) return(0)
    passes <- function(x) dnorm(x) * pchisq(df * ((x + noncentrality) / critical)^2, df)
    integrate(passes, -9, 9, rel.tol = 1e-12)$value
  }

  # FORMULAS

  # WARNINGS

  # KEYWORDS

  # Checking the arguments, and splitting them into single designs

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
             (value < keyword$high | (keyword$has_high & value == keyword$high)) &
             (!keyword$whole | value %% 1 == 0),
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
    uses <- function(group) any(group %in% d$uses)
    d$bound %in% rule$bounds && all(vapply(rule$when, uses, NA)) && !uses(rule$unless)
  }

  # Return the result of `each` for every design, after recycling the arguments.
  for_each_design <- function(given, each) {
    given <- Map(checked, given, names(given))
    if (any(lengths(given) == 0)) return(list())
    rows <- max(lengths(given))
    uneven <- names(given)[rows %% lengths(given) != 0]
    demand(length(uneven) == 0, "the length of ", uneven[1], " does not divide the longest, ", rows)
    given <- lapply(given, rep_len, rows)
    # Reset an argument in the designs where it does not apply, such as an ICC at cluster size 1.
    for (name in names(given)) {
      keyword <- keywords[[name]]
      set <- Reduce(`|`, lapply(keyword$needs, function(x) is_set(given[[x]], x)), FALSE)
      if (!any(set)) next
      given[[name]][!set] <- if (is.null(keyword$default)) NA else keyword$default
    }
    lapply(seq_len(rows), function(row) each(design(lapply(given, `[[`, row))))
  }

  answer <- function(unknown, solve, given) {
    solve_and_warn <- function(d) {
      d[[unknown]] <- solve(d)
      messages <- judge(d, Filter(function(rule) rule$unsafe, warning_rules), is.finite(d[[unknown]]))
      for (id in names(messages)) {
        warning(warningCondition(messages[[id]], id = id, class = "latepower_unsafe"))
      }
      d[[unknown]]
    }
    as.numeric(for_each_design(given, solve_and_warn))
  }

  design <- function(d) {
    d$uses <- names(d)[mapply(is_set, d, names(d))]
    d$anderson_rubin <- d$test == "anderson-rubin"
    if (d$anderson_rubin && d$bound == "paper") d$bound <- "sharp"
    d$ordered <- d$ordered_means && !d$anderson_rubin
    d$equal <- !"p_z" %in% d$uses
    d$covariates <- any(covariate_keywords %in% d$uses)
    d$clustered <- d$cluster_size > 1
    d$binary <- !is.na(d$control_rate)
    d$student <- d$distribution == "t" || (d$distribution == "auto" && d$clustered)
    if (d$student) d$uses <- c(d$uses, "t")
    for (rule in refusals) demand(!applies(rule, d), rule$message)
    if (d$equal) d$p_z <- 0.5
    # N is not yet known if it is being solved for.
    given <- if (is.null(d[["n"]])) c(d, n = NA) else d
    for (change in input_changes) {
      if (!change$when %in% d$uses || any(change$unless %in% d$uses)) next
      d[[change$keyword]] <- do.call(change$new_value, given[names(formals(change$new_value))])
    }
    d$tails <- tests[[d$alternative]]
    d$formulas <- formulas[[paste(d$bound, d$ordered, d$covariates)]]
    d$unit <- if (d$bound == "sharp") sharp_bound(d) else paper_bound(d)
    d
  }

  # The bounds for independent units

  slack <- 1 + 1e-12
  reached <- 1 + 1e-14
  zero <- function(f, ends) uniroot(f, ends, tol = 1e-300, maxiter = 5000)$root

  # Return the smallest x with f(x) >= 0, searching between the first two points that bracket it.
  first_crossing <- function(f, points) {
    first <- Position(function(x) f(x) >= 0, points)
    if (is.na(first)) Inf else if (first == 1) points[1] else zero(f, points[first - 1:0])
  }

  paper_bound <- function(d) {
    ceiling <- ceilings[[paste(d$equal)]]$ceiling
    call <- function(formula) function(x, compliance) formula(x, ceiling(compliance), d$r2_dw, d$r2_yw)
    list(
      se_factor = call(d$formulas$se_factor), mdes = call(d$formulas$mdes), ceiling = ceiling,
      floor = function(compliance) paper_least_relative_factor(ceiling(compliance), d$r2_dw),
      largest = function(compliance) Inf
    )
  }

  always_takers <- function(d, compliance) {
    if (is.na(d$always_takers)) ranges[[d$noncompliance]]$always_takers(compliance)
    else list(d$always_takers, d$always_takers)
  }

  sharp_bound <- function(d) {
    between <- function(x) do.call(sharp_between, c(x, d$p_z, always_takers(d, x)))
    within <- function(x) sharp_within(x, d$p_z)
    call <- function(formula) function(first, x) {
      formula(first, between(x), within(x), d$p_z, 1 / d$variance_ratio, d$r2_dw, d$r2_yw)
    }
    list(
      se_factor = call(d$formulas$se_factor), mdes = call(d$formulas$mdes),
      ceiling = function(x) designs_ceiling_sharp(between(x), within(x)),
      floor = function(x) sharp_least_relative_factor(between(x), within(x), d$r2_dw),
      largest = function(x) sharp_largest_effect(within(x), d$r2_yw),
      largest_fit = function(x) sharp_largest_r2_dw(between(x), within(x))
    )
  }

  # Clusters, binary outcomes and nulls. Here effects are signed, and in the outcome's units.

  as_a_rise <- function(d, effect) {
    falls <- effect < 0 || (effect == 0 && d$control_rate > 0.5)
    list(if (falls) 1 - d$control_rate else d$control_rate, max(abs(effect), 1e-300))
  }

  with_pairs <- function(d, se_factor, k, compliance, icc) {
    if (!d$clustered) return(se_factor)
    designs_se_factor_clustered(se_factor, k, d$unit$ceiling(compliance), icc, d$uptake_icc, d$r2_between,
                            d$cluster_size, d$cluster_size_cv, d$attrition, d$p_z, 1 / d$variance_ratio)
  }

  outcome_sd <- function(d, effect, compliance) {
    if (!d$binary) return(d$outcome_sd)
    op_sqrt(do.call(designs_binary_variance, c(as_a_rise(d, effect), compliance, d$p_z)))
  }

  sharp_binary_factor <- function(d, effect, compliance) {
    given <- c(as_a_rise(d, effect), compliance, d$p_z, always_takers(d, compliance))
    op_sqrt(do.call(designs_binary_factor, given)) / outcome_sd(d, effect, compliance)
  }

  # Return the effect's distance from the null in SDs, and the standard-error factor.
  signal <- function(d, effect, compliance) {
    sd <- outcome_sd(d, effect, compliance)
    effect_size <- abs(effect) / sd
    unit_factor <- if (d$anderson_rubin) anderson_rubin_se_factor(d, effect, compliance, sd)
                   else if (d$binary && d$bound == "sharp") sharp_binary_factor(d, effect, compliance)
                   else d$unit$se_factor(effect_size, compliance)
    slope_size <- if (d$anderson_rubin) abs(d$null) / sd else effect_size
    list(distance = designs_distance(effect, d$null, sd),
         se_factor = with_pairs(d, unit_factor, slope_size, compliance, d$icc))
  }

  anderson_rubin_se_factor <- function(d, effect, compliance, sd) {
    if (d$covariates) {
      ceiling <- d$unit$ceiling(compliance)
      return(anderson_rubin_se_factor_with_covariates(d$null / sd, ceiling, d$r2_dw, d$r2_yw))
    }
    strata <- c(compliance, d$p_z, always_takers(d, compliance))
    if (!d$binary) {
      return(op_sqrt(do.call(anderson_rubin_factor, c(effect / sd, d$null / sd, strata, 1 / d$variance_ratio))))
    }
    # For a negative null, events and non-events change places.
    rates <- if (d$null < 0) c(1 - d$control_rate, -effect) else c(d$control_rate, effect)
    op_sqrt(do.call(anderson_rubin_binary_factor, c(rates, max(abs(d$null), 1e-300), strata))) / sd
  }

  largest_effect <- function(d, sign, compliance) {
    if (d$binary) min((1 - as_a_rise(d, sign)[[1]]) / compliance, 1)
    else d$unit$largest(compliance) * d$outcome_sd
  }

  require_possible <- function(d, effect, compliance) {
    demand(is.finite(effect / d$outcome_sd), "effect / outcome_sd must be finite")
    largest <- largest_effect(d, effect, compliance)
    demand(abs(effect) <= largest * slack, "no population has an effect of a size above ", largest)
    if (d$bound != "sharp") return()
    ends <- ranges[[d$noncompliance]]$always_takers(compliance)
    demand(is.na(d$always_takers) || abs(d$always_takers - median(c(unlist(ends), d$always_takers))) < 1e-12,
           "always_takers does not fit this compliance and noncompliance")
    if (d$binary) return()
    largest <- d$unit$largest_fit(compliance)
    demand(d$r2_dw <= largest * slack, "no population has an r2_dw above ", largest)
  }

  require_rates <- function(d, compliance) {
    if (!d$binary) return()
    demand(abs(d$null) <= 1, "null must be a difference of rates")
    demand(outcome_sd(d, d$effect, compliance) > 1e-100, "at these rates the outcome has no variance")
  }

  side <- function(d) switch(d$direction, rise = 1, fall = -1, auto = if (d$null > 0) -1 else 1)

  require_the_right_side <- function(d) {
    free <- d$direction == "auto" && (d$alternative == "two-sided" || d$null == 0)
    demand(free || side(d) * (d$effect - d$null) >= 0, "effect is on the wrong side of null; see direction")
  }

  # The significance test

  remaining <- function(d, n) designs_remaining(n, d$attrition)
  units <- function(d, n) if (d$clustered) designs_cluster_count(n, d$cluster_size) else remaining(d, n)
  degrees_of_freedom <- function(d, n) significance_degrees_of_freedom(units(d, n), d$covariate_count)

  fewest_units <- function(d) {
    if (d$student) return(significance_fewest_units_for_t(d$p_z, d$covariate_count))
    if (d$clustered) significance_fewest_units(d$p_z) else 0
  }

  require_a_test <- function(d) {
    demand(units(d, d$n) * slack >= fewest_units(d), "too few clusters or subjects for any test")
  }

  # Return the t test's power on the side of the effect, minus the target power.
  t_surplus <- function(d, n, noncentrality) {
    df <- degrees_of_freedom(d, n)
    significance_t_near_tail(noncentrality, d$tails$t_critical(d$alpha, df), df) - d$power
  }

  normal_multiplier <- function(d) {
    demand(d$power > d$alpha, "power must be above alpha")
    max(significance_multiplier(d$tails$critical(d$alpha), d$power), 0)
  }

  largest_relative_factor <- function(d, compliance) {
    require_a_test(d)
    z <- normal_multiplier(d)
    if (d$student) z <- first_crossing(function(z) t_surplus(d, d$n, z), z + c(0, 4^(0:500)))
    targets_largest_relative_factor(compliance, d$p_z, remaining(d, d$n), z)
  }

  # Solving for power, the MDES, the sample size and the minimum compliance

  has_closed_forms <- function(d) !(d$clustered || d$binary || d$null != 0 || d$anderson_rubin)

  planned <- function(d) {
    require_the_right_side(d)
    require_possible(d, d$effect, d$compliance)
    require_rates(d, d$compliance)
    if (d$binary) require_possible(d, d$null, d$compliance)
    c(unname(signal(d, d$effect, d$compliance)), d$compliance, d$p_z)
  }

  solve_power <- function(d) {
    require_a_test(d)
    z <- do.call(targets_noncentrality, c(planned(d), remaining(d, d$n)))
    if (!d$student) return(d$tails$power(z, d$tails$critical(d$alpha)))
    df <- degrees_of_freedom(d, d$n)
    min(d$tails$t_power(z, d$tails$t_critical(d$alpha, df), df), 1)
  }

  solve_n <- function(d) size_of_a_comparison(d) / input_changes$one_comparison$new_value(1, d$p_z, d$treatment_arms)

  size_of_a_comparison <- function(d) {
    given <- planned(d)
    n <- do.call(targets_sample_size, c(given, normal_multiplier(d))) / remaining(d, 1)
    n <- max(n, fewest_units(d) / units(d, 1))
    if (!d$student || n == Inf) return(n)
    surplus <- function(n) t_surplus(d, n, do.call(targets_noncentrality, c(given, remaining(d, n))))
    first_crossing(surplus, n * 2^(0:500))
  }

  solve_mdes <- function(d) {
    allowed <- largest_relative_factor(d, d$compliance)
    require_possible(d, d$null, d$compliance)
    if (has_closed_forms(d)) {
      distance <- d$outcome_sd * d$unit$mdes(allowed, d$compliance)
    } else {
      most <- largest_effect(d, side(d), d$compliance) - side(d) * d$null
      if (!d$binary && !d$anderson_rubin) {
        slope <- with_pairs(d, d$unit$floor(d$compliance), 1, d$compliance, 0)
        start <- signal(d, 0, d$compliance)$se_factor * d$outcome_sd + abs(d$null) * slope
        most <- min(most, if (allowed > slope) start * 1.001 / (allowed - slope)
                          else 2 * abs(d$null) + 4 * d$outcome_sd)
      }
      surplus <- function(x) with(signal(d, d$null + side(d) * x, d$compliance), allowed * distance - se_factor)
      gaps <- most * 0:8 / 8
      if (!d$binary && d$anderson_rubin) {
        first <- 0.7 * d$outcome_sd * max(signal(d, d$null, d$compliance)$se_factor, 1e-3) / allowed
        gaps <- unique(pmin(c(0, first * 2^(0:99)), most))
      }
      distance <- first_crossing(surplus, gaps)
    }
    if (distance == Inf) Inf else d$null + side(d) * distance
  }

  solve_compliance <- function(d) {
    require_the_right_side(d)
    full_limit <- largest_relative_factor(d, 1)
    most <- 1 - max(d$always_takers, 0, na.rm = TRUE)
    if (d$binary) {
      most <- min(most, (1 - as_a_rise(d, d$effect)[[1]]) / as_a_rise(d, d$effect)[[2]])
      require_possible(d, d$effect, if (most > 0) most else 1)
      require_rates(d, most)
    }
    demand(is.finite(d$effect / d$outcome_sd), "effect / outcome_sd must be finite")
    full <- signal(d, d$effect, most)
    if (full$distance == 0) return(Inf)
    least <- if (d$bound == "sharp" || !has_closed_forms(d)) searched(d, full_limit, most)
             else if (d$equal) d$formulas$compliance(full$distance, full_limit, d$r2_dw, d$r2_yw)
             else paper_compliance_at_fixed_factor(full$distance, full$se_factor, full_limit)
    require_possible(d, d$effect, min(least, most))
    if (d$binary) require_possible(d, d$null, if (least < Inf) min(least, most) else 1e-200)
    if (full$distance * full_limit * most * reached >= full$se_factor) min(least, most) else least
  }

  searched <- function(d, full_limit, most) {
    surplus <- function(x) with(signal(d, d$effect, x), distance * full_limit * x - se_factor)
    # At compliance rates between `near` and `far`, no population can have this effect.
    near <- far <- 1
    if (d$bound == "sharp" && !d$binary) {
      excess <- function(x) abs(d$effect) / largest_effect(d, 1, x) - 1
      near <- far <- min(0.5 / op_square(excess(0.5) + 1), 1)
      if (near < 1e-200) require_possible(d, d$effect, 0.5)
      if (excess(0.5) > 0) {
        near <- zero(excess, c(0, 0.5))
        far <- 1 - near + 2^-52
      }
    }
    least <- first_crossing(surplus, seq(1e-200 * d$binary, min(near, most), length.out = 9))
    if (least < Inf) return(least)
    first_crossing(surplus, unique(seq(min(far, most), most, length.out = 257)))
  }

  # Warnings

  # Return the design with every number that a warning rule may use.
  measures <- function(d) {
    any_strata <- sharp_bound(modifyList(d, list(noncompliance = "two-sided", always_takers = NA)))
    d$late <- d$effect
    d$largest_uptake_sd <- any_strata$ceiling(d$compliance)
    d$least_relative_factor <- d$unit$floor(d$compliance)
    d$other_members <- designs_other_members(d$cluster_size, d$cluster_size_cv, d$attrition)
    if (!d$clustered) d$icc <- 0
    d$outcome_sd <- outcome_sd(d, d$effect, d$compliance)
    if (d$binary && d$bound == "paper") {
      plain <- paper_bound(modifyList(d, list(r2_dw = 0, r2_yw = 0)))
      d$paper_factor <- plain$se_factor(abs(d$effect) / d$outcome_sd, d$compliance)
      d$sharp_factor <- sharp_binary_factor(d, d$effect, d$compliance)
    }
    d
  }

  # Return those numbers, and the finite-sample approximations to the true level and power.
  finite_sample_measures <- function(d) {
    inputs <- measures(d)
    for (field in c("anderson_rubin", "binary", "clustered", "ordered", "student")) {
      inputs[[paste0("is_", field)]] <- as.numeric(d[[field]])
    }
    if (!d$binary) inputs$control_rate <- 0.5
    inputs[c("fewest_always_takers", "most_always_takers")] <- always_takers(d, d$compliance)
    inputs$se_factor <- signal(d, d$effect, d$compliance)$se_factor
    inputs$tails <- if (d$alternative == "two-sided") 2 else 1
    inputs$units <- units(d, d$n)
    c(measures(d), do.call(approximate, inputs[names(formals(approximate))]))
  }

  # Return the message of each rule that applies, named by the rule's id.
  judge <- function(d, rules, has_answer = TRUE, numbers = measures(d)) {
    features <- modifyList(d, list(null = d$null != 0, attrition = d$attrition > 0))
    messages <- structure(character(0), names = character(0))
    for (id in names(rules)) {
      rule <- rules[[id]]
      parameters <- names(formals(rule$judge))
      if (!all(vapply(names(rule$designs), function(x) features[[x]] == rule$designs[[x]], NA))) next
      if (length(parameters) > 0 && !has_answer) next
      verdict <- do.call(rule$judge, if (length(parameters) > 0) numbers[parameters] else list())
      figure <- sprintf(rule$figure_format, verdict[[2]])
      if (verdict[[1]]) messages[[id]] <- sub("{figure}", figure, rule$message, fixed = TRUE)
    }
    messages
  }

  all_warnings <- function(d) {
    d$power <- solve_power(d)
    judge(d, warning_rules, numbers = finite_sample_measures(d))
  }

  one_design <- function(given) {
    demand(all(lengths(given) <= 1), "warnings takes one value for each argument")
    designs <- for_each_design(given, identity)
    demand(length(designs) == 1, "warnings takes one value for each argument")
    designs[[1]]
  }

  # FUNCTIONS
})
