# Power bounds for the Wald IV estimator, from the latepower project (MIT licence). Base R only.
#
#   source("latepower.R")
#   latepower$sample_size(effect = 0.1, compliance = 0.63, p_z = 0.67)
#
# `power`, `mdes`, `sample_size` and `min_compliance` take the arguments of the Python functions.
# Numbers may be vectors, and are recycled. A target that nothing reaches gives Inf.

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

  slack <- 1 + 1e-12

  demand <- function(holds, ...) if (!isTRUE(holds)) stop(..., call. = FALSE)

  design <- function(outcome_sd = 1, p_z = 0.5, alpha = 0.05, alternative = "two-sided",
                     ordered_means = FALSE, r2_dw = 0, r2_yw = 0, bound = "paper",
                     noncompliance = "two-sided", variance_ratio = 1) {
    ranges <- list("two-sided" = sharp_range_two_sided,
                   "no-always-takers" = sharp_range_no_always_takers,
                   "no-never-takers" = sharp_range_no_never_takers)
    demand(outcome_sd > 0 && outcome_sd < Inf, "outcome_sd must be positive and finite")
    demand(p_z > 0 && p_z < 1, "p_z must be in (0, 1)")
    demand(alpha >= 1e-307 && alpha < 1, "alpha must be in [1e-307, 1)")
    demand(r2_dw >= 0 && r2_dw < 1, "r2_dw must be in [0, 1)")
    demand(r2_yw >= 0 && r2_yw < 1, "r2_yw must be in [0, 1)")
    demand(variance_ratio >= 1, "variance_ratio must be at least 1")
    demand(alternative %in% c("two-sided", "one-sided"), "alternative must be two-sided or one-sided")
    demand(bound %in% c("paper", "optimistic", "sharp"), "bound must be paper, optimistic or sharp")
    demand(noncompliance %in% names(ranges), "noncompliance must be one of ", toString(names(ranges)))
    demand(isTRUE(ordered_means) || isFALSE(ordered_means), "ordered_means must be TRUE or FALSE")
    demand(bound == "sharp" || (noncompliance == "two-sided" && variance_ratio == 1),
           "noncompliance and variance_ratio need bound = \"sharp\"")
    demand(bound != "optimistic" || !ordered_means, "the optimistic bound takes no ordered_means")
    equal <- abs(p_z - 0.5) <= 1e-12
    if (equal) p_z <- 0.5
    covariates <- r2_dw > 0 || r2_yw > 0
    demand(!covariates || equal || variance_ratio == 1,
           "no bound covers covariates with unequal arms and a variance_ratio above 1")
    if (bound == "paper" && ordered_means && covariates) {
      warning("with covariates, the published ordered-means bound can fail; use bound = \"sharp\"",
              call. = FALSE)
    }
    named <- function(...) get(paste0(...))
    sides <- sub("-", "_", alternative)
    critical <- named("targets_critical_", sides)(alpha)
    found <- list(
      sd = outcome_sd, p_z = p_z,
      power = function(z) named("targets_power_", sides)(z, critical),
      multiplier = function(power) {
        demand(power > alpha && power < 1, "power must be above alpha and below 1")
        targets_multiplier(critical, power)
      }
    )
    if (bound == "sharp") {
      family <- paste0("sharp", if (covariates) "_covariates", if (ordered_means) "_ordered")
      c(found, sharp_bound(family, ranges[[noncompliance]], p_z, 1 / variance_ratio, r2_dw, r2_yw))
    } else {
      kind <- if (bound == "optimistic") bound else if (ordered_means) "ordered" else "conservative"
      c(found, paper_bound(kind, equal, r2_dw, r2_yw))
    }
  }

  paper_bound <- function(kind, equal, r2_dw, r2_yw) {
    ceiling <- if (equal) paper_ceiling_equal else paper_ceiling_unequal
    noise <- function(k, compliance) {
      get(paste0("paper_noise_", kind))(k, ceiling(compliance), r2_dw, r2_yw)
    }
    list(
      noise = noise,
      mdes = function(allowance, compliance) {
        get(paste0("paper_mdes_", kind))(allowance, ceiling(compliance), r2_dw, r2_yw)
      },
      compliance = function(k, reach) {
        least <- if (equal) get(paste0("paper_compliance_", kind))(k, reach, r2_dw, r2_yw)
                 else paper_compliance_at_fixed_noise(k, noise(k, 1), reach)
        if (k * reach * (1 + 1e-14) >= noise(k, 1)) min(least, 1) else least
      }
    )
  }

  sharp_bound <- function(family, range, p_z, likeness, r2_dw, r2_yw) {
    call_with_parts <- function(name, first, compliance, k = NULL) {
      ends <- range(compliance)
      between <- sharp_between(compliance, p_z, ends[[1]], ends[[2]])
      within <- sharp_within(compliance, p_z)
      if (!is.null(k)) {
        largest <- sharp_largest_effect(within, r2_yw)
        demand(k <= largest * slack, "no population has an effect size above ", largest)
        largest <- sharp_largest_r2_dw(between, within)
        demand(r2_dw <= largest * slack, "no population has an r2_dw above ", largest)
      }
      get(paste0("sharp_", name, "_", family))(first, between, within, p_z, likeness, r2_dw, r2_yw)
    }
    noise <- function(k, compliance) call_with_parts("noise", k, compliance, k)
    list(
      noise = noise,
      mdes = function(allowance, compliance) call_with_parts("mdes", allowance, compliance, 0),
      compliance = function(k, reach) {
        surplus <- function(x) k * reach * x * (1 + 1e-14) - call_with_parts("noise", k, x)
        excess <- function(x) k / sharp_largest_effect(sharp_within(x, p_z), r2_yw) - 1
        zero <- function(f, ends) uniroot(f, ends, tol = 1e-300, maxiter = 5000)$root
        # The stretches of compliance at which some population has this effect
        steady <- 0.5 / op_square(excess(0.5) + 1)
        if (steady < 1e-200) noise(k, 0.5)
        stretches <- if (steady >= 1) list(0:1)
                     else if (excess(0.5) <= 0) list(c(0, seq(steady, 1, length.out = 257)))
                     else with(list(edge = zero(excess, c(0, 0.5))),
                               list(c(0, edge), seq(min(1 - edge + 2^-52, 1), 1, length.out = 257)))
        for (points in stretches) {
          first <- Position(function(x) x > 0 && surplus(x) >= 0, points)
          if (is.na(first)) next
          least <- if (first == 1) points[1] else zero(surplus, points[first - 1:0])
          noise(k, least)
          return(least)
        }
        Inf
      }
    )
  }

  effect_size <- function(effect, plan) {
    demand(is.finite(effect / plan$sd), "effect / outcome_sd must be finite")
    abs(effect) / plan$sd
  }
  share <- function(compliance) demand(compliance > 0 && compliance <= 1, "compliance must be in (0, 1]")
  size <- function(n) demand(n > 0 && n < Inf, "n must be positive and finite")
  recycled <- function(scalar) function(...) as.numeric(mapply(scalar, ..., USE.NAMES = FALSE))

  list(
    power = recycled(function(effect, compliance, n, ...) {
      plan <- design(...); share(compliance); size(n)
      k <- effect_size(effect, plan)
      plan$power(targets_noncentrality(k, plan$noise(k, compliance), compliance, plan$p_z, n))
    }),
    mdes = recycled(function(compliance, n, power = 0.8, ...) {
      plan <- design(...); share(compliance); size(n)
      allowance <- targets_allowance(compliance, plan$p_z, n, plan$multiplier(power))
      plan$sd * plan$mdes(allowance, compliance)
    }),
    sample_size = recycled(function(effect, compliance, power = 0.8, ...) {
      plan <- design(...); share(compliance)
      k <- effect_size(effect, plan)
      targets_sample_size(k, plan$noise(k, compliance), compliance, plan$p_z, plan$multiplier(power))
    }),
    min_compliance = recycled(function(effect, n, power = 0.8, ...) {
      plan <- design(...); size(n)
      k <- effect_size(effect, plan)
      reach <- targets_allowance(1, plan$p_z, n, plan$multiplier(power))
      if (k == 0) Inf else plan$compliance(k, reach)
    })
  )
})
