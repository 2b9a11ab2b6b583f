package interval

// Neg returns -x.
func Neg(x Interval) Interval { return Interval{-x.Hi, -x.Lo} }

// Add returns x + y.
func Add(x, y Interval) Interval { return Interval{addDown(x.Lo, y.Lo), addUp(x.Hi, y.Hi)} }

// Sub returns x - y.
func Sub(x, y Interval) Interval { return Interval{addDown(x.Lo, -y.Hi), addUp(x.Hi, -y.Lo)} }

// Mul returns x·y.
func Mul(x, y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty():
		return Empty()
	case x.Lo >= 0 || x.Hi <= 0:
	case y.Lo >= 0 || y.Hi <= 0:
		x, y = y, x
	default:
		return Interval{min(mulDown(x.Lo, y.Hi), mulDown(x.Hi, y.Lo)), max(mulUp(x.Lo, y.Lo), mulUp(x.Hi, y.Hi))}
	}
	if x.Lo < 0 {
		x, y = Neg(x), Neg(y)
	}
	a, c := x.Lo, x.Hi // now x ≥ 0
	if y.Lo < 0 {
		a = x.Hi
	}
	if y.Hi < 0 {
		c = x.Lo
	}
	return Interval{mulDown(a, y.Lo), mulUp(c, y.Hi)}
}

// Div returns the hull of the quotients by the members of y other than 0.
func Div(x, y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty() || y == Interval{}:
		return Empty()
	case x == Interval{}:
		return x
	case y.Lo < 0 && y.Hi > 0:
		return Entire()
	case y.Lo < 0:
		x, y = Neg(x), Neg(y)
	}
	least := max(y.Lo, 0) // not -0, which would turn the sign of an infinity
	under, over := y.Hi, least
	if x.Lo < 0 {
		under = least
	}
	if x.Hi <= 0 {
		over = y.Hi
	}
	return Interval{divDown(x.Lo, under), divUp(x.Hi, over)}
}

// Sqr returns x², which is tighter than Mul(x, x).
func Sqr(x Interval) Interval {
	x = Abs(x)
	return Interval{mulDown(x.Lo, x.Lo), mulUp(x.Hi, x.Hi)}
}

// Sqrt returns the square roots of the members that are not negative.
func Sqrt(x Interval) Interval { return rising(Intersect(x, Interval{0, inf}), sqrtAt) }

// Abs returns |x|.
func Abs(x Interval) Interval {
	switch {
	case x.Hi <= 0:
		return Neg(x)
	case x.Lo < 0:
		return Interval{0, max(-x.Lo, x.Hi)}
	}
	return x
}

// Min returns the lesser of a member of x and a member of y.
func Min(x, y Interval) Interval { return Interval{min(x.Lo, y.Lo), min(x.Hi, y.Hi)} }

// Max returns the greater of a member of x and a member of y.
func Max(x, y Interval) Interval { return Interval{max(x.Lo, y.Lo), max(x.Hi, y.Hi)} }
