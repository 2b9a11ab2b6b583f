package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
)

var relation = regexp.MustCompile(`<=?|>=?|==?|≤|≥`)

// readPrinted reads NAME <= 5, NAME = 5 or 1 <= NAME <= 5, in either direction.
func readPrinted(text string) (name string, l peano.Limit, err error) {
	parts, signs := relation.Split(text, -1), relation.FindAllString(text, -1)
	at := slices.IndexFunc(parts, func(part string) bool { _, err := bound(part); return err != nil })
	if len(parts) < 2 || len(parts) > 3 || at < 0 || len(parts) == 3 && at != 1 || strings.TrimSpace(parts[at]) == "" {
		return "", l, errors.New("want a name and its limits, as in 'mass <= 5', 'gap = 0' or '1 <= depth <= 2'")
	}
	l = peano.Limit{Lower: math.Inf(-1), Upper: math.Inf(1)}
	for k, sign := range signs {
		nameIsLeft, other := k == at, k
		if nameIsLeft {
			other++
		}
		limit, err := bound(parts[other])
		switch rising := strings.ContainsAny(sign, "<≤"); {
		case err != nil:
			return "", l, fmt.Errorf("a limit must be a number: %w", err)
		case k == 1 && (sign[0] == '=' || signs[0][0] == '=' || rising != strings.ContainsAny(signs[0], "<≤")):
			return "", l, errors.New("two limits must both be <=, or both >=")
		case sign[0] == '=':
			l.Lower, l.Upper = limit, limit
		case rising == nameIsLeft:
			l.Upper = limit
		default:
			l.Lower = limit
		}
	}
	return strings.TrimSpace(parts[at]), l, nil
}
