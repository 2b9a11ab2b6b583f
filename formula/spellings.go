package formula

import (
	"maps"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/graph"
)

// The tables of functions. init fills them, since the parser that they call reads them.
var (
	plain       map[string]*builtin
	aliases     map[string]*builtin // other names for them, with or without a module
	numpy       map[string]*builtin // where np.name is not name
	python      map[string]*builtin // where math.name is not
	scipy       map[string]*builtin // where scipy.special.name is not
	spreadsheet map[string]*builtin
	wolfram     map[string]*builtin // called with square brackets
)

// alwaysCalled are functions even beside a value of their name.
var alwaysCalled = strings.Fields("sqrt exp log ln abs sin cos tan sinh cosh tanh asin acos atan arcsin arccos arctan log2 log10 pow min max sum prod")

func euler(b *Builder) Expr { return b.Const(1).Exp() }

var constants = map[string]func(*Builder) Expr{
	"pi": (*Builder).Pi, "π": (*Builder).Pi, "Pi": (*Builder).Pi, "PI": (*Builder).Pi, "e": euler, "E": euler,
}

// isBasicConstant reports whether a name is a constant even beside variables such as e1 and e2.
func isBasicConstant(name string) bool { return name == "e" || name == "pi" || name == "π" }

func isConstant(name string) bool { return constants[withoutModule(name)] != nil }

// moduleOf returns the table that comes first for a prefix, and whether the prefix is known.
func moduleOf(prefix string) (map[string]*builtin, bool) {
	switch prefix {
	case "np", "numpy", "jnp", "np.linalg", "numpy.linalg":
		return numpy, true
	case "math":
		return python, true
	case "scipy.special", "special", "sp.special":
		return scipy, true
	}
	return nil, false
}

func withoutModule(name string) string {
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		if _, known := moduleOf(name[:dot]); known {
			return name[dot+1:]
		}
	}
	return name
}

// builtinOf returns the function that is called with round brackets, or nil.
func builtinOf(name string) *builtin {
	if f := plain[name]; f != nil {
		return f
	}
	short, table := withoutModule(name), spreadsheet
	if short != name {
		table, _ = moduleOf(strings.TrimSuffix(name, "."+short))
	}
	if f := table[short]; f != nil {
		return f
	} else if f = plain[short]; f != nil {
		return f
	}
	return aliases[short]
}

func functionNames() string { return strings.Join(slices.Sorted(maps.Keys(plain)), ", ") }

func logToBase(x, base Expr) Expr { return x.Log().Div(base.Log()) }

func overConstant(base float64) *builtin {
	return unary(func(x Expr) Expr { return x.Log().Div(x.b.Const(base).Log()) })
}

func reciprocal(f func(Expr) Expr) *builtin {
	return unary(func(x Expr) Expr { return x.b.Const(1).Div(f(x)) })
}

// borrow gives plain functions the names of another language, as pairs "theirs:ours".
func borrow(table map[string]*builtin, pairs string) {
	for _, pair := range strings.Fields(pairs) {
		theirs, ours, renamed := strings.Cut(pair, ":")
		if !renamed {
			ours = strings.ToLower(theirs)
		}
		if table[theirs] = plain[ours]; plain[ours] == nil {
			table[theirs] = aliases[ours]
		}
	}
}

