package pareto

import "github.com/peano-opt/peano/internal/hybrid/pareto/kriging"

var T = kriging.T

func (s *Search) Stage(id int) int { return int(s.trials[id].origin) }
