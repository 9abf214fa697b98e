# An adapter for `latepower check --run`. Each request is one line of JSON, with no nesting.
source("latepower.R")
functions <- list(power = latepower$power, mdes = latepower$mdes,
                  n = latepower$sample_size, compliance = latepower$min_compliance)

input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  pairs <- strsplit(strsplit(gsub('[{}" ]', "", line), ",")[[1]], ":")
  request <- lapply(pairs, function(pair) switch(pair[2], true = TRUE, false = FALSE,
                                                 type.convert(pair[2], as.is = TRUE)))
  names(request) <- sapply(pairs, `[`, 1)
  arguments <- request[setdiff(names(request), c("protocol", "id", "solve_for"))]
  covered <- request$solve_for %in% names(functions)  # add any other limit of your code here
  reply <- if (!covered) '"skip": "not implemented"' else tryCatch(
    sprintf('"result": "%.17g"', suppressWarnings(do.call(functions[[request$solve_for]], arguments))),
    error = function(problem) '"error": "refused"'
  )
  cat(sprintf('{"id": "%s", %s}\n', request$id, reply))
  flush(stdout())
}
