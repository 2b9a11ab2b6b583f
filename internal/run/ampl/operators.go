package ampl

// operator is one of ASL's with a fixed number of operands. Its form is a formula that needs no
// further brackets, with a verb of fmt for each operand.
type operator struct {
	operands int
	form     string
}

func call(name string) operator  { return operator{1, name + "(%s)"} }
func infix(sign string) operator { return operator{2, "(%s " + sign + " %s)"} }

var operators = map[int]operator{
	0: infix("+"), 1: infix("-"), 2: infix("*"), 3: infix("/"), 4: {2, "fmod(%s, %s)"}, 5: infix("^"),
	6:  {2, "max(%s - %s, 0)"}, // less
	13: call("floor"), 14: call("ceil"), 15: call("abs"), 16: {1, "(-%s)"},
	20: infix("||"), 21: infix("&&"), 22: infix("<"), 23: infix("<="), 24: infix("=="), 28: infix(">="), 29: infix(">"), 30: infix("!="),
	34: {1, "(%s == 0)"}, 35: {3, "if(%s, %s, %s)"},
	37: call("tanh"), 38: call("tan"), 39: call("sqrt"), 40: call("sinh"), 41: call("sin"), 42: call("log10"), 43: call("log"),
	44: call("exp"), 45: call("cosh"), 46: call("cos"), 47: call("atanh"), 48: {2, "atan2(%s, %s)"}, 49: call("atan"),
	50: call("asinh"), 51: call("asin"), 52: call("acosh"), 53: call("acos"),
	55: {2, "trunc(%s / %s)"}, // div
	// atleast, atmost, exactly and their negations compare a number with a count.
	62: infix("<="), 63: infix(">="), 66: infix("=="), 67: infix(">"), 68: infix("<"), 69: infix("!="),
	72: {3, "if(%s, %s, %s)"}, 73: {2, "((%s == 0) == (%s == 0))"}, // ==> else, and <==>
	79: {1, "(1 / (1 + exp(-%s)))"}, // logistic
}

// list is an operator with any number of operands, which its form has as one.
type list struct{ form, item, separator string }

var lists = map[int]list{
	11: {"min(%s)", "%s", ", "}, 12: {"max(%s)", "%s", ", "}, 54: {"(%s)", "%s", " + "},
	59: {"(%s)", "(%s != 0)", " + "},                                     // count
	70: {"(%s)", "(%s != 0)", " && "}, 71: {"(%s)", "(%s != 0)", " || "}, // forall, exists
}

// These operators use an operand more than once.
const (
	opRound     = 57
	opTrunc     = 58
	opNumberOf  = 60
	opPiecewise = 64
)

var unsupported = map[int]string{56: "precision", 61: "numberof on texts", 65: "if on texts", 74: "alldiff", 75: "!alldiff", 80: "signpow"}

// imported has the functions of AMPL's library amplgsl that formulas have too.
var imported = map[string]operator{
	"gsl_log1p": call("log1p"), "gsl_expm1": call("expm1"), "gsl_hypot": {2, "hypot(%s, %s)"},
	"gsl_sf_erf": call("erf"), "gsl_sf_erfc": call("erfc"), "gsl_sf_gamma": call("gamma"), "gsl_sf_lngamma": call("lgamma"),
}