func init() {
	negation := &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value { return p.negation(t, args[0]) }}
	negation.untaken = func(*parser, []value) bool { return false } // so that = compares in it
	pi := &builtin{apply: func(p *parser, _ token, _ []value) value { return value{Expr: p.b.Pi()} }}
	plain = map[string]*builtin{
		"sqrt": unary(Expr.Sqrt), "cbrt": unary(Expr.Cbrt), "abs": unary(Expr.Abs), "hypot": dyadic(Expr.Hypot),
		"exp": unary(Expr.Exp), "expm1": unary(Expr.Expm1), "log": unary(Expr.Log), "ln": unary(Expr.Log), "log1p": unary(Expr.Log1p),
		"log2": overConstant(2), "log10": overConstant(10),
		"sin": unary(Expr.Sin), "cos": unary(Expr.Cos), "tan": unary(Expr.Tan),
		"asin": unary(Expr.Asin), "acos": unary(Expr.Acos), "atan": unary(Expr.Atan), "atan2": dyadic(Expr.Atan2),
		"sinh": unary(Expr.Sinh), "cosh": unary(Expr.Cosh), "tanh": unary(Expr.Tanh),
		"asinh": unary(Expr.Asinh), "acosh": unary(Expr.Acosh), "atanh": unary(Expr.Atanh),
		"erf": unary(Expr.Erf), "erfc": unary(Expr.Erfc), "gamma": unary(Expr.Gamma), "lgamma": unary(Expr.Lgamma),
		"factorial": unary(func(x Expr) Expr { return x.Add(x.b.Const(1)).Gamma() }),
		"floor":     unary(Expr.Floor), "ceil": unary(Expr.Ceil), "trunc": unary(Expr.Trunc), "round": toDigits(Expr.Round), "rint": unary(Expr.RoundToEven),
		"sign": unary(Expr.Sign), "mod": dyadic(Expr.Mod), "if": conditional,
		"min": extreme(Expr.Min, graph.Less), "max": extreme(Expr.Max, graph.Greater), "sum": series(*sumOfList, Expr.Add, 0), "prod": series(*ofList(product), Expr.Mul, 1), "mean": meanOfList,
		"norm": ofList(func(b *Builder, items []Expr) Expr { return sumOfSquares(b, items).Sqrt() }),
		"pow":  {least: 2, most: 2, apply: func(p *parser, t token, args []value) value { return p.power(t, args[0], args[1]) }},
		"len": {least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
			return value{Expr: p.b.Const(float64(p.listArgument(t, args[0]).length))}
		}},
		"dot": {least: 2, most: 2, apply: func(p *parser, t token, args []value) value {
			if args[0].list == nil || args[1].list == nil {
				return p.fail(t, "%s takes two lists", p.spelling(t))
			}
			return value{Expr: total(p.b, p.items(t, p.listArgument(t, p.binary(t, Expr.Mul, args[0], args[1]))))}
		}},
		"clip": {least: 3, most: 3, apply: func(p *parser, t token, args []value) value {
			return p.each(t, func(x []Expr) Expr { return x[0].Max(x[1]).Min(x[2]) }, args...)
		}},
	}

	// C's fmod, and MATLAB's rem, have the sign of the dividend.
	truncated := dyadic(func(x, y Expr) Expr {
		return x.b.If(x.Less(x.b.Const(0)), x.Mod(y.Abs().Neg()), x.Mod(y.Abs()))
	})
	aliases = map[string]*builtin{
		"and": logical(conjunction), "or": logical(disjunction), "not": negation, "pi": pi, "fmod": truncated, "rem": truncated,
		"minimum": dyadic(Expr.Min), "maximum": dyadic(Expr.Max),
		"square":    refused("is x^2 in NumPy and a square wave in MATLAB: write x^2, or np.square"),
		"sinc":      refused("is sin(x)/x or sin(pi*x)/(pi*x), by the language: write that, as in if(x == 0, 1, sin(x)/x)"),
		"remainder": refused("rounds its quotient down or to the nearest, by the language: write mod(a, b), or a - b*rint(a/b)"),
		"heaviside": refused("is 0, 1/2 or 1 at 0, by the language: write (x > 0), or (x >= 0)"),
		"sec":       reciprocal(Expr.Cos), "csc": reciprocal(Expr.Sin), "sech": reciprocal(Expr.Cosh),
		"cot":     unary(func(x Expr) Expr { return x.Cos().Div(x.Sin()) }),
		"exp2":    unary(func(x Expr) Expr { return x.b.Const(2).Pow(x) }),
		"radians": unary(func(x Expr) Expr { return x.Mul(x.b.Pi()).Div(x.b.Const(180)) }),
		"degrees": unary(func(x Expr) Expr { return x.Mul(x.b.Const(180)).Div(x.b.Pi()) }),
	}
	normal := unary(func(x Expr) Expr { return x.Neg().Div(x.b.Const(2).Sqrt()).Erfc().Div(x.b.Const(2)) })
	for _, name := range strings.Fields("normcdf pnorm norm.cdf stats.norm.cdf scipy.stats.norm.cdf NORMSDIST") {
		aliases[name] = normal
	}
	borrow(aliases, `arcsin:asin arccos:acos arctan:atan arctan2:atan2 arcsinh:asinh arccosh:acosh arctanh:atanh fabs:abs absolute:abs
		power:pow fix:trunc gammaln:lgamma tgamma:gamma where:if ifelse:if length:len numel:len deg2rad:radians rad2deg:degrees`)

	least, greatest := extremeOfList(Expr.Min, graph.Less), extremeOfList(Expr.Max, graph.Greater)
	toEven := toDigits(Expr.RoundToEven)
	numpy = map[string]*builtin{
		"round": toEven, "around": toEven, "square": unary(func(x Expr) Expr { return x.Mul(x) }),
		"min": least, "max": greatest, // a second argument is an axis
		"amin": least, "amax": greatest,
		"array": {least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
			array := *p.listArgument(t, args[0])
			array.first = 0
			return value{list: &array}
		}},
	}
	borrow(numpy, "remainder:mod size:len logical_and:and logical_or:or logical_not:not")
	python = map[string]*builtin{"log": oneOrTwo(plain["log"], dyadic(logToBase)), "fsum": sumOfList}
	scipy = map[string]*builtin{
		"round": toEven, "factorial": refused("is 0 below 0 in SciPy: write gamma(n + 1)"),
		"expit": unary(func(x Expr) Expr { return x.b.Const(1).Div(x.Neg().Exp().Add(x.b.Const(1))) }),
	}

	const toMultiple = "rounds to a multiple, and spreadsheets differ below 0: write m*floor(x/m), or m*ceil(x/m)"
	spreadsheet = map[string]*builtin{
		"LOG":   oneOrTwo(refused("is to base 10 in a spreadsheet, and natural elsewhere: write log10(x) or ln(x)"), dyadic(logToBase)),
		"ATAN2": refused("takes x first in a spreadsheet, and y first elsewhere: write atan2(y, x)"),
		"INT":   plain["floor"], "TRUNC": toDigits(Expr.Trunc), "FLOOR": oneOrTwo(plain["floor"], refused(toMultiple)), "CEILING": oneOrTwo(plain["ceil"], refused(toMultiple)),
		"SUM": ofAll(total), "PRODUCT": ofAll(product), "AVERAGE": ofAll(mean), "SUMSQ": ofAll(sumOfSquares),
		"MIN": ofAll(folding(Expr.Min)), "MAX": ofAll(folding(Expr.Max)),
		"NORM.S.DIST": refused("is written NORMSDIST(x) for the distribution, and exp(-(x^2)/2)/sqrt(2*pi) for the density"),
		"ROUNDDOWN":   toDigits(Expr.Trunc), "ROUNDUP": toDigits(func(x Expr) Expr { return x.b.If(x.Less(x.b.Const(0)), x.Floor(), x.Ceil()) }),
		"FACT": unary(func(x Expr) Expr { return x.Floor().Add(x.b.Const(1)).Gamma() }),
	}
	borrow(spreadsheet, `SQRT ABS EXP LN LOG10 SIN COS TAN COT SEC CSC ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH ERF ERFC GAMMA GAMMALN
		ROUND SIGN MOD POWER IF AND OR NOT PI RADIANS DEGREES SUMPRODUCT:dot`)

	wolfram = map[string]*builtin{
		"Log":    oneOrTwo(plain["log"], dyadic(func(base, x Expr) Expr { return logToBase(x, base) })),
		"ArcTan": oneOrTwo(plain["atan"], dyadic(func(x, y Expr) Expr { return y.Atan2(x) })),
		"Round":  oneOrTwo(plain["rint"], dyadic(func(x, unit Expr) Expr { return x.Div(unit).RoundToEven().Mul(unit) })),
		"Min":    spreadsheet["MIN"], "Max": spreadsheet["MAX"], "Total": sumOfList, "Boole": unary(Expr.truth),
		"UnitStep": unary(func(x Expr) Expr { return x.b.Const(0).LessEqual(x) }),
		"Sum":      refused("is written sum(i = 1..n, x[i])"), "Product": refused("is written prod(i = 1..n, x[i])"),
		"Piecewise": refused("is written if(c, a, if(d, b, 0))"),
	}
	borrow(wolfram, `Sqrt CubeRoot:cbrt Abs Exp Log2 Log10 Sin Cos Tan Cot Sec Csc Sech ArcSin ArcCos Sinh Cosh Tanh ArcSinh ArcCosh ArcTanh Erf Erfc
		Gamma LogGamma:lgamma Factorial Floor Ceiling:ceil IntegerPart:trunc Sign Mod Power If And Or Not Mean Length Norm Dot`)
}
