package program

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// These words tell a value from a message. Each pattern matches one word in lower case.
// No list is complete: an unknown word before a fraction, as in "drag: 0.3", is taken for
// the value's label until a trial prints bare numbers.
var (
	// valueWord names what people minimize.
	valueWord = whole(`loss|cost|obj|objective|f|fx|fun|fval|y|value|result|ans|answer|output|score|fitness|metric|reward|energy|` +
		`acc|accuracy|auc|r?mse|mae|mape|rmsd|sse|chi|chisq|nll|likelihood|loglik|logloss|perplexity|misfit`)
	// progressWord names what a program prints beside its value.
	progressWord = whole(`(step|epoch|iter|iteration|batch|trial|run|job|line|second|sec|minute|warning|warn|attempt)s?|` +
		`elapsed|time|runtime|walltime|duration|took|eta|wall|cpu|real|user|sys|progress|percent|memory|mem|rss|` +
		`exit|return|code|status|rc|errno|pid|seed|version|count|lr|dt|t|done|finished|info|debug|note`)
	failureWord = whole(`fail\w*|\w*error|errors|err|\w*exception|traceback|fatal|panic\w*|abort\w*|crash\w*|killed|diverg\w*|` +
		`(un|non)converg\w*|unstable|instability|singular|invalid|illegal|infeasible|unphysical|overflow|timeout|oom`)
	// doubtWord is in most complaints, and in many harmless lines too.
	doubtWord = whole(`no|not|t|cannot|unable|never|too|out|outside|bad|wrong|negative|exceed\w*|limit|violat\w*|skip\w*|` +
		`reject\w*|stopp\w*|giving|gave|blew|blow\w*|warning|retry\w*|retries|penalty|nan|inf`)
	// A closing remark, such as "Simulation finished.", has only these, and one of the first.
	closingWord = whole(`done|finished|completed?|ok|success|successful|successfully|bye|goodbye|end|ended|exiting|converged|normal|normally`)
	fillerWord  = whole(`all|the|of|is|has|run|job|program|script|simulation|training|evaluation|computation|calculation|solver|execution|termination|terminated|info`)
	// A word before a label makes another label of it, unless it is one of these.
	neutralWord = whole(`final|last|initial|current|the|a|an|and|with|of|at|in|to|is|got|has|gives|info|debug|warning|notice|result|done|finished|converged|epoch|step|iter|iteration`)
	// With one of these, it is never the label that was asked for.
	datasetWord = whole(`train|training|val|valid|validation|test|testing|eval|dev`)
)

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(camelCase.ReplaceAllString(text, "$1 $2")), func(r rune) bool { return !unicode.IsLetter(r) })
}

func hasWord(text string, kind *regexp.Regexp) bool {
	return slices.ContainsFunc(wordsOf(text), kind.MatchString)
}

var (
	// An error that is a fraction is a measure, and "0 errors" is good news.
	harmless     = regexp.MustCompile(`(?i)err(or)?["']?\s*[:=]?\s*[0-9]*(\.[0-9]|[0-9]e-)|\b(0|no|without) (errors?|failures?|failed)|\b(errors?|failures?|failed)["']?\s*[:=]\s*(0|null|none|false)\b`)
	notConverged = regexp.MustCompile(`(?i)(\bno|\bnot|n't) converge|(converged|success|ok|valid)["']?\s*[:=]\s*(false|no)\b`)
	timeTaken    = regexp.MustCompile(`(?i)\b(in|after) [0-9.:]+ ?(m?s|secs?|seconds?|min|minutes?|h|hours?|steps|iterations)\b`)
)

func reportsFailure(text string) bool {
	return hasWord(harmless.ReplaceAllString(text, " "), failureWord) || notConverged.MatchString(text)
}

func closingRemark(line string) bool {
	line = timeTaken.ReplaceAllString(line, "")
	return hasWord(line, closingWord) && !strings.ContainsFunc(line, unicode.IsDigit) &&
		!slices.ContainsFunc(wordsOf(line), func(word string) bool { return !closingWord.MatchString(word) && !fillerWord.MatchString(word) })
}
