package condition

import (
	"math"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// neighbours takes a point to be inside a zone as far as the nearest runs are (Shepard, 1968). It follows zones of any
// shape, in several parts, or mingled with results that are lost at random, which no simple surface can.
type neighbours struct {
	x      linalg.Matrix
	inside []bool
}

// share returns that of a point's neighbours that are inside, without one of the runs, or −1 for none.
func (n neighbours) share(point []float64, without int) float64 {
	sum, total := 0.0, 1e-300
	for run, inside := range n.inside {
		if run == without {
			continue
		}
		squared := design.SquaredDistance(point, n.x.Row(run)) + 1e-12
		weight := 1 / (squared * squared * squared * squared)
		total += weight
		if inside {
			sum += weight
		}
	}
	return sum / total
}

func (n neighbours) chance(team *work.Team, x linalg.Matrix) []float64 {
	chance := make([]float64, x.Rows)
	team.Tiles(x.Rows, 256, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			chance[i] = n.share(x.Row(i), -1)
		}
	})
	return chance
}

// logGain returns how much better each run's neighbours predict it than the rate of all runs does. It is halved, since
// two neighbours each vouch for the other.
func (n neighbours) logGain(rate float64) (gain float64) {
	const trust = 0.6
	for run, inside := range n.inside {
		chance := rate + trust*(n.share(n.x.Row(run), run)-rate)
		if inside {
			gain += math.Log(chance/rate) / 2
		} else {
			gain += math.Log((1-chance)/(1-rate)) / 2
		}
	}
	return gain
}
