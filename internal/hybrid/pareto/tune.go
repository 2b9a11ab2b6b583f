package pareto

import "github.com/peano-opt/peano/internal/hybrid/pareto/kriging"

var T = kriging.T

func (s *Search) Stage(id int) int { return int(s.trials[id].origin) }

func (s *Search) Dump() {
	m := s.scheduler.accounts[fromModels].stage.(*models)
	for _, g := range m.goals {
		println(g.String(), g.halfScale)
	}
}
