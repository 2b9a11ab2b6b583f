// Driver serves compare.py. It first prints the synthetic problems, and then answers each line
// of JSON with one:
//
//	{"family": name, "seed": s}   that instance, which becomes the present one
//	{"x": [...]}                  the present instance's value there
//	{"variables": [...]}          the first point of a new search
//	{"f": value}                  the next point of that search, or null
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/mixed"
)

type request struct {
	Family    string
	Seed      uint64
	X         []float64
	Variables []mixed.Variable
	F         *float64
}

type server struct {
	out      *json.Encoder
	instance mixed.Instance
	search   *peano.Search
	asked    peano.Request
}

func (s *server) answer(r request) (err error) {
	families := mixed.Families()
	switch i := slices.IndexFunc(families, func(f mixed.Family) bool { return f.Name == r.Family }); {
	case i >= 0:
		s.instance = families[i].Instance(r.Seed)
		return s.out.Encode(s.instance)
	case len(r.X) > 0 && len(r.X) == len(s.instance.Variables):
		return s.out.Encode(s.instance.F(r.X))
	case r.Variables != nil:
		s.search, err = peano.NewSearch(mixed.Instance{Variables: r.Variables}.Problem(), peano.Settings{})
	case r.F != nil && s.search != nil:
		err = s.search.Tell(s.asked.ID, peano.Trial{F: *r.F})
	default:
		err = fmt.Errorf("the request %+v names no family, and fits no instance or search", r)
	}
	if err != nil {
		return err
	}
	s.asked, _ = s.search.Ask()
	return s.out.Encode(s.asked.X)
}

func main() {
	in, s := json.NewDecoder(os.Stdin), server{out: json.NewEncoder(os.Stdout)}
	err := s.out.Encode(mixed.Families())
	for err == nil {
		var r request
		if err = in.Decode(&r); err == nil {
			err = s.answer(r)
		}
	}
	if !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
}
